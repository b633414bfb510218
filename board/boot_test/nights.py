"""What is done to the card, and what must hold after it."""

import json
import time
from functools import partial
from pathlib import Path

from . import upgrades
from .guest import BROKER, Failed, Guest
from .hub import PASSWORD, USER, Hub

BREATHS = """python3 -c 'import json, sqlite3
history = sqlite3.connect("file:/var/lib/apnea-edge/history.sqlite?mode=ro", uri=True)
query = "SELECT run_id, seq FROM events JOIN runs USING (run) WHERE type = ?"
rows = history.execute(query, ["breath"])
print(json.dumps([*history.execute("PRAGMA integrity_check").fetchone(), *rows]))'"""
# As its owner: once the monitor has stopped, a reader must make the journal's index.
EVERY_ROW = """sudo -u apnea-edge python3 -c 'import hashlib, sqlite3
history = sqlite3.connect("file:/var/lib/apnea-edge/history.sqlite?mode=ro", uri=True)
for line in history.iterdump():
    if line.startswith("INSERT"): print(line.split()[2], hashlib.md5(line.encode()).hexdigest())'"""
SETTINGS = "sudo sh -c 'cat /boot/firmware/apnea-edge.toml /run/apnea-edge/settings.toml; hostname'"
VERSIONS = "sudo apnea-edge-card versions"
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
    "sudo -u apnea-edge test -w /dev/serial0 && readlink /dev/serial0": "ttyAMA0",
    "sudo sh -c 'cat /sys/kernel/debug/pinctrl/*/pinmux-pins'"
    " | grep -E '^pin 1[2-5] ' | grep -oE '[0-9a-f]{8}[.](pwm|serial)' | xargs": (
        "3f20c000.pwm 3f20c000.pwm 3f201000.serial 3f201000.serial"
    ),
    # A process that is killed while it drives a pin.
    "/opt/apnea-edge/bin/python -c 'import os; from apnea_edge.devices.gpio import open_pin;"
    ' pin = open_pin("sounder", 23); pin.value = True; os.kill(os.getpid(), 9)\' | cat;'
    " sudo sh -c 'cat /sys/kernel/debug/pinctrl/*/pins' | grep -E '^pin (17|23) '"
    " | grep -oE 'gpio_(in|out)' | xargs": "gpio_out gpio_in",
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

    def from_a_new_card(self) -> None:
        self._first_nights()
        self._bad_upgrade()
        self._upgrade_and_roll_back()
        self._last_night()

    def from_an_older_card(self) -> None:
        guest = self._guest
        self._fill_in_the_file()
        self._boot("a")
        self._install(self._upgrade)
        guest.run("sudo systemctl stop apnea-edge")
        settings, rows = guest.run(SETTINGS), set(guest.run(EVERY_ROW).splitlines())
        self._reboot()

        self._boot_and_pass_trial()
        print(guest.run(VERSIONS))
        check("the settings are the same", PASSWORD in settings and guest.run(SETTINGS) == settings)
        tables = sorted({row.split()[0] for row in rows})
        kept = len(tables) > 1 and rows < set(guest.run(EVERY_ROW).splitlines())
        check(f"the history has all {len(rows)} earlier rows, of {', '.join(tables)}", kept)
        check("it kept its device id", len(self._hub.devices()) == 1)
        self._check_no_fault()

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

    def _bad_upgrade(self) -> None:
        guest = self._guest
        self._boot("a")
        self._install(upgrades.never_ready(self._upgrade, guest.card.path.parent))
        guest.run("sudo touch /run/apnea-edge/tryboot")  # as on the raspios base
        self._reboot()
        check("`reboot` can ask the kernel for tryboot", "command '0 tryboot'" in guest.console())

        print("Booting system b, which never becomes ready", flush=True)
        guest.power_on()
        guest.wait_for("SSH", lambda: "Server listening" in guest.console())
        self._expect(VERSIONS, f"b: {upgrades.NEVER_READY}, running, on trial")
        self._expect("sudo apnea-edge-card upgrade", "still on trial")
        self._check_return()

        print("Booting system b, with its partition wiped", flush=True)
        guest.card.write("slot.txt", b"os_prefix=b/\n")
        guest.card.overwrite(upgrades.SPARE, bytes(1 << 20))
        guest.power_on()
        self._check_return()

        self._boot("a")
        alarm = guest.wait_for("`system` at the hub", partial(self._told, upgrades.NEVER_READY))
        check(f"the hub hears {alarm!r}", "the card is back on" in alarm)
        self._expect(VERSIONS, "failed its trial")

    def _upgrade_and_roll_back(self) -> None:
        self._install(self._upgrade)
        self._cut_during(SCRIBBLE)

        self._boot_and_pass_trial()
        self._check_no_fault()
        self._expect("sudo apnea-edge-card rollback", "The next boot is system a")
        self._cut_during(SCRIBBLE)

    def _last_night(self) -> None:
        self._boot("a")
        self._check_no_fault()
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
        versions = self._guest.run(VERSIONS)
        running = [line[0] for line in versions.splitlines() if "running" in line]
        check(f"system {slot} runs", running == [slot], versions)
        before = self._saved
        self._saved = self._guest.wait_for("this boot's breaths on the card", self._history, 5)
        check(
            f"the history is whole, with all {len(before)} earlier breaths", before <= self._saved
        )

    def _reboot(self) -> None:
        self._guest.run("sudo reboot")
        self._guest.wait_for_reset()

    def _install(self, upgrade: Path) -> None:
        with upgrades.lay_in_spare(upgrade, self._guest.card).open("rb") as start:
            said = self._guest.run("sudo apnea-edge-card upgrade", stdin=start)
        check(f"{upgrade.name} is installed", "System b is" in said, said)

    def _boot_and_pass_trial(self) -> None:
        guest = self._guest
        self._boot("b")
        ended = "apnea-edge-trial.service: Deactivated successfully"  # said only if it has run
        guest.wait_for("the end of its trial", lambda: ended in guest.console())
        said = guest.run(VERSIONS)
        check("it passes its trial, and is kept", said.endswith("running, boots next"), said)

    def _check_return(self) -> None:
        self._guest.wait_for_reset()
        slot = self._guest.card.read("slot.txt")
        check("it restarts by itself, with system a to boot", slot == b"os_prefix=a/\n", slot)

    def _check_no_fault(self) -> None:
        faults = json.loads(self._guest.run("apnea-edge status --json"))["faults"]
        check("the simulated crib is the only fault", list(faults) == ["source"], faults)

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
            check(f"`{command}` gives {expected!r}", said.rpartition("\n")[2] == expected, said)
        self._check_no_fault()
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
