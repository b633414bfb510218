#!/bin/sh
# Writes NAME.img.zst for a new card, NAME.upgrade for a running one, and NAME.sha256.
# Usage: pack.sh BASE OUT NAME
. board/image/common.sh
need genimage mcopy mkdosfs mke2fs zstd
base=$1 out=$2 name=$3
root=$out/system
boot=$out/card/boot
# shellcheck source=board/image/bases/raspios.sh
. "$RECIPE/bases/$base.sh"

rm -rf "$out/card" "$out/genimage"
mkdir -p "$boot" "$out/card/data" "$(dirname "$name")"
for file in bootcode.bin fixup.dat start.elf fixup4.dat start4.elf; do # a Pi 5 has its own
    cp "$root/usr/lib/raspi-firmware/$file" "$boot"
done
cp "$root/usr/share/doc/raspi-firmware/copyright" "$boot/firmware-licence.txt"
extra_config | cat $RECIPE/config.txt - >"$boot/config.txt"
echo os_prefix=a/ >"$boot/slot.txt"
"$root/usr/lib/apnea-edge/fill-slot" "$root" a "$boot"
rm "$boot/a/trial.txt" # there is nothing to return to
$RECIPE/settings.sh "$root$SITE/apnea_edge/settings.toml" >"$boot/apnea-edge.toml"

genimage --loglevel 0 --config $RECIPE/genimage.cfg --rootpath "$out/card" --inputpath "$out" \
    --outputpath "$out" --tmppath "$out/genimage"
zstd --quiet --force "$out/card.img" -o "$name.img.zst"
zstd --quiet --force "$out/system.squashfs" -o "$name.upgrade"
cd "$(dirname "$name")"
sha256sum "${name##*/}.img.zst" "${name##*/}.upgrade" | tee "${name##*/}.sha256"
