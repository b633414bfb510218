"""The quick checks. `make image` and `make image-test` are the slow ones."""

import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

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
