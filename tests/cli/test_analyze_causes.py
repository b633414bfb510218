import json

import pytest
from click.testing import CliRunner
from pytest import approx

from apnea_edge.cli.analyze import analyze
from apnea_edge.events import Alarm
from apnea_edge.sim.patient import Patient
from tools.harness.timeline import watch


@pytest.fixture(scope="module")
def night():
    patient = Patient(size=(256, 192), noise=2).rests(14).obstructed(14).rests(12)
    return patient.central(22).rests(12).mixed(8, 9).rests(6)


def test_analyze_tells_all_three_causes_and_changes_no_alarm(night, tmp_path):
    video, report = night.save(tmp_path / "night.mkv"), tmp_path / "night.html"
    result = CliRunner().invoke(analyze, [str(video), "--json", "--report", str(report)])
    events = [json.loads(line) for line in result.stdout.splitlines()]

    apneas = [event for event in events if event["type"] == "respiratory_event"]
    assert [each["cause"] for each in apneas] == ["obstructive", "central", "mixed"]
    for found, truth in zip(apneas, night.apneas, strict=True):
        assert (found["t"], found["t"] + found["duration_s"]) == approx(truth[:2], abs=2)

    page = report.read_text().lower()
    assert all(word in page for word in ("obstructive", "central", "mixed", "simulation"))

    alarms = [(e["t"], e["name"], e["active"]) for e in events if e["type"] == "alarm"]
    without_causes = watch(night)
    assert "apnea" in without_causes.alarms()
    assert alarms == [(each.t, each.name, each.active) for each in without_causes.of(Alarm)]
