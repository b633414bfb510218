#!/bin/sh
# Makes a signed stand-in for Raspberry Pi's archive, so that the raspios recipe can run without it.
# Its packages have Raspberry Pi's names and paths, and Debian's kernel and firmware inside.
# A card built from it is of no use on a Pi.   Usage: stand-in-archive.sh FOLDER
. board/image/common.sh
need apt-ftparchive dtc gpg mmdebstrap
rm -rf "$1"
mkdir -p "$1/work" "$1/pool" "$1/dists/trixie/main/binary-arm64"
top=$(realpath "$1")
overlays=$(sed -n 's/^dtoverlay=\([^,]*\).*/\1/p' board/pins.txt)
overlay_source=$PWD/$RECIPE/bases/debian.dtso
cd "$top/work"

# Usage: package NAME VERSION DEPENDS, with its files in the folder NAME
package() {
    mkdir -p "$1/DEBIAN"
    printf '%s\n' "Package: $1" "Version: $2" "Architecture: arm64" "Depends: $3" \
        "Maintainer: apnea_edge" "Description: a stand-in" >"$1/DEBIAN/control"
    dpkg-deb --root-owner-group -Znone --build "$1" "$top/pool"
}

mmdebstrap --quiet --variant=extract --arch=arm64 --skip=check/qemu \
    --setup-hook="APT_CONFIG=\$MMDEBSTRAP_APT_CONFIG; export APT_CONFIG; apt-get -qq update &&
        apt-get -qq download raspi-firmware firmware-brcm80211 \
            \$(apt-cache depends linux-image-arm64 | sed -n 's/.*Depends: //p')" \
    trixie /dev/null "deb [signed-by=$DEBIAN_KEYRING] $(debian_mirror) trixie main non-free-firmware"
dpkg-deb --extract linux-image-*.deb linux-image-rpi-v8
dpkg-deb --extract raspi-firmware_*.deb debian-firmware
dpkg-deb --extract firmware-brcm80211_*.deb firmware-brcm80211

(
    cd linux-image-rpi-v8
    gzip -1 boot/vmlinuz-*
    version=$(ls usr/lib/modules)
    mv "boot/vmlinuz-$version.gz" "boot/vmlinuz-$version"
    mkdir DEBIAN
    # On a Pi, raspi-firmware's kernel hook does the copying.
    cat >DEBIAN/postinst <<END
#!/bin/sh -e
depmod $version
mkdir -p /boot/firmware
cp -r /usr/lib/linux-image-*/broadcom/bcm27*.dtb /usr/lib/linux-image-*/overlays /boot/firmware
END
    chmod +x DEBIAN/postinst
    cd usr/lib/linux-image-*
    for tree in broadcom/bcm2837-*; do mv "$tree" "broadcom/bcm2710-${tree#*-}"; done
    cp broadcom/bcm2711-rpi-4-b.dtb broadcom/bcm2712-rpi-5-b.dtb # this kernel cannot drive a Pi 5
    mkdir overlays
    for name in $overlays; do dtc -q -@ -o "overlays/$name.dtbo" "$overlay_source"; done
)
package linux-image-rpi-v8 1:6.12 "kmod, raspi-firmware"

mkdir -p raspi-firmware/usr/lib raspi-firmware/usr/share/doc
mv debian-firmware/usr/lib/raspi-firmware raspi-firmware/usr/lib
mv debian-firmware/usr/share/doc/raspi-firmware raspi-firmware/usr/share/doc
package raspi-firmware 1:1 dosfstools

(
    cd firmware-brcm80211/usr/lib/firmware/brcm
    ln -s brcmfmac43430-sdio.bin brcmfmac43430b0-sdio.raspberrypi,model-zero-2-w.bin
    cp brcmfmac43430-sdio.raspberrypi,3-model-b.txt brcmfmac43430b0-sdio.raspberrypi,model-zero-2-w.txt
)
package firmware-brcm80211 1:1 base-files

install -D -m 644 /dev/null python3-picamera2/usr/lib/python3/dist-packages/picamera2/__init__.py
package python3-picamera2 0.3 python3

cd "$top"
apt-ftparchive packages pool >dists/trixie/main/binary-arm64/Packages
apt-ftparchive -o APT::FTPArchive::Release::Codename=trixie release dists/trixie >work/Release
export GNUPGHOME="$top/work/keys"
mkdir -m 700 "$GNUPGHOME"
gpg --quiet --batch --passphrase '' --quick-generate-key stand-in ed25519 sign never
gpg --clearsign --output dists/trixie/InRelease work/Release
gpg --export >raspberrypi-archive-keyring.pgp
gpgconf --kill gpg-agent
rm -r work
