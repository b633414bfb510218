# shellcheck shell=sh disable=SC2034
# Shared by the stages of the build. Each is run from the top of the repository.
set -eu
umask 022

RECIPE=board/image
PYTHON_VERSION=3.13 # trixie's
SITE=/opt/apnea-edge/lib/python$PYTHON_VERSION/site-packages
DEBIAN_KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
TOOLS=build/image/tools # a virtual environment with pip and Cython

die() {
    echo "$0: $*" >&2
    exit 2
}

need() {
    for tool; do
        command -v "$tool" >/dev/null || die "$tool is missing; see docs/card.md"
    done
}

# Runs the calling script again in a mount namespace of its own, where arm64 programs run.
enter_arm64() {
    [ "$(id -u)" = 0 ] || die "the image is built as root"
    [ -n "${IN_NAMESPACE:-}" ] || IN_NAMESPACE=1 exec unshare --mount "$0" "$@"
    [ "$(uname -m)" != aarch64 ] || return 0
    # The Pi 3's. QEMU's default has pointer authentication, which is slow to emulate.
    export QEMU_CPU=cortex-a53
    binfmt=/proc/sys/fs/binfmt_misc
    [ -e $binfmt/register ] || mount -t binfmt_misc binfmt_misc $binfmt
    [ -e $binfmt/qemu-aarch64 ] || cat /usr/lib/binfmt.d/qemu-aarch64.conf >$binfmt/register
}

# The address of an archive that this machine's apt uses, by the label of its Release file.
archive() {
    # shellcheck disable=SC2016
    apt-get indextargets --format '$(REPO_URI)' "Label: $1" | head -n 1
}

debian_mirror() { echo "${DEBIAN_MIRROR:-$(archive Debian)}"; }

# pip, installing for the Pi.   Usage: pip_for_pi DIR PIP_ARGUMENTS...
pip_for_pi() {
    "$TOOLS/bin/pip" install --quiet --no-deps --no-compile --only-binary :all: \
        --python-version $PYTHON_VERSION --platform manylinux2014_aarch64 \
        --platform manylinux_2_28_aarch64 --platform manylinux_2_34_aarch64 \
        --platform linux_aarch64 --root-user-action ignore --target "$@"
}

# The root is read-only, so Python could never cache what it compiles.   Usage: precompile ROOT DIR
precompile() {
    mount --bind "$2" "$1/mnt"
    chroot "$1" python3 -B -m compileall -q --invalidation-mode unchecked-hash -d "$SITE" /mnt
    umount "$1/mnt"
}
