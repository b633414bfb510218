import os
from itertools import count

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from apnea_edge.devices.oximeters.oximeter import SILICON_LABS, Oximeter, attempts, probe
from apnea_edge.devices.oximeters.protocols import PROTOCOLS
from apnea_edge.settings.schema import OximeterSettings
from tests.oximeters import PROBE_OFF, Cable, a_second_of, nonin

each_protocol = pytest.mark.parametrize("name", PROTOCOLS)
START, KEEP_ALIVE, STOP = (bytes([0x7D, 0x81, code, *[0x80] * 6]) for code in b"\xa1\xaf\xa2")


class Bench:
    """An oximeter on a cable, polled in seconds that cost no waiting."""

    def __init__(self, path):
        self.cable, self._ticks = Cable(path), count()

    def connect(self, protocol="auto", port=None):
        self.settings = OximeterSettings(port=port or str(self.cable.path), protocol=protocol)
        self.oximeter = Oximeter(self.settings)

    def play(self, seconds, data=b""):
        """Each second's data arrives in pieces that split its packets."""
        found, size = [], len(data) // 5 + 1
        for _ in range(seconds):
            for piece in range(5):
                if data and self.oximeter.is_open:
                    self.cable.send(data[piece * size :][:size])
                found.append(self.oximeter.poll(next(self._ticks) / 5))
        return [reading for reading in found if reading]


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path / "tty")
    yield bench
    bench.oximeter.close()
    bench.cable.pull_out()


@pytest.fixture
def usb(monkeypatch):
    def plug(*cables):
        ports = [ListPortInfo(str(path), skip_link_detection=True) for path, _ in cables]
        for port, (_, vendor) in zip(ports, cables, strict=True):
            port.vid = vendor
        monkeypatch.setattr(list_ports, "comports", lambda: ports)

    return plug


@each_protocol
def test_a_named_protocol_reads_split_packets_and_a_probe_that_comes_off(bench, name):
    bench.connect(name)
    assert set(bench.play(8, a_second_of(name, 96, 150))) == {(96, 150)}
    assert bench.play(8, a_second_of(name, 96, 150, PROBE_OFF[name]))[-1] == (None, None)
    assert bench.oximeter.problem is None


# A pseudo-terminal has no baud, which is all that tells cms50 from berrymed.
@pytest.mark.parametrize("name", ["berrymed", "contec", "masimo", "nonin"])
def test_a_protocol_is_found_by_listening(bench, name):
    bench.connect()
    assert set(bench.play(12, a_second_of(name, 94, 135))) == {(94, 135)}
    assert bench.oximeter.protocol == name
    assert bench.cable.received().replace(KEEP_ALIVE, b"") == b""


def test_a_flood_of_four_byte_patterns_is_no_nonin(bench):
    bench.connect()
    assert bench.play(30, nonin(97, 80) * 40) == []


@pytest.mark.parametrize("protocol", ["contec", "auto"])
def test_a_contec_is_started_kept_alive_and_stopped_but_never_erased(bench, protocol):
    bench.connect(protocol)
    heard, quiet_s, read_s = b"", 99, 0
    for _ in range(60):
        read_s += bool(bench.play(1, a_second_of("contec", 98, 70) if quiet_s < 5 else b""))
        heard += (command := bench.cable.received())
        quiet_s = 0 if command in (START, KEEP_ALIVE) else quiet_s + 1
    bench.oximeter.close()
    heard += bench.cable.received()
    assert read_s > 45
    assert heard == START + KEEP_ALIVE * heard.count(KEEP_ALIVE) + STOP


@each_protocol
def test_a_port_is_reopened_after_silence_and_after_unplugging(bench, name):
    bench.connect(name)
    assert bench.play(8, a_second_of(name, 96, 150))
    assert bench.play(20) == []
    assert "no oximeter is heard" in bench.oximeter.problem
    assert bench.play(12, a_second_of(name, 95, 140))[-1] == (95, 140)
    bench.cable.pull_out()
    assert bench.play(3) == []
    assert "no such file" in bench.oximeter.problem
    bench.cable.plug_in()
    assert bench.play(12, a_second_of(name, 93, 130))[-1] == (93, 130)


def test_searching_for_ever_leaks_no_descriptor(bench):
    bench.connect()
    bench.play(1)
    before = len(os.listdir("/proc/self/fd"))
    bench.play(600)
    assert len(os.listdir("/proc/self/fd")) <= before


def test_the_port_is_found_among_usb_cables_and_others_are_left_alone(bench, usb, tmp_path):
    usb((tmp_path / "gone", 0x0403), (bench.cable.path, SILICON_LABS), (tmp_path / "other", 0x2341))
    bench.connect(port="auto")
    assert {attempt.port for attempt in attempts(bench.settings)} == {
        str(tmp_path / "gone"),
        str(bench.cable.path),
    }
    bench.play(40)
    assert bench.cable.received() == b""  # of two cables, either could be something else
    assert bench.play(20, a_second_of("masimo", 97, 80))[-1] == (97, 80)
    assert bench.oximeter.port == str(bench.cable.path)


def test_a_lone_contec_cable_is_woken(bench, usb):
    usb()
    bench.connect(port="auto")
    bench.play(2)
    assert "no USB serial cable" in bench.oximeter.problem
    usb((bench.cable.path, SILICON_LABS))
    bench.play(15)
    assert bench.cable.received().startswith(START)


def test_a_probe_names_what_is_wrong(bench, tmp_path):
    bench.connect("masimo")
    bench.play(1)
    assert probe(bench.settings) == (False, f"{bench.cable.path}: another program is using it")
    (tmp_path / "file").touch()
    works, words = probe(OximeterSettings(port=str(tmp_path / "file")))
    assert not works
    assert "is no port" in words
