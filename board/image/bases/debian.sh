# shellcheck shell=sh disable=SC2034
# Debian's own kernel. It has no driver for the ribbon camera, so this base serves USB and RTSP.
# Nor can it drive a Pi 5.
PACKAGES="linux-image-arm64"
IMPORTS=av,cv2

extra_sources() { :; }

extra_config() { echo upstream_kernel=1; }

# Usage: gather_device_trees ROOT SLOT
gather_device_trees() {
    need dtc fdtoverlay
    dtc -q -@ -o "$2/pins.dtbo" "$RECIPE/bases/debian.dtso"
    for board in 2837-rpi-zero-2-w 2837-rpi-3-a-plus 2837-rpi-3-b 2837-rpi-3-b-plus 2711-rpi-4-b; do
        fdtoverlay -i "$1"/usr/lib/linux-image-*/broadcom/bcm$board.dtb -o "$2/bcm$board.dtb" \
            "$2/pins.dtbo"
    done
    rm "$2/pins.dtbo"
    # The firmware knows the Zero 2 W by two names. And it drops an os_prefix under which it finds
    # no device tree, before upstream_kernel has changed the name that it looks for.
    cp "$2/bcm2837-rpi-zero-2-w.dtb" "$2/bcm2837-rpi-zero-2.dtb"
    for tree in "$2"/bcm2837-*.dtb; do
        cp "$tree" "$2/bcm2710-${tree##*/bcm2837-}"
    done
}
