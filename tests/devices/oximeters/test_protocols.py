from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apnea_edge.devices.oximeters.protocols import PROTOCOLS, Parser
from tests.oximeters import PACKETS, PROBE_OFF, contec, five_bytes, masimo, nonin

each_protocol = pytest.mark.parametrize("name", PROTOCOLS)
NOTHING = (None, None)


def readings(name, data):
    return Parser(PROTOCOLS[name]).feed(data)


def test_the_test_packets_are_those_of_a_real_contec():
    assert contec(99, 60) == bytes.fromhex("01 E0 84 93 92 BC E3 FF FF")


@each_protocol
@pytest.mark.parametrize("values", [(99, 60), (100, 127), (60, 128), (35, 240)])
def test_readings_decode_with_the_high_bit_of_an_infant_pulse(name, values):
    assert set(readings(name, PACKETS[name](*values) * 10)) == {values}


@each_protocol
def test_numbers_beside_a_probe_off_flag_are_no_reading(name):
    assert set(readings(name, PACKETS[name](97, 120, PROBE_OFF[name]) * 10)) == {NOTHING}


@pytest.mark.parametrize(
    ("name", "packet"),
    [
        ("berrymed", five_bytes(127, 255)),
        ("berrymed", five_bytes(0, 0)),
        ("cms50", b"\x85\x32\x17\x50\x61"),
        ("cms50", b"\x85\x32\x27\x50\x61"),
        ("contec", contec(127, 255)),
        ("contec", bytes.fromhex("01 E2 84 93 92 BC E3 FF FF")),
        ("nonin", nonin(127, 511)),
        ("nonin", b"\xa0\x50\x61\x00"),
        ("nonin", b"\x84\x50\x61\x00"),
        ("masimo", b"01/01/20 22:47:45 SN=1 SPO2=---% BPM=--- PI=--.--% EXC=000800\r\n"),
        *[("masimo", masimo(97, 80, mask)) for mask in (0x1, 0x2, 0x8)],
    ],
)
def test_codes_for_no_value_never_become_numbers(name, packet):
    assert set(readings(name, packet * 10)) == {NOTHING}


def test_a_contec_that_says_spo2_is_dropping_is_believed():
    assert set(readings("cms50", five_bytes(70, 90, 0x20) * 10)) == {(70, 90)}


def test_masimo_fields_are_found_by_their_keys():
    assert readings("masimo", b"BPM=140 SPCO=--% SPO2=093% DESAT=--\r\n") == [(93, 140)]


@each_protocol
def test_a_quick_fall_is_followed_all_the_way(name):
    fall = b"".join(PACKETS[name](spo2, 100) * 2 for spo2 in [*range(98, 58, -4), *[60] * 5])
    assert [spo2 for spo2, _ in readings(name, fall)][-8:] == [60] * 8


@pytest.mark.parametrize("name", ["berrymed", "cms50", "contec", "nonin"])
def test_one_damaged_packet_is_not_believed(name):
    good = PACKETS[name](98, 120) * 10
    assert set(readings(name, good + PACKETS[name](34, 120) + good)) == {(98, 120)}


@each_protocol
def test_noise_gives_no_number(name):
    assert set(readings(name, Random(1).randbytes(200_000))) <= {NOTHING}


@each_protocol
def test_no_other_protocol_gives_a_number(name):
    for packet in set(PACKETS.values()) - {PACKETS[name]}:
        assert readings(name, packet(97, 130) * 50) == []


@each_protocol
@settings(max_examples=60)
@given(data=st.data())
def test_a_parser_recovers_from_any_garbage_however_it_is_split(name, data):
    packet = PACKETS[name](91, 150)
    scraps = st.binary(max_size=300) | st.slices(len(packet)).map(packet.__getitem__)
    stream = b"".join(data.draw(st.lists(scraps, max_size=8))) + packet * 12
    size, parser = data.draw(st.integers(1, 64)), Parser(PROTOCOLS[name])
    found = [r for at in range(0, len(stream), size) for r in parser.feed(stream[at : at + size])]
    assert found[-4:] == [(91, 150)] * 4
    assert all(spo2 is None or 0 < spo2 <= 100 for spo2, _ in found)
