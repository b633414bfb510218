# shellcheck shell=sh disable=SC2034
# Raspberry Pi's kernel and camera stack, for the ribbon camera. The v8 kernel serves the Pi 5 too.
PACKAGES="linux-image-rpi-v8 python3-picamera2"
IMPORTS=av,cv2,picamera2
KEYRINGS=${KEYRINGS:-/usr/share/keyrings}

extra_sources() {
    need gpg
    mirror=${RASPI_MIRROR:-$(archive "Raspberry Pi Foundation")}
    [ -n "$mirror" ] || die "apt here lacks Raspberry Pi's archive: set RASPI_MIRROR, or BASE=debian"
    keyring=$KEYRINGS/raspberrypi-archive-keyring.pgp
    [ -e "$keyring" ] || keyring=${keyring%.pgp}.gpg
    keyring=${RASPI_KEYRING:-$keyring}
    advice="set RASPI_KEYRING to raspberrypi-archive-keyring.pgp, from an up-to-date Pi or pi-gen"
    packets=$(gpg --no-options --no-keyring --list-packets "$keyring" 2>/dev/null) ||
        die "$keyring is missing, or is no key: $advice"
    # OpenPGP numbers the SHA-2 digests from 8.
    echo "$packets" | grep -Eq 'digest algo (8|9|1[0-9]),' ||
        die "$keyring is signed with SHA-1, which apt has refused since February 2026: $advice"
    echo "deb [signed-by=$(realpath "$keyring")] $mirror trixie main"
}

extra_config() {
    echo camera_auto_detect=1
    echo
    cat board/pins.txt
}

# raspi-firmware has put them where Raspberry Pi OS boots from.   Usage: gather_device_trees ROOT SLOT
gather_device_trees() {
    mv "$1"/boot/firmware/bcm271*.dtb "$1/boot/firmware/overlays" "$2"
    touch "$2/overlays/README" # or the firmware looks for overlays outside the slot
}
