import re
from datetime import date, datetime, time, timedelta

import edfio
import msgspec
import pytest
from click.testing import CliRunner
from pytest import approx

from apnea_edge.cli import commands
from apnea_edge.errors import InputError
from apnea_edge.events import Event, Oximetry
from apnea_edge.sim import Crib
from tests.recorded_nights import Study, scored
from tools.harness.timeline import Timeline

STUDY = Study().falls(200, 20, 0.4, drop=4).falls(400, 24, 0, drop=6)


def run(*arguments):
    result = CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def events(*arguments):
    lines = run(*arguments, "--json").splitlines()
    return Timeline(msgspec.json.decode(line, type=Event) for line in lines)


def kinds(*arguments):
    return [
        (kind, drop) for kind, *_, drop in scored(events("score", *arguments, "--profile=adult"))
    ]


@pytest.fixture
def belt(tmp_path):
    signals, day = [edfio.EdfSignal(STUDY.effort, 10, label="Thorax")], date(2020, 1, 1)
    file = edfio.Edf(signals, recording=edfio.Recording(startdate=day), starttime=time(23, 55))
    file.write(tmp_path / "belt.edf")
    return tmp_path / "belt.edf"


def export(folder, start):
    """An oximeter that was put on 150 s into the study, when its clock read `start`."""
    rows = [
        f"{start + timedelta(seconds=t):%H:%M:%S %b %d %Y},{STUDY.spo2[150 + t]:.0f},70"
        for t in range(0, 450, 4)
    ]
    (folder / "ring.csv").write_text("\n".join(["Time,Oxygen Level,Pulse Rate", *rows]))
    return folder / "ring.csv"


def saved(study, folder):
    rows = [f"{t},{e:.3f},{study.spo2[int(t)]}" for t, e in zip(study.t, study.effort, strict=True)]
    (folder / "night.csv").write_text("\n".join(["time_s,effort,spo2", *rows]))
    return folder / "night.csv"


def test_an_effort_signal_alone_gives_breaths_a_rate_and_apneas(belt):
    night = events("score", belt, "--profile=adult")
    assert night.breaths(between=(0, 20)) == approx([2, 6, 10, 14, 18], abs=0.1)
    assert night.summary.rate_bpm == approx(15, abs=0.1)
    assert kinds(belt) == [("apnea", None)]


def test_an_export_is_lined_up_by_the_clock_or_by_an_option(belt, tmp_path):
    both = [("hypopnea", 4), ("apnea", 6)]
    assert kinds(belt, "--spo2", export(tmp_path, datetime(2020, 1, 1, 23, 57, 30))) == both
    wrong = export(tmp_path, datetime(2021, 5, 5, 12))
    assert kinds(belt, "--spo2", wrong, "--spo2-offset", 150) == both
    assert kinds(belt, "--spo2", wrong, "--start", "11:57:30") == both
    with pytest.raises(InputError, match=r"never meet.*--spo2-offset"):
        kinds(belt, "--spo2", wrong)


def test_an_export_alone_gives_a_desaturation_index(tmp_path):
    assert events("score", export(tmp_path, datetime(2020, 1, 1, 22))).summary.odi == approx(
        16, 0.01
    )


def test_the_summary_says_what_the_ahi_is_over(tmp_path):
    hour = Study(3600).falls(200, 20, 0.4, drop=4).falls(2400, 24, 0, drop=6)
    hour.falls(3000, 24, 0, drop=6)
    (tmp_path / "stages.csv").write_text("onset_s,stage\n0,W\n1800,N2\n3570,N2")
    command = "score", saved(hour, tmp_path), "--profile=adult"
    assert "3.0 an hour of observed time" in run(*command)
    assert "4.0 an hour of sleep" in run(*command, "--hypnogram", tmp_path / "stages.csv")


def test_ten_minutes_get_no_hourly_figure_in_words_but_keep_it_in_json(tmp_path):
    command = "score", saved(STUDY, tmp_path), "--profile=adult"
    assert "an hour of" not in run(*command)
    assert re.search("10 min.* is too short for an hourly figure", run(*command))
    summary = events(*command).summary
    assert (summary.ahi, summary.scored_s) == (12, 600)


def test_the_channels_that_were_taken_are_shown(belt, tmp_path):
    assert "effort: 'Thorax'; SpO2: none; pulse: none" in run("score", belt)
    ring = export(tmp_path, datetime(2020, 1, 1, 23, 57, 30))
    assert "SpO2: 'Oxygen Level' of ring.csv" in run("score", belt, "--spo2", ring)


def test_an_export_that_covers_little_of_the_recording_is_warned_of(belt, tmp_path, caplog):
    run("score", belt, "--spo2", export(tmp_path, datetime(2020, 1, 2, 0, 4)))
    assert "ring.csv covers only 1 min" in caplog.text


def test_analyze_scores_a_video_with_its_spo2_and_sounds_the_same_alarms(tmp_path):
    crib = Crib(size=(192, 144)).breathes(30).breathes(9, depth=0.35).breathes(31)
    rows = [f"{t},{80 if 45 <= t < 55 else 97},130" for t in range(70)]
    (tmp_path / "spo2.csv").write_text("\n".join(["time_s,spo2,pulse", *rows]))
    night = events("analyze", crib.save(tmp_path / "crib.mkv"), "--spo2", tmp_path / "spo2.csv")
    assert scored(night) == [("hypopnea", approx(30, abs=2), approx(9, abs=2), 17)]
    assert night.raised("low_spo2") == approx(50, abs=0.2)
    assert night.of(Oximetry)[46].spo2 == 80
