#!/bin/sh
# Installs or upgrades the monitor on a Pi that runs 64-bit Raspberry Pi OS (trixie).
# The network and SSH stay as they are, and Bluetooth goes off.   Usage: sudo board/install.sh
set -eu
umask 022
cd "$(dirname "$0")/.."
venv=/opt/apnea-edge
settings=/etc/apnea-edge/apnea-edge.toml
boot=/boot/firmware
config=$boot/config.txt

die() {
    echo "$0: $*" >&2
    exit 2
}

[ "$(id -u)" = 0 ] || die "run it with sudo"
[ "$(dpkg --print-architecture)" = arm64 ] || die "this needs 64-bit Raspberry Pi OS"
grep -qx VERSION_CODENAME=trixie /etc/os-release || die "this needs Raspberry Pi OS trixie"
[ -f $config ] || die "$config is missing; is this a Raspberry Pi?"

apt-get update || die "apt-get update failed. If it spoke of SHA1, upgrade raspberrypi-archive-keyring."
apt-get install -y --no-install-recommends gcc libc6-dev iw python3-dev python3-venv
apt-get install -y --no-install-recommends python3-picamera2 ||
    echo "$0: without picamera2, only USB and RTSP cameras will work" >&2

# Built and fetched first, so that a failure leaves a running monitor as it was. With a fixed
# folder and date, the same source gives the same files.
work=/var/cache/apnea-edge
trap 'rm -rf $work' EXIT
rm -rf $work
mkdir -p $work/source
export PIP_NO_CACHE_DIR=1
[ -x $venv/bin/pip ] || python3 -m venv --system-site-packages $venv
cp -r apnea_edge csrc pyproject.toml setup.py README.md LICENSE MANIFEST.in $work/source
SOURCE_DATE_EPOCH=315532800 $venv/bin/pip wheel --no-deps --wheel-dir $work $work/source \
    --requirement board/requirements.txt
$venv/bin/pip install --no-deps --no-index --find-links $work --requirement board/requirements.txt
$venv/bin/pip install --no-deps --force-reinstall --no-compile $work/apnea_edge-*.whl
site=$($venv/bin/python -I -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
install -D -m 644 -t "$site/apnea_edge_prepare" board/prepare/*.py
$venv/bin/python -m compileall -qf --invalidation-mode checked-hash \
    "$site/apnea_edge" "$site/apnea_edge_prepare"
ln -sf $venv/bin/apnea-edge /usr/local/bin

cp -r board/files/monitor/. /
systemd-sysusers
systemd-tmpfiles --create apnea-edge.conf
[ -e $settings ] || install -D -m 600 "$site/apnea_edge/settings.toml" $settings
[ "${SUDO_USER:-root}" = root ] || usermod --append --groups apnea-edge "$SUDO_USER"

mkdir -p /etc/NetworkManager/conf.d
printf '[connection]\n# 2 is off.\nwifi.powersave=2\n' >/etc/NetworkManager/conf.d/apnea-edge.conf

{
    echo "# Written by apnea_edge's install.sh."
    # Without the bare dtoverlay=, a dtparam would go to the overlay that config.txt loaded last.
    printf '%s\n' enable_uart=1 gpio=17=op,dl dtoverlay= ''
    cat board/pins.txt
} >$boot/apnea-edge.txt
# An earlier version wrote its lines into config.txt itself.
sed -zi 's/\n# apnea_edge\n\[all\]\nenable_uart=1\n\([^\n]*\n\)\{3\}dtoverlay=pwm-2chan[^\n]*\n//' $config
grep -q '^include apnea-edge.txt' $config || printf '\n[all]\ninclude apnea-edge.txt\n' >>$config
# The serial pins are for an oximeter. And the kernel must let go of the sounder if the monitor dies.
sed -i -E -e 's/console=serial0,[0-9]* *//; s/ pinctrl_\w*\.persist_gpio_outputs=\w*//g' \
    -e '1s/\s*$/ pinctrl_bcm2835.persist_gpio_outputs=n pinctrl_rp1.persist_gpio_outputs=n/' \
    $boot/cmdline.txt
systemctl enable apnea-edge.service

echo "Installed. Edit the settings with: sudo nano $settings"
echo "Then start the monitor with:        sudo reboot"
