import json
from datetime import datetime

import click
import edfio
import pytest
from click.testing import CliRunner

from apnea_edge.cli import commands
from apnea_edge.errors import InputError
from apnea_edge.events import State
from apnea_edge.outputs.history import database
from apnea_edge.sim import Crib

EVENING = datetime(2020, 3, 14, 20)


@pytest.fixture
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with database.write(tmp_path) as file:
        run = database.Run("a", "crib", "infant", EVENING.timestamp(), 36 * 3600)
        file.add(run, [State(t, "breathing", 40, seq=t) for t in range(0, 36 * 3600, 600)], [])

    def invoke(*words):
        words = ["report", "--state-dir", ".", *words]
        CliRunner().invoke(commands, words, standalone_mode=False, catch_exceptions=False)

    return invoke


def test_the_page_is_named_for_the_evening(report, tmp_path):
    report()
    assert "20:00 to Mon 16 Mar, 08:00" in (tmp_path / "night-2020-03-15.html").read_text()
    report("--until", "2020-03-15 07:00", "--hours", "9")
    assert "22:00 to Sun 15 Mar, 07:00" in (tmp_path / "night-2020-03-14.html").read_text()


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["--html", database.FILE], "must end in .html"),
        (["--csv", "nowhere/a.csv"], "no folder nowhere"),
        (["--hours", "25"], "range"),
        (["--until", "7:00"], "nothing was recorded then"),
        (["--until", "0001-01-01 00:00"], "out of range"),
        (["--state-dir", "elsewhere"], "holds no history"),
    ],
)
def test_bad_input_is_refused_with_its_cause(report, tmp_path, words, reason):
    with pytest.raises((click.UsageError, InputError), match=reason):
        report(*words)
    assert [path.name for path in tmp_path.iterdir()] == [database.FILE]


def test_analyze_writes_the_same_page_and_an_edf(tmp_path):
    clip = Crib().breathes(12).pauses(6).breathes(4).save(tmp_path / "<b>&.mkv")
    html, edf = tmp_path / "a.html", tmp_path / "a.edf"
    words = ["analyze", str(clip), "--json", "--report", html, "--edf", edf]
    result = CliRunner().invoke(commands, words, catch_exceptions=False)
    [pause] = (e for e in map(json.loads, result.stdout.splitlines()) if e["type"] == "pause")
    assert "&lt;b&gt;&amp;.mkv" in html.read_text()
    assert f"The waveform around a pause of {pause['duration_s']:.1f} s" in html.read_text()
    chest = edfio.read_edf(edf).get_signal("Resp chest").data
    assert chest[60:110].std() > 5 * chest[130:170].std() > 0

    html.unlink()
    html.symlink_to(clip)
    assert "also an input" in str(CliRunner().invoke(commands, words).exception)
