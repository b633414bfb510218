"""EDF files as real devices write them."""

from datetime import time

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose

from apnea_edge.errors import InputError
from apnea_edge.recordings.polygraphy import edf
from apnea_edge.recordings.polygraphy.recording import read_recording
from apnea_edge.settings.profiles import ADULT

T = np.arange(3000) / 10
BREATH, SPO2, PULSE = np.sin(np.pi * T / 2), np.repeat(97.0 - np.arange(300) % 5, 10), 0 * T + 62
USUAL = {"Chest": BREATH, "Abdomen": BREATH / 2, "SpO2": SPO2, "Pulse": PULSE}


@pytest.fixture
def saved(tmp_path):
    def saved(channels=USUAL, header=lambda header: header, kind=(edfio.Edf, edfio.EdfSignal)):
        signals = [
            kind[1](values, 10, label=label, physical_range=(-1.5, max(values.max(), 1.5)))
            for label, values in channels.items()
        ]
        data, size = kind[0](signals, starttime=time(22)).to_bytes(), 256 * (len(signals) + 1)
        (path := tmp_path / "night.rec").write_bytes(header(data[:size]) + data[size:])
        return path

    return saved


def assert_usual(path):
    effort, spo2, pulse, _, taken = read_recording(path, ADULT)
    assert_allclose(effort, 1.5 * BREATH, atol=0.08)
    assert_allclose([spo2, pulse], [SPO2[::10], PULSE[::10]])
    return taken


@pytest.mark.parametrize(
    "flaw",
    [
        lambda header: header.replace(b"1.5", b"1,5"),
        lambda header: header.replace(b" ", b"\0"),
        lambda header: header[:168] + b" " * 16 + header[184:],
        lambda header: header[:236] + b"-1      " + header[244:],
    ],
    ids=["decimal commas", "NUL padding", "no start", "records not counted"],
)
def test_a_flawed_header_is_read(saved, caplog, flaw):
    assert_usual(saved(header=flaw))
    assert not caplog.text


def test_bdf_is_read(saved):
    assert_usual(saved(kind=(edfio.Bdf, edfio.BdfSignal)))


def test_the_joins_between_pieces_leave_no_mark(saved, monkeypatch):
    monkeypatch.setattr(edf, "PIECE_BYTES", 1000)
    assert_usual(saved())


def test_a_file_that_is_cut_off_is_read_up_to_the_cut(saved, caplog):
    path = saved()
    path.write_bytes(path.read_bytes()[:-100])
    assert len(read_recording(path, ADULT).spo2) == 298
    assert "holds 298 records, but states 300" in caplog.text


@pytest.mark.parametrize(
    ("spo2", "pulse"), [("SpO2", "H.R."), ("SpO2.1s", "Pulse.1s"), ("SAO2", "Heart_Rate")]
)
def test_a_signal_is_told_from_the_channels_about_it(saved, spo2, pulse):
    others = {"SpO2 Status": 0 * T + 1, "Pulse Waveform": BREATH, "Chest ECG": BREATH}
    path = saved(others | {"Chest": 1.5 * BREATH, spo2: SPO2, pulse: PULSE})
    assert assert_usual(path) == {"effort": "'Chest'", "SpO2": repr(spo2), "pulse": repr(pulse)}


@pytest.mark.parametrize("spo2", [0 * T, 0 * T + 3, 0 * T + 127])
def test_spo2_that_cannot_be_used_is_warned_of(saved, caplog, spo2):
    assert np.isnan(read_recording(saved(USUAL | {"SpO2": spo2}), ADULT).spo2).all()
    assert "no valid SpO2 reading under 'SpO2'" in caplog.text


def test_limits_that_cannot_be_read_are_not_guessed(saved):
    with pytest.raises(InputError, match="is damaged"):
        read_recording(saved(header=lambda header: header.replace(b"-1.5", b"????")), ADULT)


def test_a_reversed_belt_is_turned_round(saved, caplog):
    assert assert_usual(saved(USUAL | {"Abdomen": -BREATH / 2}))["effort"] == "'Chest' - 'Abdomen'"
    assert "taken to be reversed" in caplog.text


@pytest.mark.parametrize("wiring", [1, -1])
def test_true_opposition_still_cancels(saved, caplog, wiring):
    blocked = (T >= 100) & (T < 160)
    belts = {"Chest": BREATH, "Abdomen": wiring * np.where(blocked, -BREATH, BREATH)}
    effort = read_recording(saved(belts), ADULT).effort
    assert (np.ptp(effort[1020:1580]), np.ptp(effort[:980])) == pytest.approx((0, 4), abs=0.05)
    assert ("reversed" in caplog.text) == (wiring < 0)
