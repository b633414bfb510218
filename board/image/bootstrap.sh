#!/bin/sh
# The first stage, and the slow one. Installs a base's packages into OUT/root, and puts Python's
# headers for arm64 in OUT/headers.   Usage: bootstrap.sh BASE OUT
. board/image/common.sh
need mmdebstrap
enter_arm64 "$@"
base=$1 out=$2
# shellcheck source=board/image/bases/raspios.sh
. "$RECIPE/bases/$base.sh"

debian=$(debian_mirror)
security=${DEBIAN_SECURITY_MIRROR:-$(archive Debian-Security)}
[ -n "$debian" ] || die "apt knows no Debian mirror: run apt-get update, or set DEBIAN_MIRROR"
[ -n "$security" ] || die "apt knows no Debian security mirror: set DEBIAN_SECURITY_MIRROR"
signed="[signed-by=$DEBIAN_KEYRING]"
sources="deb $signed $debian trixie main non-free-firmware
deb $signed $security trixie-security main non-free-firmware
$(extra_sources)"

rm -rf "$out/root" "$out/headers"
mkdir -p "$out/headers"
# The initramfs has a stage of its own.
echo "$sources" | INITRD=No mmdebstrap --mode=root --variant=apt --arch=arm64 --skip=check/qemu \
    --include="$(grep -v '^#' $RECIPE/packages | xargs) $PACKAGES" \
    --dpkgopt=$RECIPE/unwanted \
    --customize-hook="cd $out/headers &&
        APT_CONFIG=\$MMDEBSTRAP_APT_CONFIG apt-get download libpython$PYTHON_VERSION-dev &&
        dpkg-deb --extract ./*.deb . && rm ./*.deb" \
    trixie "$out/root" -
