"""Pure parsers for what pulse oximeters send. `docs/oximetry.md` lists the devices.

No protocol here has a checksum, so noise can look like a packet. A packet therefore counts only
once the next has begun, and a reading only when it ends an unbroken run of packets that agree.
"""

import re
from collections.abc import Callable
from functools import partial
from math import inf, nan
from typing import NamedTuple

from ...settings.schema import OximeterProtocol
from ...signals import Reading, plausible

LONGEST_PACKET = 256
SPO2_STEP, PULSE_STEP = 10, 40  # the most by which two packets that agree can differ


class SerialLine(NamedTuple):
    baud: int
    parity: str = "N"


class Protocol(NamedTuple):
    line: SerialLine
    packet: re.Pattern[bytes]
    decode: Callable[[bytes], Reading]
    run: int  # packets in a row before one is believed
    listen_s: float = 1.5  # long enough to hear such a run
    most_bytes_a_second: float = inf
    start: bytes = b""
    keep_alive: bytes = b""
    stop: bytes = b""


def _five_bytes(packet: bytes, faults: int) -> Reading:
    if packet[0] & faults or packet[2] & 0x30:
        return Reading()
    pulse = (packet[2] & 0x40) << 1 | packet[3]
    return plausible(packet[4], nan if pulse == 255 else pulse)


def _contec(packet: bytes) -> Reading:
    data = [byte & 0x7F | (packet[1] >> at & 1) << 7 for at, byte in enumerate(packet[2:])]
    if (data[0] | data[1]) & 0x80:  # finger out, or searching
        return Reading()
    return plausible(data[4], nan if data[3] == 255 else data[3])


def _nonin(packet: bytes) -> Reading:
    if packet[0] & 0x24 or packet[3] & 0x08:  # out of track, artefact, or finger out
        return Reading()
    return plausible(packet[2], (packet[0] & 3) << 7 | packet[1])


def _masimo(line: bytes) -> Reading:
    exceptions = re.search(rb"\bEXC=([0-9A-Fa-f]+)", line)
    if exceptions and int(exceptions[1], 16) & 0x2B:  # no sensor, a bad one, searching, or off
        return Reading()
    spo2, pulse = (re.search(rb"\b%s=(\d{1,3})\b" % key, line) for key in (b"SPO2", b"BPM"))
    return plausible(int(spo2[1]) if spo2 else nan, int(pulse[1]) if pulse else nan)


def _contec_command(code: int) -> bytes:
    """Never 0xAE, which erases the device's recording."""
    return bytes([0x7D, 0x81, code]) + b"\x80" * 6


_FIVE_BYTES = re.compile(rb"[\x80-\xff][\x00-\x7f]{4}(?=[\x80-\xff])")

PROTOCOLS: dict[OximeterProtocol, Protocol] = {
    "berrymed": Protocol(
        SerialLine(115_200), _FIVE_BYTES, partial(_five_bytes, faults=0x30), run=6
    ),
    # On these, bit 5 says "SpO2 is dropping": the very readings that matter.
    "cms50": Protocol(
        SerialLine(19_200, "O"), _FIVE_BYTES, partial(_five_bytes, faults=0x10), run=6
    ),
    "contec": Protocol(
        SerialLine(115_200),
        re.compile(rb"\x01[\x80-\xff]{8}(?=[\x00-\x7f])"),
        _contec,
        run=3,
        start=_contec_command(0xA1),
        keep_alive=_contec_command(0xAF),
        stop=_contec_command(0xA2),
    ),
    "masimo": Protocol(
        SerialLine(9600),
        re.compile(rb"\n?[ -~]{0,100}\bSPO2=[ -~]{0,150}[\r\n]\n?"),
        _masimo,
        run=1,
        listen_s=3,
    ),
    "nonin": Protocol(
        SerialLine(9600),
        re.compile(rb"[\x80-\xff][\x00-\x7f]{3}(?=[\x80-\xff])"),
        _nonin,
        run=3,
        listen_s=6,
        most_bytes_a_second=20,
    ),
}


class Parser:
    """Takes bytes in pieces of any size."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.skipped = self.used = 0  # bytes
        self._pending, self._last, self._run = b"", Reading(), 0

    def feed(self, data: bytes) -> list[Reading]:
        data, at, readings = self._pending + data, 0, []
        for packet in self.protocol.packet.finditer(data):
            self._skip(packet.start() - at)
            at, reading = packet.end(), self.protocol.decode(packet[0])
            self.used += len(packet[0])
            self._run = self._run + 1 if _agree(reading, self._last) else 1
            self._last = reading
            if self._run >= self.protocol.run:
                readings.append(reading)
        kept = max(at, len(data) - LONGEST_PACKET)
        self._skip(kept - at)
        self._pending = data[kept:]
        return readings

    def _skip(self, count: int) -> None:
        if count:
            self.skipped, self._run = self.skipped + count, 0


def _agree(one: Reading, other: Reading) -> bool:
    return all(
        a == b if a is None or b is None else abs(a - b) <= step
        for a, b, step in zip(one, other, (SPO2_STEP, PULSE_STEP), strict=True)
    )
