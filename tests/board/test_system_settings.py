import shutil
import subprocess
from pathlib import Path

import pytest
import tomli_w

from board.prepare import monitor, system

KEY = "ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAIAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8g a@b"
GOOD = {"hostname": "Nursery", "wifi_name": "IEEE", "wifi_password": "password", "ssh_key": KEY}
needs_ssh = pytest.mark.skipif(not shutil.which("ssh-keygen"), reason="needs ssh-keygen")


def boot(places, table, rest=""):
    (places.folder / "apnea-edge.toml").write_text(tomli_w.dumps({"system": table}) + rest)
    system.prepare(places)
    monitor.prepare(places)
    return {each.name: each.read_bytes() for each in (places.run / "system").iterdir()}


def test_the_table_becomes_the_systems_files(places):
    files = boot(places, GOOD | {"wifi_country": "gb", "time_zone": "Asia/Tokyo"})
    assert files["hostname"] == b"nursery\n"
    assert files["authorized_keys"] == f"{KEY}\n".encode()
    assert files["localtime"].endswith(b"JST-9\n")
    assert files["wpa_supplicant.conf"].split() == [
        *(b"country=GB", b"network={", b"ssid=49454545", b"scan_ssid=1"),
        # The first test vector of IEEE 802.11i.
        b"psk=f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e",
        b"}",
    ]
    assert (places.run / "system/wpa_supplicant.conf").stat().st_mode & 0o077 == 0
    assert not (places.folder / "apnea-edge-error.txt").exists()


def test_by_default_there_is_no_wifi_and_no_way_in(places):
    files = boot(places, {})
    assert (files["wpa_supplicant.conf"], files["authorized_keys"]) == (b"", b"")


def test_any_network_name_stays_a_name(places):
    name = 'Zoë\'s "wifi"\n}'
    conf = boot(places, {"wifi_name": name})["wpa_supplicant.conf"].decode()
    assert conf.split()[1:] == [f"ssid={name.encode().hex()}", "scan_ssid=1", "key_mgmt=NONE", "}"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("hostname", "my crib"),
        ("hostname", "crib\n"),
        ("time_zone", "../../etc/shadow"),
        ("time_zone", "Europe"),
        ("time_zone", ""),
        ("wifi_name", "é" * 17),
        ("wifi_name", ""),
        ("wifi_password", "short"),
        ("wifi_password", 12345678),
        ("wifi_country", "England"),
        ("ssh_key", KEY[:60]),
        ("ssh_key", KEY.split()[1]),
        ("ssh_key", "-----BEGIN OPENSSH PRIVATE KEY-----"),
        ("ssid", "IEEE"),
    ],
)
def test_a_slip_keeps_the_last_good_network_and_is_named(places, name, value):
    good = boot(places, GOOD)
    assert boot(places, GOOD | {name: value}) == good
    reason = (places.folder / "apnea-edge-error.txt").read_text()
    assert f"system.{name}" in reason
    assert "12345678" not in reason
    assert [each.name for each in places.run.glob("faults/*")] == ["network"]


def test_a_slip_in_the_monitors_settings_locks_nobody_out(places):
    assert boot(places, GOOD, "[alarms]\napnea_s = 600")["hostname"] == b"nursery\n"


def test_a_file_that_is_not_toml_keeps_the_network_and_is_told_once(places):
    good = boot(places, GOOD)
    assert boot(places, {}, "[mqtt") == good
    assert len((places.folder / "apnea-edge-error.txt").read_text().splitlines()) == 1


def test_a_file_emptied_by_a_failed_save_keeps_the_network(places):
    boot(places, GOOD)
    (places.folder / "apnea-edge.toml").write_text("")
    system.prepare(places)
    assert (places.run / "system/hostname").read_text() == "nursery\n"


@needs_ssh
@pytest.mark.parametrize("kind", ["ed25519", "ecdsa", "rsa -b 1024"])
def test_real_keys_are_taken(places, tmp_path, kind):
    subprocess.run(["ssh-keygen", "-q", "-N", "", "-f", tmp_path / "key", "-t", *kind.split()])
    keys = f"{KEY}\n{(tmp_path / 'key.pub').read_text()}"
    assert boot(places, {"ssh_key": keys})["authorized_keys"].decode() == keys


@needs_ssh
def test_the_host_key_is_made_once_and_again_if_it_was_cut_short(tmp_path):
    script = Path(__file__).parents[2] / "board/files/card/usr/lib/apnea-edge/make-host-key"

    def make():
        subprocess.run([script, tmp_path / "key"], check=True)
        return (tmp_path / "key").read_text()

    first = make()
    assert make() == first
    (tmp_path / "key").write_text(first[:100])
    assert len(make()) == len(first)
