from datetime import date, datetime, timedelta

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from apnea_edge.errors import InputError
from apnea_edge.recordings.polygraphy.clock import Clock
from apnea_edge.recordings.polygraphy.recording import read_oximetry, read_recording
from apnea_edge.settings.profiles import ADULT, INFANT

PLAIN = "time_s,spo2,pulse\n0.0,97.5,130\n1.0,96.0,131\n2.0,127,255\n3.0,--,--\n4.0,88.0,90\n"
SPO2, PULSE = [97.5, 96, np.nan, np.nan, 88], [130, 131, np.nan, np.nan, 90]
EVE = datetime(2020, 1, 31, 23, 59, 58)


@pytest.fixture
def save(tmp_path):
    def save(content):
        (path := tmp_path / "file.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return path

    return save


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN,
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAIN.replace("\n", "\r"),
        "Nuit d'été, lit 2\n\n".encode("cp1252") + PLAIN.encode(),
        PLAIN.replace("pulse\n", "pulse\ns,%,bpm\n# probe on the left foot\n"),
        "sep=;\n" + PLAIN.replace(",", " ; "),
        PLAIN.replace("\n", ",\n\n,,,\n"),
        PLAIN.replace("97.5", '"97,5"').replace("96.0", "96 %"),
        PLAIN.replace("1.0,", "1.0 s,").replace("131", "131 bpm"),
        PLAIN.replace("97.5", "\uff19\uff17\uff0e\uff15"),
        f"```\n{PLAIN}```\n",
        PLAIN.replace("time_s,spo2,pulse", "Time (s),SpO₂ (%),Pulse Rate (bpm)"),
        "\n".join([PLAIN.splitlines()[0], *PLAIN.splitlines()[:0:-1]]),
    ],
)
def test_a_file_reads_the_same_however_it_was_saved(save, saved):
    _, spo2, pulse, clock, _ = read_oximetry(save(saved))
    assert_array_equal([spo2, pulse], [SPO2, PULSE])
    assert clock is None


@pytest.mark.parametrize(
    ("header", "spelling"),
    [
        ("Time", "%H:%M:%S %b %d %Y"),
        ("DATE,TIME", "%Y-%m-%d, %H:%M:%S"),
        ("DATE,TIME", "%m/%d/%y,%I:%M:%S %p"),
        ("DATE,TIME", "%Y-%m-%d 00:00:00,%H:%M:%S"),
        ("DATE,TIME", "2020-01-31,%H:%M:%S"),
        ("DATE,TIME", "43861,%H:%M:%S"),
        ("Time", "%d.%m.%Y %H:%M:%S"),
        ("Time", '"%A, %B %d, %Y %I:%M:%S%p"'),
        ("Timestamp", "%Y-%m-%dT%H:%M:%S.000"),
        ("Time", "%H:%M:%S"),
    ],
)
def test_clock_times_run_on_through_midnight(save, header, spelling):
    rows = [f"{EVE + timedelta(seconds=4 * row):{spelling}},{90 + row},80,0" for row in range(3)]
    path = save("\n".join([f"{header},Oxygen Level,Pulse Rate,O2 Reminder", *rows]))
    _, spo2, _, clock, _ = read_oximetry(path)
    assert spo2.tolist() == [90] * 4 + [91] * 4 + [92] * 4
    assert clock.since(Clock.at(EVE - timedelta(minutes=5))) == 300


@pytest.mark.parametrize("day", [datetime(2020, 1, 2, 22), datetime(2020, 2, 1, 22)])
def test_a_date_that_reads_two_ways_is_settled_by_the_recording(save, day):
    clock = read_oximetry(save("Time,SpO2\n01/02/2020 22:00:10,97\n01/02/2020 22:00:11,97")).clock
    assert clock.since(Clock.at(day)) == 10


def test_a_change_of_zone_moves_no_reading(save):
    path = save("time,spo2\n2020-10-25T02:59:59+02:00,97\n2020-10-25T02:00:00+01:00,96")
    assert read_oximetry(path).spo2.tolist() == [97, 96]


def test_a_reading_does_not_outlast_a_gap(save):
    spo2 = read_oximetry(save("time_s,spo2\n0,0.97\n1,0.96\n2,0.95\n8,0.9")).spo2
    assert_array_equal(spo2, [97, 96, 95, 95, *[np.nan] * 4, 90])


@pytest.mark.parametrize(
    "text",
    [
        'time_s,spo2\n998,97\n999,96\n"1,000",95',
        "time_s;spo2\n998;97\n999;96\n1.000;95",
        "time_s;spo2\n998.000;97.000\n999.000;96.000\n1000.000;95.000",
    ],
)
def test_thousands_are_told_from_decimals(save, text):
    assert read_oximetry(save(text)).spo2[998:].tolist() == [97, 96, 95]


def test_a_point_beside_a_whole_100_percent_is_a_decimal_one(save):
    assert read_oximetry(save("time_s;spo2\n0;100\n1;97.125")).spo2.tolist() == [100, 97.1]


def test_a_pulse_that_cannot_be_used_is_warned_of(save, caplog):
    read_oximetry(save("time_s,spo2,pulse\n0,97,\n1,97,0"))
    assert "no valid pulse under 'pulse'" in caplog.text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("time_s,spo2\n", "no rows"),
        ("0,97,60\n1,97,60", "needs a header row"),
        (b"PK\3\4...", "save it as CSV"),
        (bytes(range(256)) * 20, "needs a header row"),
        ("time_s,spo2\n0,97\n1,low", "'low' under 'spo2' is no number"),
        ("time_s,spo2\n#DIV/0!,97\n1,97", "is no number"),
        ("time_s,spo2\n0,97,5\n1,96,5", "line 2: 3 values under 2 headings"),
        ("time_s,spo2\n0,97\n5,97\n2,97", "line 4: time runs back by 3 s"),
        ("time_s,spo2\n0,97\n,97", "line 3: it has no time"),
        ("time_s,spo2\n0,97\n1e300,97", "more than 7 days"),
        ("time_s,spo2\n0,0\n1,127", "no valid SpO2"),
        ("Time,SpO2\n22:20,97\n22:20,97\n22:21,97", "lost seconds"),
        ("Time,SpO2\n22:20:01,97\nsoon,97", "'soon' is no time of day"),
        ("Time,SpO2\n22:20:01 Mai 45 2020,97", "line 2: cannot read the date"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_oximetry(save(content))


def test_effort_at_one_moment_is_refused(save):
    with pytest.raises(InputError, match="never moves on"):
        read_recording(save("time_s,effort\n21,0.5\n"), ADULT)


def test_uneven_milliseconds_are_put_on_the_grid_and_a_gap_stays_one(save):
    t = np.cumsum(np.random.default_rng(0).choice([0.067, 0.067, 0.067, 0.2], 300)) - 0.067
    t = t[(t < 10) | (t > 15)] - t[0]
    rows = "".join(f"{8e7 + 1000 * each:.1f},{np.sin(each):.4f}\n" for each in t)
    effort = read_recording(save("timestamp,displacement\n" + rows), ADULT).effort
    assert np.isnan(effort[105:145]).all()
    assert_allclose(effort[155:250], np.sin(np.arange(155, 250) / 10), atol=0.01)


def test_effort_that_was_not_measured_is_missing_and_not_flat(save):
    rows = "".join(f"{at / 10},{at % 7 * (at < 50)},{int(at < 50)}\n" for at in range(100))
    effort = read_recording(save("time_s,Resp chest,Measured\n" + rows), ADULT).effort
    assert np.isfinite(effort).tolist() == [True] * 50 + [False] * 50


def edf(path, hz=25, **channels):
    t = np.arange(20 * hz) / hz
    signals = [
        edfio.EdfSignal(level * np.sin(t) if level < 50 else level + 0 * t, hz, label=label)
        for label, level in channels.items()
    ]
    recording = edfio.Recording(startdate=date(2020, 1, 31))
    edfio.Edf(signals, recording=recording, starttime=EVE.time()).write(path)
    return path


@pytest.mark.parametrize(
    ("channels", "named", "depth"),
    [
        ({"Flow": 1, "Effort RIP": 2}, [], 2),
        ({"Resp nasal": 1, "THOR RES": 2, "ABDO RES": 4}, [], 6),
        ({"Chest": 1, "Abdomen": 2, "RIPsum": 4}, [], 4),
        ({"Resp Rate": 1, "Resp": 2}, [], 2),
        ({"Chest": 1, "Aux 1": 2, "Aux 2": 4}, ["aux 1", "Aux 2"], 6),
    ],
)
def test_edf_channels_are_found_by_their_usual_labels_or_by_name(tmp_path, channels, named, depth):
    path = edf(tmp_path / "night.rec", SaO2=96, HR=61, **channels)
    effort, spo2, pulse, clock, _ = read_recording(path, ADULT, named)
    assert np.nanmax(effort) == pytest.approx(depth, rel=0.01)
    assert (set(spo2), set(pulse), clock) == ({96}, {61}, Clock.at(EVE))


def test_an_edf_that_cannot_be_scored_says_why(tmp_path):
    path = tmp_path / "night.edf"
    with pytest.raises(InputError, match="but has 'EEG'"):
        read_recording(edf(path, EEG=1), ADULT)
    with pytest.raises(InputError, match="needs 'Belt', but has 'Chest'"):
        read_recording(edf(path, Chest=1), ADULT, ["Belt"])
    with pytest.raises(InputError, match="every 1 s, but the infant profile"):
        read_recording(edf(path, hz=1, Chest=1), INFANT)


def test_no_damage_to_an_edf_header_crashes_the_reader(tmp_path):
    whole, refused = edf(path := tmp_path / "night.edf", Chest=1).read_bytes(), 0
    spoilt = [whole[:size] for size in (0, 100, 300, 512)]
    for junk in b"0       ", b"-1      ", b"x" * 8, b"1e30    ", b"nan     ":
        spoilt += [whole[:at] + junk + whole[at + 8 :] for at in (168, 176, 184, 236, 244, 252)]
        spoilt += [whole[:at] + junk + whole[at + 8 :] for at in (360, 368, 376, 384, 472)]
    for content in spoilt:
        path.write_bytes(content)
        try:
            assert len(read_recording(path, ADULT).effort) > 0
        except InputError:
            refused += 1
    assert refused > len(spoilt) / 3
