"""Usage: python -m board.boot_test dist/apnea-edge-VERSION-debian

Six boots of one card, with the power cut in the middle of writing between each and the next.
"""

import json
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from .guest import BROKER, Card, Failed, Guest
from .hub import PASSWORD, USER, Hub

FOLDER = Path("build/image/boot-test").absolute()
TOOLS = ("qemu-system-aarch64", "mcopy", "mosquitto", "socat", "ssh", "zstd")
BREATHS = """python3 -c 'import json, sqlite3
history = sqlite3.connect("file:/var/lib/apnea-edge/history.sqlite?mode=ro", uri=True)
query = "SELECT run_id, seq FROM events JOIN runs USING (run) WHERE type = ?"
rows = history.execute(query, ["breath"])
print(json.dumps([*history.execute("PRAGMA integrity_check").fetchone(), *rows]))'"""
SCRIBBLE = "while :; do dd if=/dev/zero of=scribble bs=64k count=64 conv=fsync status=none; done"
# What a command must print on a new card.
NEW_CARD = {
    "systemctl is-system-running --wait": "running",
    "hostname": "nursery",
    "resolvectl query -4 nursery.local | grep -o -m1 10.0.2.15": "10.0.2.15",
    "date +%Z": "JST",
    "sudo touch /etc/x 2>&1 | grep -o Read-only": "Read-only",
    "[ $(df --output=size -m /var | tail -1) -gt 1600 ] && echo grown": "grown",
    "which cc gcc pip | wc -l": "0",
    "sudo grep -c '^[^:]*:[^!*]' /etc/shadow": "0",
    "sudo sshd -T | grep ^authenticationmethods": "authenticationmethods publickey",
    f"grep -rls '{PASSWORD}' /boot/ /run/apnea-edge /var/lib /var/log | wc -l": "0",
    "ps -o user:20= -p $(systemctl show -P MainPID apnea-edge)": "apnea-edge",
    "ls /dev/watchdog0": "/dev/watchdog0",
    "sudo -u apnea-edge test -w /dev/gpiochip0 && echo may": "may",
    "sudo -u apnea-edge sh -c 'cd /sys/class/pwm/pwmchip0 && echo 0 >export && udevadm settle"
    " && echo 20000000 >pwm0/period && cat pwm0/period'": "20000000",
}

misses: list[str] = []


def check(what: str, holds: object, seen: object = "") -> None:
    """A boot is slow, so the test goes on after a miss."""
    print(f"  ok      {what}" if holds else f"  FAILED  {what}: {seen}", flush=True)
    if not holds:
        misses.append(what)


class Nights:
    def __init__(self, guest: Guest, hub: Hub, upgrade: Path) -> None:
        self._guest, self._hub, self._upgrade = guest, hub, upgrade
        self._saved: set[tuple[str, int]] = set()

    def run(self) -> None:
        self._first_nights()
        self._upgrade_and_roll_back()
        self._last_night()

    def _first_nights(self) -> None:
        self._fill_in_the_file()
        self._boot("a")
        self._check_new_card()
        self._cut_during(SCRIBBLE)

        self._boot("a")
        self._cut_during("sudo apnea-edge-card upgrade")

        self._boot("a")
        self._expect("sudo apnea-edge-card rollback", "there is no other system")
        self._expect("sudo apnea-edge-card upgrade </etc/passwd", "nothing was changed")
        self._cut_during("sudo apnea-edge-card upgrade")

    def _upgrade_and_roll_back(self) -> None:
        self._upgrade = self._guest.card.lay_in_spare(self._upgrade)
        self._boot("a")
        self._expect("sudo apnea-edge-card upgrade", "System b is")
        self._cut_during(SCRIBBLE)

        self._boot("b")
        self._expect("sudo apnea-edge-card rollback", "The next boot is system a")
        self._cut_during(SCRIBBLE)

    def _last_night(self) -> None:
        self._boot("a")
        self._check_restart()
        self._check_broken_settings()
        check("it kept one device id throughout", len(self._hub.devices()) == 1)

    def _fill_in_the_file(self) -> None:
        """As Notepad saves it."""
        text = self._guest.card.read("apnea-edge.toml").decode()
        for table, lines in {
            "[camera]": 'source = "sim:small"',
            "[mqtt]": f'url = "mqtt://{BROKER}"\nusername = "{USER}"\npassword = "{PASSWORD}"',
            "[system]": 'hostname = "nursery"\ntime_zone = "Asia/Tokyo"\n'
            f'ssh_key = "{self._guest.public_key}"',
        }.items():
            text = text.replace(f"\n{table}\n", f"\n{table}\n{lines}\n")
        self._guest.card.write("apnea-edge.toml", text.replace("\n", "\r\n").encode("utf-8-sig"))

    def _boot(self, slot: str) -> None:
        print(f"Booting system {slot}", flush=True)
        began = time.monotonic()
        self._guest.power_on()
        self._wait_for_breaths()
        print(f"  breaths reach the hub, {time.monotonic() - began:.0f} s after power-on")
        versions = self._guest.run("sudo apnea-edge-card versions")
        running = [line[0] for line in versions.splitlines() if "running" in line]
        check(f"system {slot} runs", running == [slot], versions)
        before = self._saved
        self._saved = self._guest.wait_for("this boot's breaths on the card", self._history, 5)
        check(
            f"the history is whole, with all {len(before)} earlier breaths", before <= self._saved
        )

    def _wait_for_breaths(self) -> None:
        """Those of a new run, not those that waited for the broker."""
        old = {each["run_id"] for each in self._hub.events("breath")}
        self._guest.wait_for(
            "breaths at the hub",
            lambda: sum(each["run_id"] not in old for each in self._hub.events("breath")) >= 6,
        )

    def _history(self) -> set[tuple[str, int]] | None:
        """Every breath on the card, once the latest run has saved one."""
        said = self._guest.run(BREATHS)
        if not said.startswith('["ok"'):
            raise Failed(f"the history is damaged: {said}")
        saved = {(run_id, seq) for run_id, seq in json.loads(said)[1:]}
        latest = self._hub.events("breath")[-1]["run_id"]
        return saved if any(run_id == latest for run_id, _ in saved) else None

    def _expect(self, command: str, words: str) -> None:
        with self._upgrade.open("rb") as upgrade:
            said = self._guest.run(command, stdin=upgrade if command.endswith("upgrade") else None)
        check(f"`{command}` says {words!r}", words in said, said)

    def _cut_during(self, command: str) -> None:
        guest = self._guest
        with self._upgrade.open("rb") as upgrade:
            writer, before = guest.start(command, stdin=upgrade), guest.bytes_written()
            guest.wait_for("writes", lambda: guest.bytes_written() > before + 2e6, every_s=0.05)
            check("the power is cut during writes", writer.poll() is None)
            guest.cut_power()
            writer.wait()

    def _check_new_card(self) -> None:
        for command, expected in NEW_CARD.items():
            said = self._guest.run(command)
            check(f"`{command}` gives {expected!r}", said == expected, said)
        faults = json.loads(self._guest.run("apnea-edge status --json"))["faults"]
        check("no part has a fault, the sounder's pin included", not faults, faults)
        doctor = self._guest.run("apnea-edge doctor")
        print(doctor)
        check("doctor finds the NEON kernels", "neon" in doctor.lower())
        banner = self._guest.run("bash -lic exit", "-tt")
        check("the login banner shows the status", "breathing" in banner.lower(), banner)

    def _check_restart(self) -> None:
        self._guest.run("sudo systemctl kill --signal=STOP apnea-edge")
        self._wait_for_breaths()
        self._expect("journalctl -b -u apnea-edge", "Watchdog timeout")

    def _check_broken_settings(self) -> None:
        """One slip that shows only as the monitor starts, and one that is not even TOML."""
        for edit, words in (
            ("s/mqtt:/http:/", "mqtt://HOST"),
            ("s/^hostname =/hostname/", "name = value"),
        ):
            editor = f"#!/bin/sh\\nsed -i '{edit}' \\$1"
            self._guest.run(f'printf "{editor}" >editor && chmod +x editor')
            self._expect("sudo EDITOR=./editor apnea-edge-card edit", "last good settings")
            self._expect("sudo cat /boot/firmware/apnea-edge-error.txt", words)
            alarm = self._guest.wait_for("`system` at the hub", partial(self._told, words))
            check(f"the hub hears {alarm!r}", "last good settings" in alarm)

    def _told(self, words: str) -> str | None:
        told = (each.get("message") or "" for each in self._hub.events("alarm/system"))
        return next((message for message in told if words in message), None)


def main(name: str) -> int:
    image = Path(f"{name}.img.zst")
    missing = [tool for tool in TOOLS if not shutil.which(tool)]
    if missing or not image.exists():
        print(f"missing: {', '.join(missing) or image}; see docs/setup.md", file=sys.stderr)
        return 2
    subprocess.run(["sha256sum", "-c", f"{Path(name).name}.sha256"], cwd=image.parent, check=True)
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    with ExitStack() as stack:
        hub = Hub(FOLDER)
        stack.callback(hub.close)
        guest = Guest(Card(image, FOLDER / "card.img"), FOLDER, hub.port)
        stack.callback(guest.cut_power)
        try:
            Nights(guest, hub, Path(f"{name}.upgrade")).run()
        except Failed as error:
            check("the test reaches its end", False, error)
    print(f"{len(misses)} checks failed." if misses else "The card passed.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
