"""What is written down for hubs agrees with what is sent."""

import json
from pathlib import Path
from typing import get_args

import jsonschema
import msgspec
import pytest

from apnea_edge.events import Alarm, AlarmName, Arming, Event, Oximetry, RespiratoryEvent, Severity
from apnea_edge.outputs.mqtt.discovery import announcements
from apnea_edge.outputs.mqtt.overview import Overview
from apnea_edge.settings.schema import OximeterSettings, PageSettings, Settings
from tools.hub import schema

MANUAL = (Path(__file__).parents[3] / "docs/mqtt.md").read_text(encoding="utf-8")


def shown(*events, t=0, has_oximeter=True):
    overview = Overview(has_oximeter)
    for event in (*(Alarm(0, name, False, "low") for name in get_args(AlarmName)), *events):
        overview.note(event)
    overview.note(Arming(0, "watching", "started", "restart"))
    overview.sample(t, fps=None, board={})
    return overview.content(sounding=False)


def test_the_schema_is_that_of_the_types():
    written = json.loads(schema.FILE.read_text())
    assert written == schema.schema(), "run: python -m tools.hub schema"
    alarm = msgspec.to_builtins(Alarm(1, "apnea", True, "high", late=True))
    jsonschema.validate(alarm, written)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(alarm | {"name": "hiccups"}, written)


def test_the_manual_names_every_event_and_field():
    names = set(shown())
    for kind in get_args(Event):
        names |= {kind.__struct_config__.tag, *kind.__struct_fields__}
    assert {name for name in names if f"`{name}`" not in MANUAL} == set()


def test_every_sensor_reads_a_field_of_the_overview_and_expires():
    settings = Settings(oximeter=OximeterSettings(port="auto"))
    configs = {each.topic: json.loads(each.payload) for each in announcements(settings)}
    sensors = [config for topic, config in configs.items() if "sensor/" in topic]
    fields = {each["value_template"].split()[1].removeprefix("value_json.") for each in sensors}
    alarms = {f"alarms.{name}.active" for name in get_args(AlarmName)}
    assert alarms | {"spo2", "pulse_bpm", "last_event_cause"} <= fields <= alarms | set(shown())
    assert {each["expire_after"] for each in sensors} == {30}
    assert len({each["unique_id"] for each in configs.values()}) == len(configs)
    assert len(announcements(Settings())) == len(configs) - 2


@pytest.mark.parametrize(
    ("page", "link"),
    [
        (PageSettings(), None),
        (PageSettings(password="x"), "http://apnea-edge.local:8080/"),
        (PageSettings(password="x", address="127.0.0.1", port=81), "http://127.0.0.1:81/"),
        (PageSettings(password="x", address="::1"), "http://[::1]:8080/"),
    ],
)
def test_the_device_links_to_its_page_if_it_has_one(monkeypatch, page, link):
    monkeypatch.setattr("socket.gethostname", lambda: "apnea-edge")
    devices = [json.loads(each.payload)["device"] for each in announcements(Settings(page=page))]
    assert {each.get("configuration_url") for each in devices} == {link}


def test_what_was_not_measured_is_never_shown_as_well():
    assert shown(Oximetry(0, 97, 130), t=10)["spo2"] == 97
    assert shown(Oximetry(0, 97, 130), t=20)["spo2"] is None
    assert shown(Severity(200, 200, 0, observed_s=150))["severity"] == 0
    assert shown(Severity(200, 200, 0, observed_s=0))["severity"] is None
    assert shown()["alarms"]["low_spo2"]["active"] is False
    assert shown(has_oximeter=False)["alarms"]["low_spo2"]["active"] is None


def test_a_cause_is_shown_with_its_caveat():
    scored = RespiratoryEvent(0, 12, "apnea", "obstructive", None)
    assert shown(scored)["last_event_cause"] == "obstructive"
    (cause,) = (each for each in announcements(Settings()) if "last_event_cause" in each.topic)
    assert "only simulation" in json.loads(cause.payload)["name"]
