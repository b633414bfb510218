"""What has gone wrong between other devices and their hubs."""

import signal
from itertools import pairwise
from typing import get_args

from apnea_edge.events import AlarmName, Breath, Pause, Severity, State
from apnea_edge.outputs.mqtt import connection, publisher
from tools.hub._mosquitto import wait_for

COMMAND = "apnea_edge/crib/command"


def test_malformed_payloads_leave_publishing_alive(online, listen):
    monitor, hub = online(), listen()
    for junk in (b"", b"\xff\xfe\0", b'{"command": "standby"}', b"standby now", b"x" * 10**6):
        hub.send(COMMAND, junk)
        hub.send("homeassistant/status", junk)
    hub.send(COMMAND, "silence\n")
    monitor.runs_until(lambda: monitor.commands)
    monitor.alarm("apnea")
    wait_for(lambda: hub.on("event"))
    assert monitor.commands == ["silence"]
    assert hub.on("availability") == ["online"]


def test_a_raising_handler_leaves_publishing_alive(online, listen, monkeypatch):
    hub, faults = listen(), [RuntimeError("in a callback of the network thread")]
    delivered = publisher.Publisher._delivered

    def raise_once(*arguments):
        if faults:
            raise faults.pop()
        delivered(*arguments)

    monkeypatch.setattr(publisher.Publisher, "_delivered", raise_once)
    monitor = online()
    monitor.says(Pause(0, 4))
    wait_for(lambda: not faults)
    monitor.alarm("apnea")
    wait_for(lambda: any(event["type"] == "alarm" for event in hub.on("event")))
    assert hub.on("availability")[-1] == "online"


def test_everything_returns_after_an_empty_broker_restart(broker, online, listen):
    monitor = online()
    monitor.says(State(0, "paused", None), Severity(200, 200, 1, 200))
    monitor.alarm("apnea")
    wait_for(lambda: not monitor.broker["waiting"])
    broker.kill()
    broker.start()

    hub = listen()
    wait_for(lambda: hub.on("severity") and hub.on("standby/config"))
    wait_for(lambda: hub.on("availability") and hub.on("state"))
    assert hub.on("availability") == ["online"]
    assert hub.on("state")[0]["state"] == "paused"
    for name in get_args(AlarmName):
        wait_for(lambda name=name: hub.on(f"alarm_{name}/config") and hub.on(f"alarm/{name}"))
        assert hub.on(f"alarm/{name}")[0]["active"] == (name == "apnea")


def test_everything_returns_after_the_hubs_birth_message(online, listen):
    monitor = online()
    monitor.says(State(0, "paused", None))
    monitor.alarm("apnea")
    monitor.says(Pause(0, 4))
    wait_for(lambda: not monitor.broker["waiting"])
    hub = listen()
    hub.send("homeassistant/status", "online")

    def topics(retained):
        return {message.topic for message in hub.heard[:] if message.retained == retained}

    wait_for(lambda: hub.on("overview") and topics(retained=False) >= topics(retained=True))
    assert len(topics(retained=True)) > 30
    assert hub.on("overview")[0]["alarms"]["apnea"]["active"]


def test_a_hub_that_subscribes_after_discovery_soon_has_the_overview(online, listen, monkeypatch):
    monkeypatch.setattr(publisher, "ENCORE_S", 0.05)
    hub = listen()
    online()
    wait_for(lambda: len(hub.on("overview")) == 2)
    assert hub.on("overview")[1]["state"] == "searching"


def test_a_retained_command_is_ignored(online, listen):
    hub = listen()
    for command in ("silence", "standby"):
        hub.send(COMMAND, command, retain=True)
        monitor = online()
        hub.send(COMMAND, "resume")
        monitor.runs_until(lambda monitor=monitor: monitor.commands)
        assert monitor.commands == ["resume"]
        monitor.stop()


def test_entities_change_every_10_s_at_most_but_alarms_at_once(online, listen):
    monitor, hub = online(), listen()
    for second in range(60):
        monitor.says(State(second, "breathing", second), Breath(second, 1000), Pause(0, second))
        if second in (23, 24):
            monitor.alarm("apnea", active=second == 23)
        monitor.runs(1)
    monitor.stop()
    wait_for(lambda: "offline" in hub.on("availability"))

    shown = [(each["rate_bpm"], each["alarms"]["apnea"]["active"]) for each in hub.on("overview")]
    rates = list(dict.fromkeys(rate for rate, _ in shown if rate))
    assert [later - rate for rate, later in pairwise(rates)] == [10] * 5
    assert [rate for rate, apnea in shown if apnea] == [19]
    assert {config.get("state_topic") for config in hub.on("config")} == {
        "apnea_edge/crib/overview",
        None,
    }


def test_a_broker_that_accepts_and_never_answers_holds_nothing_up(broker, start, monkeypatch):
    monkeypatch.setattr(connection, "ANSWER_S", 0.2)
    monkeypatch.setattr(publisher, "AWAY_S", 0)
    broker.process.send_signal(signal.SIGSTOP)  # the kernel still accepts for it
    monitor = start()
    monitor.alarm("apnea")
    assert monitor.service.pipeline.alarms.annunciator.sounding(0) == ["apnea"]
    monitor.runs_until(lambda: "does not answer" in monitor.service.faults.get("broker", ""))

    monkeypatch.setattr(connection, "ANSWER_S", 30)
    broker.process.send_signal(signal.SIGCONT)
    monitor.runs_until(lambda: not monitor.service.faults and not monitor.broker["waiting"])


def test_a_monitor_whose_loop_hangs_goes_offline(online, listen, monkeypatch):
    monitor, hub = online(), listen()
    monkeypatch.setattr(publisher, "STALL_S", 0.1)
    wait_for(lambda: hub.on("availability")[-1:] == ["offline"])
    monkeypatch.setattr(publisher, "STALL_S", 600)
    monitor.runs_until(lambda: hub.on("availability")[-1] == "online")


def test_two_monitors_with_one_id_both_say_so(start, tmp_path, monkeypatch):
    monkeypatch.setattr(publisher, "AWAY_S", 0)
    monkeypatch.setattr(publisher, "STEADY_S", 600)
    for monitor in [start(state_dir=tmp_path / twin) for twin in "ab"]:
        monitor.runs_until(lambda m=monitor: "share a device id" in str(m.service.faults))
