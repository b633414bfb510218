"""The quick checks. `make image` and `make image-test` are the slow ones."""

import hashlib
import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from board import catalogue

TOP = Path(__file__).parents[2]
FILES = TOP / "board/files"


def needs(tool):
    return pytest.mark.skipif(not shutil.which(tool), reason=f"needs {tool}")


@needs("shellcheck")
def test_shellcheck_finds_nothing():
    files = [each for each in (TOP / "board").rglob("*") if each.is_file()]
    scripts = [each for each in files if re.match(rb"#!/bin/|# shellcheck", each.read_bytes())]
    assert FILES / "card/usr/lib/apnea-edge/init" in scripts
    found = subprocess.run(["shellcheck", "-x", *scripts], cwd=TOP, capture_output=True, text=True)
    assert (found.returncode, found.stdout) == (0, "")


@needs("systemd-analyze")
def test_systemd_accepts_the_units(tmp_path):
    for each in ("monitor", "card"):
        shutil.copytree(FILES / each, tmp_path, dirs_exist_ok=True)
    units = tmp_path / "etc/systemd/system"
    (units / "ssh.service").write_text("[Service]\nExecStart=/usr/sbin/sshd\n")
    (units / "sysinit.target").write_text("[Unit]\nDefaultDependencies=no\n")
    # Programs that the packages and the wheel bring. The card's own must be there already.
    for program in (
        *("opt/apnea-edge/bin/python", "opt/apnea-edge/bin/apnea-edge", "bin/sh"),
        *("usr/bin/hostname", "usr/sbin/iw", "usr/sbin/sshd", "usr/sbin/wpa_supplicant"),
    ):
        (tmp_path / program).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / program).touch(0o755)
    verify = ["systemd-analyze", "verify", "--man=no", f"--root={tmp_path}"]
    names = [each.name for each in units.glob("*.service")]
    found = subprocess.run([*verify, *names], capture_output=True, text=True)
    assert (found.returncode, found.stderr) == (0, "")


@needs("systemd-analyze")
def test_the_service_is_hardened():
    unit = FILES / "monitor/etc/systemd/system/apnea-edge.service"
    rate = ["systemd-analyze", "security", "--offline=yes", "--threshold=35", unit]
    found = subprocess.run(rate, capture_output=True, text=True)
    assert found.returncode == 0, found.stdout


def test_every_dependency_is_pinned_to_a_version_that_the_package_accepts():
    lines = (TOP / "board/requirements.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if line and line[0] != "#")
    project = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]
    for wanted in map(Requirement, project["dependencies"]):
        assert pins[wanted.name] in wanted.specifier


def test_each_slot_boots_its_own_partition(tmp_path):
    root, boot = tmp_path / "root", tmp_path / "boot"
    shutil.copytree(FILES / "card", root)
    (root / "usr/lib/apnea-edge/version.txt").write_text("1.0")
    boot.mkdir()
    [disk] = re.findall(r"signature = 0x(\w+)", (TOP / "board/image/genimage.cfg").read_text())
    for slot, partition in (("a", "02"), ("b", "03")):
        subprocess.run([root / "usr/lib/apnea-edge/fill-slot", root, slot, boot], check=True)
        assert f"root=PARTUUID={disk}-{partition} " in (boot / slot / "cmdline.txt").read_text()


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """A key that is bound with SHA-1, as Raspberry Pi's once was, and one that is not."""
    home = tmp_path_factory.mktemp("gpg")
    gpg = ["gpg", "--homedir", home, "--quiet", "--batch", "--passphrase", ""]
    for digest in ("SHA1", "SHA512"):
        weak = ["--allow-weak-key-signatures", "--cert-digest-algo", digest]
        subprocess.run([*gpg, *weak, "--quick-generate-key", digest, "rsa1024"], check=True)
        subprocess.run([*gpg, "--output", home / digest, "--export", digest], check=True)
    subprocess.run(["gpgconf", "--homedir", home, "--kill", "gpg-agent"], check=True)
    return home


@needs("gpg")
@pytest.mark.parametrize(
    ("found", "status", "words"),
    [
        ({"pgp": "SHA512"}, 0, "keyring.pgp] copy:/archive trixie main"),
        ({"gpg": "SHA512"}, 0, "keyring.gpg] copy:/archive trixie main"),
        ({"gpg": "SHA1", "pgp": "SHA512"}, 0, "keyring.pgp]"),
        ({"gpg": "SHA1"}, 2, "keyring.gpg is signed with SHA-1"),
        ({}, 2, "is missing, or is no key: set RASPI_KEYRING"),
    ],
)
def test_the_archives_key_has_either_name_and_is_not_stale(tmp_path, keys, found, status, words):
    for suffix, digest in found.items():
        shutil.copy(keys / digest, tmp_path / f"raspberrypi-archive-keyring.{suffix}")
    script = ". board/image/common.sh; . board/image/bases/raspios.sh; extra_sources 2>&1"
    given = {"PATH": os.environ["PATH"], "KEYRINGS": tmp_path, "RASPI_MIRROR": "copy:/archive"}
    said = subprocess.run(["sh", "-c", script], cwd=TOP, env=given, capture_output=True, text=True)
    assert said.returncode == status and words in said.stdout


@needs("zstd")
def test_the_catalogue_describes_the_unpacked_image_and_its_boards(tmp_path):
    content = bytes(range(256)) * 5000
    entries = {}
    for base in ("debian", "raspios"):
        image = tmp_path / f"apnea-edge-1.2.0-{base}.img.zst"
        subprocess.run(["zstd", "-qo", image], input=content, check=True)
        entries[base] = catalogue.entry("https://example.org/v1", image)
    debian = entries["debian"]
    assert debian["url"] == "https://example.org/v1/apnea-edge-1.2.0-debian.img.zst"
    assert debian["extract_size"] == len(content) > debian["image_download_size"]
    assert debian["extract_sha256"] == hashlib.sha256(content).hexdigest()
    assert debian["devices"] == ["pi3-64bit", "pi4-64bit"]
    assert "pi5-64bit" in entries["raspios"]["devices"]
