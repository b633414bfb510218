"""The times in an oximeter's export."""

import tracemalloc
from datetime import datetime, timedelta

import pytest

from apnea_edge.errors import InputError
from apnea_edge.recordings.polygraphy import table
from apnea_edge.recordings.polygraphy.clock import Clock, read_clock
from apnea_edge.recordings.polygraphy.recording import read_oximetry

EVE = datetime(2020, 10, 31, 23, 59, 30)
SPO2 = [90 + row % 9 for row in range(60)]
HEADER = "Date,Time,SpO2(%),PR(bpm)"


@pytest.fixture
def read(tmp_path):
    def read(lines, encoding="utf-8", end="\n"):
        (path := tmp_path / "export.csv").write_text("\n".join(lines) + end, encoding)
        return read_oximetry(path)

    return read


def rows(start=EVE, spelling="%m/%d/%Y,%I:%M:%S %p", leap_s=0):
    """The clock leaps after 30 s."""
    moments = (start + timedelta(seconds=row + leap_s * (row >= 30)) for row in range(60))
    return [f"{moment:{spelling}},{spo2},62" for moment, spo2 in zip(moments, SPO2, strict=True)]


@pytest.mark.parametrize(
    ("spelling", "words", "encoding"),
    [
        ("%Y/%m/%d,%p %I:%M:%S", {}, "utf-8"),
        ("%Y/%m/%d,%p %I:%M:%S", {"PM": "下午", "AM": "上午"}, "gbk"),
        ("%d/%m/%Y,%I:%M:%S %p", {"PM": "p. m.", "AM": "a. m."}, "utf-8"),
        ("%Y年%m月%d日,%H時%M分%S秒", {}, "utf-8"),
        ("%Y年%m月%d日,%H時%M分%S秒", {}, "cp932"),
        ("%b %d %Y,%H:%M:%S", {"Oct": "Okt."}, "utf-8"),
        ("%d %b %Y,%H.%M.%S", {"Oct": "ottobre"}, "utf-8"),
    ],
)
def test_times_in_other_languages(read, caplog, spelling, words, encoding):
    text = "\n".join(rows(spelling=spelling))
    for english, other in words.items():
        text = text.replace(english, other)
    recording = read([HEADER, text], encoding)
    assert (recording.spo2.tolist(), recording.clock) == (SPO2, Clock.at(EVE))
    assert not caplog.text


@pytest.mark.parametrize(
    ("leap_s", "words"), [(-3600, "back by 3600"), (-3, "back by 3"), (3600, "forward by 3600")]
)
def test_a_clock_that_is_set_is_bridged_with_a_warning(read, caplog, leap_s, words):
    assert (
        read([HEADER, *rows(datetime(2020, 3, 8, 1, 59, 30), leap_s=leap_s)]).spo2.tolist() == SPO2
    )
    assert f"line 32: the clock goes {words} s" in caplog.text


def test_any_other_leap_forward_is_a_gap(read, caplog):
    spo2 = read([HEADER, *rows(datetime(2020, 3, 8, 1, 20), leap_s=3600)]).spo2
    assert spo2[3630:].tolist() == SPO2[30:]
    assert "line 32: it comes after a gap" in caplog.text


def test_a_last_row_that_is_cut_off_is_left_out(read, caplog):
    for length in range(1, len(rows()[-1])):
        caplog.clear()
        recording = read([HEADER, *rows()[:-1], rows()[-1][:length]], end="")
        assert (recording.spo2.tolist(), set(recording.pulse)) == (SPO2[:-1], {62})
        assert "its last row is cut off" in caplog.text


@pytest.mark.parametrize("units", ["mm/dd/yyyy,hh:mm:ss,%,bpm", ",,%,1/min", ",,-,-"])
def test_a_row_of_units_is_skipped(read, units):
    assert read([HEADER, units, *rows()]).spo2.tolist() == SPO2


@pytest.mark.parametrize("row", [0, 1, 59])
def test_a_bad_time_is_blamed_on_its_own_line(read, monkeypatch, row):
    monkeypatch.setattr(table, "BLOCK_CHARACTERS", 300)
    lines = rows()
    lines[row] = "10/31/2020,25:61:00,97,62"
    with pytest.raises(InputError, match=f"line {row + 4}: .*25:61:00"):
        read(["Night 1", "", HEADER, *lines])


def test_memory_is_near_the_size_of_the_numbers(read, tmp_path, monkeypatch):
    monkeypatch.setattr(table, "BLOCK_CHARACTERS", 2**13)
    count = 30_000
    read([HEADER, *(f"{EVE + timedelta(seconds=t):%F,%T},97,62" for t in range(count))])
    tracemalloc.start()
    try:
        assert len(read_oximetry(tmp_path / "export.csv").spo2) == count
        assert tracemalloc.get_traced_memory()[1] < 4 * (3 * 8 * count)
    finally:
        tracemalloc.stop()


def test_too_many_rows_are_refused(tmp_path):
    (path := tmp_path / "export.csv").write_text("time_s,spo2\n" + "0,97\n" * 11)
    with pytest.raises(InputError, match="more than 10 rows"):
        table.Table(path, lambda labels: "spo2" in labels, "SpO2", max_rows=10).cells([0])


@pytest.mark.parametrize("text", ["23:30", "11:30 pm", "PM 11:30:00", "23h30", "23時30分"])
def test_a_typed_time(text):
    assert read_clock(text) == Clock(23.5 * 3600)
