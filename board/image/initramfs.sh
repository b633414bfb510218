#!/bin/sh
# Builds the kernel's initramfs, as OUT/initramfs/initrd.img.   Usage: initramfs.sh OUT
. board/image/common.sh
enter_arm64 "$@"
out=$1

rm -rf "$out/initramfs"
cp -r $RECIPE/initramfs "$out/initramfs"
mount --bind "$out/initramfs" "$out/root/mnt"
chroot "$out/root" mkinitramfs -d /mnt -o /mnt/initrd.img "$(ls "$out/root/usr/lib/modules")"
