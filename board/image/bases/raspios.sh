# shellcheck shell=sh disable=SC2034
# Raspberry Pi's kernel and camera stack, for the ribbon camera.
PACKAGES="linux-image-rpi-v8 python3-picamera2"
DEVICE_TREES="bcm2710-rpi-3-*.dtb"
CONFIG_TXT="camera_auto_detect=1

# The servos' PWM, on GPIO 12 and 13.
dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4"

extra_sources() {
    mirror=${RASPI_MIRROR:-$(archive "Raspberry Pi Foundation")}
    keyring=${RASPI_KEYRING:-/usr/share/keyrings/raspberrypi-archive-keyring.gpg}
    [ -n "$mirror" ] || die "apt here lacks Raspberry Pi's archive: set RASPI_MIRROR, or BASE=debian"
    [ -r "$keyring" ] || die "$keyring is missing: set RASPI_KEYRING to the archive's key"
    echo "deb [signed-by=$(realpath "$keyring")] $mirror trixie main"
}
