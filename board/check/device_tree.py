"""Asks a device tree which drivers a board needs."""

import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

KINDS = ("mmc", "usb", "pcie", "ethernet", "serial", "gpio", "pwm", "watchdog")


class Device(NamedTuple):
    path: str
    compatible: list[str]
    holds_the_card: bool  # so its driver is needed before there is a root


class DeviceTree:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.model = self._get("/", "compatible")[0]  # such as raspberrypi,3-model-b

    def devices(self) -> Iterator[Device]:
        nodes = list(self._enabled("/"))
        by_handle = {handle: node for node in nodes for handle in self._get(node, "phandle")}
        for node in nodes:
            kind, _, address = node.rpartition("/")[2].partition("@")
            compatible = self._get(node, "compatible")
            if kind not in KINDS or not address or not compatible:
                continue
            slot = kind == "mmc" and not self._has(node, "non-removable")
            yield Device(node, compatible, slot)
            for supply in ("vmmc-supply", "vqmmc-supply") if slot else ():
                for regulator in (by_handle[handle] for handle in self._get(node, supply)):
                    yield Device(regulator, self._get(regulator, "compatible"), True)

    def _enabled(self, node: str) -> Iterator[str]:
        """The servos' PWM block counts even if it is left for an overlay to enable."""
        name = node.rpartition("/")[2]
        if self._get(node, "status") == ["disabled"] and not name.endswith(("20c000", "98000")):
            return
        yield node
        if not name.startswith(("usb@", "gpio@")):  # below those are a bus's own, and pins
            for child in self._get("-l", node):
                yield from self._enabled(f"{node.rstrip('/')}/{child}")

    def _has(self, node: str, name: str) -> bool:
        return name in self._get("-p", node)

    def _get(self, *query: str) -> list[str]:
        said = subprocess.run(["fdtget", self._path, *query], capture_output=True, text=True)
        return said.stdout.split()
