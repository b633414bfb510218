#!/bin/sh
# Installs or upgrades the monitor on a Pi that runs 64-bit Raspberry Pi OS (trixie).
# The network and SSH stay as they are.   Usage: sudo board/install.sh
set -eu
umask 022
cd "$(dirname "$0")/.."
venv=/opt/apnea-edge
settings=/etc/apnea-edge/apnea-edge.toml
config=/boot/firmware/config.txt

die() {
    echo "$0: $*" >&2
    exit 2
}

[ "$(id -u)" = 0 ] || die "run it with sudo"
[ "$(dpkg --print-architecture)" = arm64 ] || die "this needs 64-bit Raspberry Pi OS"
grep -qx VERSION_CODENAME=trixie /etc/os-release || die "this needs Raspberry Pi OS trixie"
[ -f $config ] || die "$config is missing; is this a Raspberry Pi?"

apt-get update
apt-get install -y --no-install-recommends gcc libc6-dev iw python3-dev python3-venv
apt-get install -y --no-install-recommends python3-picamera2 ||
    echo "$0: without picamera2, only USB and RTSP cameras will work" >&2

# Built and fetched first, so that a failure leaves a running monitor as it was.
work=$(mktemp -d -p /var/tmp)
trap 'rm -rf "$work"' EXIT
python3 -m venv --system-site-packages $venv
mkdir "$work/source"
cp -r apnea_edge csrc pyproject.toml setup.py README.md LICENSE MANIFEST.in "$work/source"
$venv/bin/pip wheel --no-deps --wheel-dir "$work" "$work/source" --requirement board/requirements.txt
$venv/bin/pip install --no-deps --force-reinstall "$work"/*.whl
site=$($venv/bin/python -I -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
install -D -m 644 -t "$site/apnea_edge_prepare" board/prepare/*.py
ln -sf $venv/bin/apnea-edge /usr/local/bin

cp -r board/files/monitor/. /
systemd-sysusers
systemd-tmpfiles --create apnea-edge.conf
[ -e $settings ] || install -D -m 600 "$site/apnea_edge/settings.toml" $settings
[ "${SUDO_USER:-root}" = root ] || usermod --append --groups apnea-edge "$SUDO_USER"

mkdir -p /etc/NetworkManager/conf.d
printf '[connection]\n# 2 is off.\nwifi.powersave=2\n' >/etc/NetworkManager/conf.d/apnea-edge.conf
grep -qx '# apnea_edge' $config || cat >>$config <<'END'

# apnea_edge
[all]
enable_uart=1
gpio=17=op,dl
# The audio jack would take the servos' PWM.
dtparam=audio=off
dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4
END
# The serial pins are for an oximeter.
sed -i 's/console=serial0,[0-9]* *//' /boot/firmware/cmdline.txt
systemctl enable apnea-edge.service

echo "Installed. Edit the settings with: sudo nano $settings"
echo "Then start the monitor with:        sudo reboot"
