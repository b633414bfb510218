#!/bin/sh
# Runs board/install.sh twice in a chroot, and compares every file that the two runs leave.
# The chroot is a base's packages, with boot files like those of Raspberry Pi OS.
# Usage: install-twice.sh OUT
. board/image/common.sh
enter_arm64 "$@"
out=$1
root=$out/installed
boot=$root/boot/firmware

make_a_pi() {
    rm -rf "$root"
    cp -a --reflink=auto "$out/root" "$root"
    mkdir -p "$boot" "$root/mnt/clone"
    git archive HEAD | tar -x -C "$root/mnt/clone"
    printf '%s\n' dtparam=audio=on dtoverlay=vc4-kms-v3d '[cm5]' dtoverlay=dwc2 >"$boot/config.txt"
    cp "$boot/config.txt" "$out/config.txt.before"
    # As the first release left it.
    printf '%s\n' '' '# apnea_edge' '[all]' enable_uart=1 gpio=17=op,dl '# The audio jack' \
        dtparam=audio=off dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4 >>"$boot/config.txt"
    echo "console=serial0,115200 console=tty1 root=PARTUUID=01234567-02 rootwait" >"$boot/cmdline.txt"
    chroot "$root" useradd pi

    # It reaches its packages as this machine does.
    grep -oE '(signed-by=|copy://)[^] ]+' "$root/etc/apt/sources.list" | sed -E 's,^[^/]*/+,/,' |
        xargs cp -rL --update --parents --target-directory "$root"
    rm -f "$root/etc/resolv.conf"
    cp -L /etc/resolv.conf "$root/etc"
    cp /etc/ssl/certs/ca-certificates.crt "$root/mnt"
    mount -t proc proc "$root/proc"
}

# Every name, owner, mode, link and content, but for logs and apt's lists.
describe() (
    cd "$root"
    set -- . '(' -path ./proc -o -path ./var/log -o -path ./var/cache/apt -o -path ./var/lib/apt ')' -prune -o
    find "$@" -printf '%p %y %m %U:%G %l\n' | sort
    find "$@" -type f -exec sha256sum {} + | sort -k 2
)

make_a_pi
for run in 1 2; do
    env -i PATH=/usr/sbin:/usr/bin HOME=/root QEMU_CPU="${QEMU_CPU:-}" SUDO_USER=pi \
        PIP_CERT=/mnt/ca-certificates.crt PIP_INDEX_URL="${PIP_INDEX_URL:-}" \
        chroot "$root" /mnt/clone/board/install.sh
    describe >"$out/installed.$run"
done
diff "$out/installed.1" "$out/installed.2" || die "the second run changed the system"

printf '\n[all]\ninclude apnea-edge.txt\n' | cat "$out/config.txt.before" - | diff - "$boot/config.txt"
[ "$(grep -m 1 '^dt' "$boot/apnea-edge.txt")" = dtoverlay= ] || die "no bare dtoverlay= comes first"
grep -x 'console=tty1 .* rootwait\( pinctrl_[a-z0-9]*.persist_gpio_outputs=n\)\{2\}' "$boot/cmdline.txt"
chroot "$root" systemctl is-enabled apnea-edge.service
chroot "$root" /opt/apnea-edge/bin/python -I -m apnea_edge_prepare monitor
chroot "$root" runuser -u apnea-edge -- /usr/local/bin/apnea-edge --version
grep '^device_id' "$root/run/apnea-edge/settings.toml"
echo "Both runs left the same $(grep -c '^\.' "$out/installed.2") files and folders."
