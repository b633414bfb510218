#!/bin/sh
# Joins the earlier stages and board/files into OUT/system, and squashes it.
# Usage: system.sh BASE OUT VERSION
. board/image/common.sh
need mksquashfs
enter_arm64 "$@"
base=$1 out=$2 version=$3
root=$out/system
# shellcheck source=board/image/bases/raspios.sh
. "$RECIPE/bases/$base.sh"

add_monitor() {
    chroot "$root" python3 -m venv --without-pip --system-site-packages /opt/apnea-edge
    mkdir "$root$SITE/apnea_edge_prepare"
    cp board/prepare/*.py "$root$SITE/apnea_edge_prepare"
    chroot "$root" python3 -m compileall -q --invalidation-mode unchecked-hash "$SITE"
    cp -a "$out/dependencies/." "$out/monitor/." "$root$SITE"
    mv "$root$SITE/bin/apnea-edge" "$root/opt/apnea-edge/bin"
    rmdir "$root$SITE/bin"
    sed -i '1s|.*|#!/opt/apnea-edge/bin/python|' "$root/opt/apnea-edge/bin/apnea-edge"
    ln -s /opt/apnea-edge/bin/apnea-edge "$root/usr/local/bin"
    chroot "$root" /opt/apnea-edge/bin/python -B -c "import $IMPORTS, apnea_edge_prepare.monitor
from apnea_edge.kernels import vector_path; assert vector_path() == 'neon'"
}

add_files() {
    cp -r board/files/monitor/. board/files/card/. "$root"
    chmod 440 "$root/etc/sudoers.d/admin"
    echo "$version" >"$root/usr/lib/apnea-edge/version.txt"
    mount -t proc proc "$root/proc"
    chroot "$root" systemd-sysusers
    rm -rf "$root"/etc/systemd/system/*.wants
    chroot "$root" systemctl --quiet preset-all
    # Its own init has done their work, or the root leaves them none.
    chroot "$root" systemctl --quiet mask getty-static.service ldconfig.service \
        systemd-machine-id-commit.service systemd-remount-fs.service systemd-sysusers.service \
        systemd-update-done.service
    umount "$root/proc"
}

# What differs from one Pi to the next lives outside the root.
link_settings() {
    ln -s /boot/firmware "$root/etc/apnea-edge"
    ln -sf /run/apnea-edge/system/hostname /run/apnea-edge/system/localtime "$root/etc"
    ln -sf /run/systemd/resolve/stub-resolv.conf "$root/etc/resolv.conf"
    echo "127.0.0.1 localhost" >"$root/etc/hosts"
    echo LANG=C.UTF-8 >"$root/etc/locale.conf"
    ln -sf ../locale.conf "$root/etc/default/locale"
    : >"$root/etc/machine-id"
}

gather_kernel() {
    slot=$root/usr/lib/apnea-edge/slot
    mv "$root"/boot/vmlinuz-* "$slot/vmlinuz"
    cp "$out/initramfs/initrd.img" "$slot"
    gather_device_trees "$root" "$slot"
}

# Nothing of the machine that built it, and no secret that two cards would share.
clean() (
    cd "$root"
    chroot . dpkg-query --show >usr/lib/apnea-edge/packages.txt
    rm -rf etc/ssh/ssh_host_* etc/apt/sources.list* etc/apt/apt.conf.d/*mmdebstrap* etc/motd \
        etc/update-motd.d ./boot/* ./var/* usr/lib/linux-image-* vmlinuz* initrd.img*
    mkdir boot/firmware
)

rm -rf "$root"
cp -a --reflink=auto "$out/root" "$root"
add_monitor
add_files
link_settings
gather_kernel
clean
# gzip, as both kernels can read it.
mksquashfs "$root" "$out/system.squashfs" -noappend -quiet -no-progress -comp gzip \
    -Xcompression-level 3 -processors "${JOBS:-$(nproc)}" -e usr/lib/raspi-firmware
