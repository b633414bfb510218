"""A pulse oximeter on a serial port: finds it, keeps it talking, and reopens it when it stops."""

import errno
import os
import termios
import time
from contextlib import suppress
from math import inf
from typing import NamedTuple

import serial
from serial.tools import list_ports

from ...settings.schema import OximeterProtocol, OximeterSettings
from ...signals import Reading
from .protocols import PROTOCOLS, Parser, SerialLine

POLL_S = 0.2
KEEP_ALIVE_S = 4
SILENT_S = 6  # without a packet, before the port is reopened
RETRY_S = 1
SILICON_LABS = 0x10C4  # the bridge in Contec's cable
USB_VENDORS = {SILICON_LABS, 0x0403, 0x067B, 0x1A86, 0x1C3D}  # and FTDI, Prolific, WCH, Nonin
PORT_ERRORS = (OSError, ValueError, termios.error)


class Attempt(NamedTuple):
    port: str
    line: SerialLine
    protocols: tuple[OximeterProtocol, ...]
    wakes: OximeterProtocol | None = None  # whose commands are sent

    @property
    def listen_s(self) -> float:
        return max(PROTOCOLS[name].listen_s for name in self.protocols)


def attempts(settings: OximeterSettings) -> list[Attempt]:
    """Listening comes first. Nothing is written to a port that could as well be something else."""
    if settings.port == "auto":
        found = sorted(port for port in list_ports.comports() if port.vid in USB_VENDORS)
        ports = [port.device for port in found]
        may_write = [port.vid for port in found] == [SILICON_LABS]
    else:
        ports, may_write = [settings.port], True
    names = list(PROTOCOLS) if settings.protocol == "auto" else [settings.protocol]
    lines: dict[SerialLine, list[OximeterProtocol]] = {}
    for name in names:
        line = PROTOCOLS[name].line
        lines.setdefault(line._replace(baud=settings.baud or line.baud), []).append(name)
    waking = [
        Attempt(port, line, (name,), wakes=name)
        for port in ports
        for line, sharing in lines.items()
        for name in sharing
        if may_write and PROTOCOLS[name].start
    ]
    if waking and len(names) == 1:
        return waking
    return [Attempt(p, line, tuple(each)) for p in ports for line, each in lines.items()] + waking


class Oximeter:
    """Call `poll` every POLL_S. It never raises: `problem` says what is wrong."""

    def __init__(self, settings: OximeterSettings) -> None:
        self.port: str | None = None
        self.protocol: OximeterProtocol | None = None
        self.problem: str | None = "looking for the oximeter"
        self._settings = settings
        self._untried: list[Attempt] = []
        self._attempt: Attempt | None = None
        self._worked = False
        self._serial: serial.Serial | None = None
        self._parsers: dict[OximeterProtocol, Parser] = {}
        self._opened_at = self._deadline = self._wrote_at = -inf

    @property
    def is_open(self) -> bool:
        return self._serial is not None

    def poll(self, now: float) -> Reading | None:
        """The newest reading since the last call, if any."""
        try:
            if self._serial and (reading := self._listen(self._serial, now)) is not None:
                return reading
            if now >= self._deadline:
                if self._serial:
                    self.problem = f"no oximeter is heard on {self._serial.port}"
                self.close()
                self._open(now)
        except PORT_ERRORS as error:
            self.close()
            self._deadline = now + RETRY_S
            self.problem = f"{self._attempt.port if self._attempt else 'USB'}: {_reason(error)}"
        return None

    def close(self) -> None:
        port, self._serial, self.port, self.protocol = self._serial, None, None, None
        if port:
            with suppress(*PORT_ERRORS), port:
                if self._attempt and self._attempt.wakes:
                    port.write(PROTOCOLS[self._attempt.wakes].stop)

    def _open(self, now: float) -> None:
        if not self._worked:  # what worked last gets one more try
            self._untried = self._untried or attempts(self._settings)
            self._attempt = self._untried.pop(0) if self._untried else None
        self._worked = False
        if (attempt := self._attempt) is None:
            self.problem, self._deadline = "no USB serial cable is plugged in", now + RETRY_S
            return
        baud, parity = attempt.line
        self._serial = serial.Serial(attempt.port, baud, timeout=0, write_timeout=1, exclusive=True)
        self._serial.parity = parity  # as a step of its own, or a pseudo-terminal cannot reopen
        self._parsers = {name: Parser(PROTOCOLS[name]) for name in attempt.protocols}
        self._opened_at, self._wrote_at, self._deadline = now, now, now + attempt.listen_s
        if attempt.wakes:
            self._serial.write(PROTOCOLS[attempt.wakes].start)

    def _listen(self, port: serial.Serial, now: float) -> Reading | None:
        assert self._attempt
        if self._attempt.wakes and now - self._wrote_at >= KEEP_ALIVE_S:
            port.write(PROTOCOLS[self._attempt.wakes].keep_alive)
            self._wrote_at = now
        data = port.read(8192)
        for name, parser in self._parsers.items():
            readings = parser.feed(data)
            if readings and (self._worked or self._fits(parser, now)):
                self._parsers, self._worked = {name: parser}, True
                self._attempt = self._attempt._replace(protocols=(name,), wakes=name)
                self.port, self.protocol, self.problem = port.port, name, None
                self._deadline = now + SILENT_S
                return readings[-1]
        return None

    def _fits(self, parser: Parser, now: float) -> bool:
        """At the wrong baud a stream turns into patterns, and some look like packets."""
        most = parser.protocol.most_bytes_a_second * (now - self._opened_at + 1)
        return parser.skipped <= parser.used <= most


def probe(settings: OximeterSettings) -> tuple[bool, str]:
    """For a check-up while no monitor holds the port: is there a reading, and in words, what."""
    oximeter, began, reading = Oximeter(settings), time.monotonic(), None
    patience_s = sum(attempt.listen_s + 2 * POLL_S for attempt in attempts(settings))
    while reading is None or reading.spo2 is None:
        elapsed_s = time.monotonic() - began
        reading = oximeter.poll(elapsed_s) or reading
        if elapsed_s >= patience_s or not oximeter.is_open:
            break
        time.sleep(POLL_S)
    found, problem = f"{oximeter.protocol} on {oximeter.port}", oximeter.problem
    oximeter.close()
    if problem or reading is None:
        return False, problem or "no oximeter is heard"
    if reading.spo2 is None:
        return False, f"{found} gives no reading: is the probe on?"
    return True, f"{found}: SpO2 {reading.spo2:.0f}%"


def _reason(error: Exception) -> str:
    code = error.args[0] if error.args else None
    if code == errno.EAGAIN:
        return "another program is using it"
    return os.strerror(code).lower() if isinstance(code, int) else "it was unplugged, or is no port"
