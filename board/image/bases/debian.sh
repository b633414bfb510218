# shellcheck shell=sh disable=SC2034
# Debian's own kernel. It has no driver for the ribbon camera, so this base serves USB and RTSP.
PACKAGES="linux-image-arm64"
DEVICE_TREES="bcm2837-rpi-3-*.dtb"
CONFIG_TXT="upstream_kernel=1

# The servos' PWM. This kernel has no overlays, so the firmware routes the pins.
gpio=12,13=a0"

extra_sources() { :; }
