#!/bin/sh
# Stage 1, the slow one: installs a base's packages into OUT/root, and puts Python's headers
# for arm64 in OUT/headers.   Usage: bootstrap.sh BASE OUT
. board/image/common.sh
need mmdebstrap
enter_arm64 "$@"
base=$1 out=$2
# shellcheck source=board/image/bases/raspios.sh
. "$RECIPE/bases/$base.sh"

debian=${DEBIAN_MIRROR:-$(archive Debian)}
security=${DEBIAN_SECURITY_MIRROR:-$(archive Debian-Security)}
[ -n "$debian" ] || die "apt knows no Debian mirror: run apt-get update, or set DEBIAN_MIRROR"
[ -n "$security" ] || die "apt knows no Debian security mirror: set DEBIAN_SECURITY_MIRROR"
signed="[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]"
sources="deb $signed $debian trixie main non-free-firmware
deb $signed $security trixie-security main non-free-firmware
$(extra_sources)"

rm -rf "$out/root" "$out/headers"
mkdir -p "$out/headers"
initramfs=/usr/share/initramfs-tools
echo "$sources" | mmdebstrap --mode=root --variant=apt --arch=arm64 --skip=check/qemu \
    --include="$(grep -v '^#' $RECIPE/packages | xargs) $PACKAGES" \
    --dpkgopt=$RECIPE/unwanted \
    --setup-hook="install -D -m 644 $RECIPE/initramfs.conf \$1/etc/initramfs-tools/conf.d/card" \
    --setup-hook="install -D -m 644 $RECIPE/initramfs.modules \$1$initramfs/modules.d/card" \
    --customize-hook="cd $out/headers &&
        APT_CONFIG=\$MMDEBSTRAP_APT_CONFIG apt-get download libpython$PYTHON_VERSION-dev &&
        dpkg-deb --extract ./*.deb . && rm ./*.deb" \
    trixie "$out/root" -
