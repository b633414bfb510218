"""The card's own scripts, over folders. Only mounts, systemd and the passing of time stand in.

`make image-test` runs the same on a booted card, for the debian base.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

BOARD = Path(__file__).parents[2] / "board"
CARD = BOARD / "files/card"
WELL = "ActiveState=active InvocationID=1 StatusText=breathing"
STAND_INS = {
    "findmnt": 'cat "$CARD_TOP/root"',
    "id": "echo 0",
    "mount": '[ "$2" != squashfs ] || cp -r "$CARD_TOP/new/." "$6"',
    "umount": 'rm -r "${1:?}"/*',
    "dd": 'exec /bin/dd $(echo "$@" | sed s/oflag=direct//)',  # not every file system has it
    # Each look at the monitor takes one line. When they run out, so has the trial's time.
    "sleep": 'sed -i 1d "$CARD_TOP/looks"; [ -s "$CARD_TOP/looks" ]',
    "systemctl": '[ "$1" != show ] || head -n 1 "$CARD_TOP/looks" | tr " " "\\n"',
}

pytestmark = pytest.mark.skipif(not shutil.which("zstd"), reason="needs zstd")


class Pi:
    def __init__(self, top, base):
        self.top, self.base = top, base
        self.boot, self.run = top / "boot/firmware", top / "run/apnea-edge"
        for folder in (self.boot / "a", top / "bin", top / "new"):
            folder.mkdir(parents=True)
        for name, script in STAND_INS.items():
            (top / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
            (top / "bin" / name).chmod(0o755)
        shutil.copy(BOARD / "image/config.txt", self.boot)
        (self.boot / "slot.txt").write_text("os_prefix=a/\n")
        (self.boot / "a/version.txt").write_text(f"1.0 {base}\n")
        self.start("a")

    def call(self, script, *arguments, given=b""):
        path = f"{self.top}/bin:{os.environ['PATH']}"
        done = subprocess.run(
            [CARD / script, *arguments],
            env={"PATH": path, "CARD_TOP": self.top},
            input=given,
            capture_output=True,
        )
        return (done.stdout + done.stderr).decode()

    def card(self, command, given=b""):
        return self.call("usr/local/sbin/apnea-edge-card", command, given=given)

    def upgrade(self, base=None):
        shutil.copytree(CARD, self.top / "new", dirs_exist_ok=True)
        (self.top / "new/usr/lib/apnea-edge/version.txt").write_text(f"2.0 {base or self.base}\n")
        return self.card("upgrade", subprocess.check_output(["zstd"], input=b"hsqs"))

    def reboot(self):
        """As the firmware chooses. Gives the system that starts."""
        name = "tryboot.txt" if (self.run / "tryboot").exists() else "slot.txt"
        return self.start((self.boot / name).read_text().partition("os_prefix=")[2][0])

    def start(self, slot, kernel_dies=False):
        shutil.rmtree(self.run, ignore_errors=True)
        self.run.mkdir(parents=True)
        (self.top / "root").write_text(f"{self.top}/p{2 if slot == 'a' else 3}")
        if kernel_dies:
            return slot
        if (self.boot / slot / "trial.txt").exists():  # the initramfs's part
            (self.boot / "slot.txt").write_text("os_prefix=a/\n")
            (self.run / "on-trial").touch()
        assert self.call("usr/lib/apnea-edge/trial", "tell") == ""
        return slot

    def judge(self, looks):
        (self.top / "looks").write_text("".join(f"{each}\n" for each in ["", *looks]))
        assert self.call("usr/lib/apnea-edge/trial", "judge") == ""

    def fault(self):
        path = self.run / "faults/upgrade"
        return path.read_text() if path.exists() else None


@pytest.fixture(params=["debian", "raspios"])
def pi(tmp_path, request):
    pi = Pi(tmp_path, request.param)
    assert "System b is 2.0" in pi.upgrade()
    return pi


def test_an_upgrade_is_kept_once_the_monitor_has_run_on_it(pi):
    assert pi.card("versions").endswith(", boots next, untried\n")
    assert pi.reboot() == "b"
    assert "still on trial" in pi.upgrade() and "still on trial" in pi.card("edit")
    pi.judge(["ActiveState=activating"] * 3 + [WELL] * 7)
    assert [pi.reboot(), pi.reboot()] == ["b", "b"] and not pi.fault()
    assert "next boot is system a" in pi.card("rollback")
    assert [pi.reboot(), pi.reboot()] == ["a", "a"] and not pi.fault()


@pytest.mark.parametrize(
    "looks",
    [
        ["ActiveState=activating InvocationID=1"] * 9,
        [WELL] * 6,
        [WELL] * 5 + [WELL.replace("=1", "=2")] * 5,
        [f"{WELL},camera"] * 9,
    ],
    ids=["never ready", "not for long", "restarts", "no picture"],
)
def test_otherwise_the_old_system_returns_and_says_so_once(pi, looks):
    pi.reboot()
    pi.judge(looks)
    assert pi.reboot() == "a"
    assert f"upgrade to 2.0 {pi.base}, so the card is back on 1.0" in pi.fault()
    assert pi.reboot() == "a" and not pi.fault()
    assert pi.card("versions").endswith("failed its trial\n")


def test_a_failed_upgrade_can_be_tried_again_but_only_on_trial(pi):
    assert [pi.reboot(), pi.reboot()] == ["b", "a"]
    assert "next boot is system b" in pi.card("rollback")
    assert [pi.reboot(), pi.reboot()] == ["b", "a"] and pi.fault()


@pytest.mark.parametrize("booted", [False, True])
def test_an_upgrade_that_is_taken_back_is_no_fault(pi, booted):
    if booted:
        pi.reboot()
    assert "next boot is system a" in pi.card("rollback")
    assert pi.reboot() == "a" and not pi.fault()


def test_tryboot_returns_even_from_a_kernel_that_never_starts(tmp_path):
    pi = Pi(tmp_path, "raspios")
    pi.upgrade()
    once = (pi.boot / "tryboot.txt").read_text()
    assert once.replace("os_prefix=b/", "include slot.txt") == (pi.boot / "config.txt").read_text()
    assert "include" not in once
    pi.start("b", kernel_dies=True)
    assert pi.reboot() == "a" and pi.fault()


def test_an_upgrade_of_the_other_base_is_refused(tmp_path):
    pi = Pi(tmp_path, "debian")
    assert "needs an upgrade of the debian base" in pi.upgrade("raspios")
    assert pi.reboot() == "a" and pi.card("versions").endswith("b: empty\n")
