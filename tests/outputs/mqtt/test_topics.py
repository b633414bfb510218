import json
import shutil
import subprocess
import sys
from types import SimpleNamespace
from typing import get_args

import pytest

from apnea_edge.events import (
    AlarmName,
    Breath,
    Movement,
    Oximetry,
    Pause,
    RespiratoryEvent,
    Severity,
    State,
)
from apnea_edge.sim import Crib
from tools.hub._mosquitto import HOST, wait_for

ALARM_TOPICS = {f"alarm/{name}" for name in get_args(AlarmName)}
# The command at 100 times the speed, waiting for its frames however slow the machine is.
FAST_RUN = """
from functools import partialmethod
from apnea_edge.cli import main
from apnea_edge.monitor import loop, service
from apnea_edge.monitor.parts.camera import capture
loop.Loop.__init__ = partialmethod(loop.Loop.__init__, speed=100)
capture.WAITING_FRAMES = 10_000
service.Service._keep_time = lambda *_: None
main()
"""


def own(subscriber):
    prefix = "apnea_edge/crib/"
    return [
        (m.topic.removeprefix(prefix), m) for m in subscriber.heard if m.topic.startswith(prefix)
    ]


def test_each_topic_has_its_qos_and_retention(start, listen):
    early, monitor = listen(), start()
    monitor.says(Breath(0, None), State(0, "breathing", 40), Oximetry(0, 97, 130), Pause(0, 4))
    monitor.says(Movement(0, 2, "body"), RespiratoryEvent(0, 12, "apnea", "central", None))
    monitor.says(Severity(200, 200, 0, 200))
    monitor.alarm("apnea")
    monitor.runs(5)
    monitor.stop()
    wait_for(lambda: "offline" in early.on("availability"))

    retained = {"availability", "arming", "state", "severity"} | ALARM_TOPICS
    assert {(topic, message.qos) for topic, message in own(early)} == {
        *((topic, 1) for topic in [*retained, "event"]),
        *((topic, 0) for topic in ["breath", "oximetry", "health", "overview"]),
    }
    logged = [event["type"] for event in early.on("event")]
    assert logged == ["pause", "movement", "respiratory_event", "alarm"]

    late = listen()
    late.send("the/end", "")
    wait_for(lambda: late.on("end"))
    assert {topic for topic, _ in own(late)} == retained
    assert late.on("availability") == ["offline"]


def test_an_earlier_runs_alarm_is_put_right_before_the_monitor_is_online(online, listen):
    first = online()
    first.alarm("apnea")
    first.stop()
    hub = listen()
    second = online()
    wait_for(lambda: "online" in hub.on("availability"))

    stale, fresh = hub.on("alarm/apnea")
    assert (stale["active"], fresh["active"]) == (True, False)
    assert fresh["run_id"] == second.service.run_id
    order = [topic for topic, message in own(hub) if not message.retained]
    assert set(order[: order.index("availability")]) >= ALARM_TOPICS | {"overview"}


def test_oximetry_goes_out_every_10_s_and_health_every_60(online, listen):
    monitor, hub = online(), listen()
    monitor.service.add_reporter(
        SimpleNamespace(name="board", report=lambda: {"temperature_c": 51.5})
    )
    monitor.service.add_reporter(SimpleNamespace(name="broken", report=lambda: 1 / 0))
    monitor.service.add_reporter(SimpleNamespace(name="odd", report=object))
    for second in range(125):
        monitor.says(Oximetry(second, 97, 130))
        monitor.runs(1)
    monitor.stop()
    wait_for(lambda: "offline" in hub.on("availability"))

    assert [reading["t"] for reading in hub.on("oximetry")] == list(range(0, 125, 10))
    health = hub.on("health")
    assert [each["t"] for each in health] == [5, 65, 125]
    assert health[0]["parts"]["board"] == {"temperature_c": 51.5}
    assert health[0]["parts"]["broken"] is health[0]["parts"]["odd"] is None


def test_run_delivers_a_file_to_mosquitto_sub_from_first_event_to_last(broker, listen, tmp_path):
    if not shutil.which("mosquitto_sub"):
        pytest.skip("needs mosquitto_sub")
    video = (
        Crib(size=(160, 120), fps=8).breathes(25).pauses(30).breathes(147).save(tmp_path / "a.mkv")
    )
    listen().send("apnea_edge/crib/ready", "1", retain=True)
    subscribe = ["mosquitto_sub", "-h", HOST, "-p", str(broker.port), "-t", "apnea_edge/crib/#"]
    with subprocess.Popen([*subscribe, "-v", "-W", "600"], stdout=subprocess.PIPE) as sub:
        try:
            assert b"ready" in sub.stdout.readline()
            run = [
                "run",
                "--source",
                video,
                "--mqtt",
                broker.url,
                "--state-dir",
                tmp_path,
                "--json",
            ]
            printed = subprocess.check_output([sys.executable, "-c", FAST_RUN, *run], timeout=500)
            lines = list(iter(sub.stdout.readline, b"apnea_edge/crib/availability offline\n"))
        finally:
            sub.kill()

    payloads = [json.loads(line[line.index(b"{") :]) for line in lines if b"{" in line]
    received = {each["seq"]: each | {"late": None} for each in payloads if each.get("seq")}
    events = [e for e in map(json.loads, printed.splitlines()) if e["type"] != "infant"]
    assert [received.get(event["seq"]) for event in events] == [e | {"late": None} for e in events]
    assert events[-1]["type"] == "summary"
    assert sum(bool(event.get("interval_ms")) for event in events) > 80
    assert [event["pauses"] for event in events if event["type"] == "severity"] == [1]
    assert [event["active"] for event in events if event.get("name") == "apnea"] == [True, False]
