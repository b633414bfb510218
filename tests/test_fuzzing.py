"""Damage to what this project's own parsers read ends in a result or an InputError.

Set APNEA_EDGE_FUZZ to the number of rounds for a longer search. The oximeters' parsers are
searched in `devices/oximeters/test_protocols.py` too, for what they make of the bytes that follow.
"""

import os
import re
from random import Random

import edfio
import numpy as np
import pytest

from apnea_edge.devices.oximeters.protocols import PROTOCOLS, Parser
from apnea_edge.errors import InputError
from apnea_edge.recordings.polygraphy.clock import read_clock
from apnea_edge.recordings.polygraphy.hypnogram import read_hypnogram
from apnea_edge.recordings.polygraphy.recording import read_recording
from apnea_edge.settings import toml_file
from apnea_edge.settings.profiles import ADULT
from tests.oximeters import PACKETS

ROUNDS = int(os.environ.get("APNEA_EDGE_FUZZ", "150"))
JUNK = [
    *(each.encode() for each in ",;\t\n\r\"'\0 .:-+/#=[]{}TZ09时٣²\ufeff"),
    *(b"nan", b"inf", b"-1", b"1e308", b"1e-320", b"9" * 30, b"99999", b"PM", b"+23:59", b"\xff"),
]


def table(header, row):
    return "\n".join([header, *map(row.format, range(10, 22))]).encode()


def signals(path):
    return read_recording(path, ADULT)


def clock(path):
    return str(read_clock(path.read_bytes().decode(errors="surrogateescape")))


def edf():
    belt = edfio.EdfSignal(np.sin(np.arange(8.0)), 2, label="Chest")
    return edfio.Edf([belt], annotations=[edfio.EdfAnnotation(0, 30, "Sleep stage 2")]).to_bytes()


SAMPLES = {
    "seconds": (signals, table("time_s,chest,abdomen,spo2", "{0},0.{0},1.{0},97")),
    "unix": (signals, table("timestamp;effort;SpO2;HR", "16000000{0}000;0,{0};97;60")),
    "dates": (signals, table("Date,Time,SpO2,PR", "1/2/2020,11:59:{} PM,97,60")),
    "zones": (signals, table("time,spo2", "2020-01-31T23:59:{}.5+01:00,97")),
    "stages": (read_hypnogram, table("onset,duration,stage", "{}0,10,N2")),
    "epochs": (read_hypnogram, table("epoch,stage", "{},R")),
    "staged clock": (read_hypnogram, table("time,stage", "Okt 31 2020 23:{}:00,N1")),
    "edf": (signals, edf()),
    "edf stages": (read_hypnogram, edf()),
    "clock": (clock, b"2020-01-31T23:59:58.5+01:00"),
    "spoken clock": (clock, b"Jan 31, 2020 11:59 p.m."),
    "settings": (
        toml_file.load,
        b'device_id = "a"\n[alarms]\napnea_s = 18\n[pins]\nled = 5\n[mqtt]\nurl = "mqtt://a:1"',
    ),
}


def damaged(data, random):
    for _ in range(random.choice([1, 1, 2, 5])):
        at, junk = random.randrange(len(data) + 1), random.choice(JUNK)
        word = random.choice(re.findall(rb"\w+", data) or [b"0"])
        data = random.choice(
            [
                data[:at] + junk + data[at:],
                data[:at] + junk + data[at + len(junk) :],
                data[:at] + random.randbytes(1) + data[at + 1 :],
                data[:at] + data[random.randrange(len(data) + 1) :],
                data.replace(word, junk, random.choice([1, -1])),
            ]
        )
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    (read, whole), path, refused = SAMPLES[name], tmp_path / "damaged", 0
    path.write_bytes(whole)
    read(path)
    for seed in range(ROUNDS):
        path.write_bytes(data := damaged(whole, Random(seed)))
        try:
            read(path)
        except InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"seed {seed}: {data!r}")
            raise
    assert 0 < refused < ROUNDS


@pytest.mark.parametrize("name", PROTOCOLS)
def test_damaged_oximeter_bytes_give_only_possible_readings(name):
    parser, whole = Parser(PROTOCOLS[name]), PACKETS[name](91, 150) * 12
    found = {each for seed in range(ROUNDS) for each in parser.feed(damaged(whole, Random(seed)))}
    assert (91, 150) in found
    assert all(spo2 is None or 0 < spo2 <= 100 for spo2, _ in found)
