"""An emulated Pi 3 and its card. Its network reaches one port on this machine's loopback."""

import os
import socket
import subprocess
import time
from base64 import b64encode
from collections.abc import Callable
from pathlib import Path
from typing import IO, TypeVar

from ..card import Card

BROKER = "10.0.2.100:1883"  # as the guest sees it, inside QEMU's own network
PATIENCE_S = 3600  # for each wait. A boot takes minutes, and far longer on a busy machine.
FOR_QEMU = (
    "systemd.journald.forward_to_console=1 systemd.getty_auto=no"
    # Its watchdog has no timer, and resets the board the moment that it is armed.
    " systemd.watchdog_sec=0"
    # It has no GPU or radio, and cdc_subset would race cdc_ether for its network adapter.
    " modprobe.blacklist=vchiq,hci_uart,cdc_subset"
    # Its one card starts on the radio's controller, where a Pi 4's driver could claim it.
    " module_blacklist=sdhci_iproc"
)

Found = TypeVar("Found")


class Failed(Exception):
    """The card did not do what it should."""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


class Guest:
    def __init__(self, card: Card, folder: Path, broker_port: int) -> None:
        self.card, self._folder, self._broker_port = card, folder, broker_port
        self._port, self._key = free_port(), folder / "key"
        self._qemu: subprocess.Popen[bytes] | None = None
        self._log_start = 0
        subprocess.run(["ssh-keygen", "-qt", "ed25519", "-N", "", "-f", self._key], check=True)
        self.public_key = (folder / "key.pub").read_text().strip()

    def power_on(self) -> None:
        """QEMU does not run the Pi's firmware, so this picks the kernel as the firmware would."""
        slot = self.card.read("slot.txt").decode().strip().removeprefix("os_prefix=")
        parts = {"-kernel": "vmlinuz", "-initrd": "initrd.img", "-dtb": "bcm2837-rpi-3-b.dtb"}
        command = ["qemu-system-aarch64", "-M", "raspi3b", "-display", "none", "-no-reboot"]
        for option, name in parts.items():
            (self._folder / name).write_bytes(self.card.read(slot + name))
            command += [option, str(self._folder / name)]
        network = (
            f"user,id=net,restrict=on,ipv6=off,hostfwd=tcp:127.0.0.1:{self._port}-:22,"
            f"guestfwd=tcp:{BROKER}-cmd:socat - TCP:127.0.0.1:{self._broker_port}"
        )
        # A counted clock has no jitter, so the kernel would spin for a minute to gather entropy.
        seed = f"systemd.random_seed={b64encode(os.urandom(33)).decode()}"
        line = self.card.read(slot + "cmdline.txt").decode().strip()
        mini_uart = ["fdtget", str(self._folder / parts["-dtb"]), "serial1", "status"]
        console = "ttyS1" if subprocess.check_output(mini_uart) == b"okay\n" else "ttyAMA0"
        serial = ["stdio", "null"] if console == "ttyAMA0" else ["null", "stdio"]
        command += [
            *("-append", f"{line} console={console} {FOR_QEMU} {seed}"),
            *("-drive", f"file={self.card.path},if=sd,format=raw"),
            *("-netdev", network, "-device", "usb-net,netdev=net"),
            *("-serial", serial[0], "-serial", serial[1], "-monitor", "none"),
            # The guest's clock counts instructions, so a busy host cannot make it miss frames.
            *("-icount", "shift=0"),
        ]
        with (self._folder / "console.log").open("ab") as log:
            self._log_start = log.tell()
            self._qemu = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log)

    def console(self) -> str:
        """What this boot has printed."""
        return (self._folder / "console.log").read_bytes()[self._log_start :].decode("latin-1")

    def wait_for_reset(self) -> None:
        """QEMU ends where a Pi would start again."""
        assert self._qemu
        try:
            self._qemu.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            raise Failed(f"it never restarted; see {self._folder}/console.log") from None

    def cut_power(self) -> None:
        if self._qemu:
            self._qemu.kill()
            self._qemu.wait()

    def bytes_written(self) -> int:
        assert self._qemu
        counts = Path(f"/proc/{self._qemu.pid}/io").read_text().split()
        return int(counts[counts.index("write_bytes:") + 1])

    def wait_for(self, what: str, find: Callable[[], Found | None], every_s: float = 1) -> Found:
        deadline = time.monotonic() + PATIENCE_S
        while not (found := find()):
            if time.monotonic() > deadline or not self._qemu or self._qemu.poll() is not None:
                raise Failed(f"gave up waiting for {what}; see {self._folder}/console.log")
            time.sleep(every_s)
        return found

    def start(
        self, command: str, *options: str, stdin: IO[bytes] | None = None
    ) -> "subprocess.Popen[str]":
        """Over SSH. The first host key is trusted, and any other is refused."""
        settings = {
            "BatchMode": "yes",
            "IdentitiesOnly": "yes",
            "StrictHostKeyChecking": "accept-new",
            "UserKnownHostsFile": self._folder / "known_hosts",
            "KexAlgorithms": "curve25519-sha256",
            "ControlMaster": "auto",
            "ControlPath": self._folder / "ssh",
            "ControlPersist": 600,
            "LogLevel": "ERROR",
        }
        ssh = ["ssh", "-F", "none", "-i", str(self._key), "-p", str(self._port), *options]
        return subprocess.Popen(
            [*ssh, *(f"-o{k}={v}" for k, v in settings.items()), "admin@127.0.0.1", command],
            stdin=stdin or subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, command: str, *options: str, stdin: IO[bytes] | None = None) -> str:
        """What the command printed, whatever its exit status."""
        return self.start(command, *options, stdin=stdin).communicate(timeout=PATIENCE_S)[0].strip()
