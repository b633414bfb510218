import sqlite3
import time
from contextlib import closing
from random import Random

import pytest
from msgspec.structs import replace

from apnea_edge.events import Alarm, Breath, Movement, Pause, Severity
from apnea_edge.outputs.mqtt import outbox, publisher
from apnea_edge.outputs.mqtt.outbox import FILE, Outbox
from tools.hub._mosquitto import wait_for


def stamped(*events):
    return [replace(event, run_id="a", seq=seq) for seq, event in enumerate(events, 1)]


def on_disk(state_dir):
    with closing(sqlite3.connect(state_dir / FILE, timeout=30)) as db:
        return db.execute("SELECT count(*) FROM waiting").fetchone()[0]


@pytest.fixture
def hub(broker, listen):
    """A subscriber for whom the broker queues, also while it is stopped."""
    broker.stop()
    broker.configure("persistence true")
    broker.start()
    return listen(session="hub")


@pytest.mark.parametrize("restarted", [False, True])
def test_what_happened_in_an_outage_arrives_in_order_and_never_looks_current(
    broker, hub, start, restarted, monkeypatch
):
    broker.stop()
    monitor, said = start(), []
    monitor.service.add_listener(said.append)
    for window in range(1, 13):  # more than are sent at once
        monitor.alarm("apnea")
        monitor.runs(10)
        monitor.alarm("apnea", active=False)
        monitor.says(Pause(monitor.t - 30, 30), Severity(monitor.t, 200, window, 200))
    if restarted:
        monitor.stop()
        monitor = start()
    else:
        monkeypatch.setattr(outbox, "LATE_S", 0)
    broker.start()
    wait_for(lambda: len(hub.on("severity")) == 12)

    for topic, types in {"event": ("alarm", "pause"), "severity": ("severity",)}.items():
        arrived = [(e["run_id"], e["seq"], e["time"], e["late"]) for e in hub.on(topic)]
        assert arrived == [(e.run_id, e.seq, e.time, True) for e in said if e.type in types]
    assert [alarm["active"] for alarm in hub.on("alarm/apnea")] == [False]


def test_what_was_delivered_is_not_sent_by_the_next_run(online, listen):
    hub = listen()
    for duration_s in (4, 5):
        monitor = online()
        monitor.says(Pause(0, duration_s))
        monitor.stop()
    wait_for(lambda: hub.on("availability").count("offline") == 2)
    assert [pause["duration_s"] for pause in hub.on("event")] == [4, 5]


def test_a_broker_that_is_away_raises_system_until_it_is_back(broker, online, monkeypatch):
    monkeypatch.setattr(publisher, "AWAY_S", 0)
    monitor = online()
    active = monitor.service.pipeline.alarms.annunciator.active
    broker.kill()
    monitor.runs_until(lambda: "system" in active)
    assert active["system"].message.startswith("broker: ")
    assert not monitor.broker["connected"]
    broker.start()
    monitor.runs_until(lambda: not active)


def test_an_alarm_goes_to_disk_without_waiting_for_a_batch(tmp_path, monkeypatch):
    monkeypatch.setattr(outbox, "SAVE_EVERY_S", 600)
    with closing(Outbox(tmp_path)) as box:
        box.add(*stamped(Alarm(1, "apnea", True, "high")))
        wait_for(lambda: on_disk(tmp_path) == 1)


def test_a_full_outbox_gives_up_movements_first_and_alarms_last(tmp_path):
    alarm, pause, movement = Alarm(1, "apnea", True, "high"), Pause(2, 4), Movement(3, 1, "body")
    with closing(Outbox(tmp_path, limit=3)) as box:
        for event in stamped(alarm, pause, movement, pause, movement, alarm):
            box.add(event)
        assert box.discarded == 3
    with closing(Outbox(tmp_path)) as box:
        assert [event.seq for event in box.oldest(10).values()] == [1, 4, 6]


def test_the_copy_on_disk_keeps_up_with_what_comes_and_goes(tmp_path, monkeypatch):
    monkeypatch.setattr(outbox, "SAVE_EVERY_S", 0.001)
    random = Random(1)
    kinds = Alarm(1, "apnea", True, "high"), Pause(2, 4), Movement(3, 1, "body")
    with closing(Outbox(tmp_path, limit=40)) as box:
        for event in stamped(*random.choices(kinds, k=600)):
            box.add(event)
            if random.random() < 0.7:
                box.remove(random.choice(list(box.oldest(40))[-3:]))
            time.sleep(0.0002)  # so that some are delivered while they are being written
        waiting = list(box.oldest(40))
    with closing(Outbox(tmp_path)) as box:
        assert list(box.oldest(600)) == waiting != []


def test_a_week_without_a_broker_leaves_queues_and_logs_bounded(broker, start, caplog, monkeypatch):
    monkeypatch.setattr(publisher, "AWAY_S", 0)
    broker.kill()
    monitor = start()
    monitor.runs_until(lambda: monitor.service.faults)
    for _ in range(7 * 24 * 18):
        monitor.t += 200
        monitor.says(Breath(monitor.t, 1500), Severity(monitor.t, 200, 0, 200))
        monitor.service.loop.turn()
    assert monitor.broker["waiting"] == 3024 + 1
    assert len(caplog.records) == 1


@pytest.mark.parametrize("damage", ["junk", "cut short", "newer", "bad row"])
def test_a_damaged_outbox_is_set_aside_and_the_monitor_says_so(online, listen, tmp_path, damage):
    Outbox(tmp_path).close()
    file = tmp_path / FILE
    if damage in ("junk", "cut short"):
        file.write_bytes(b"junk" * 500 if damage == "junk" else file.read_bytes()[:5000])
    else:
        change = (
            "PRAGMA user_version = 2" if damage == "newer" else "INSERT INTO waiting VALUES (1, 2)"
        )
        with closing(sqlite3.connect(file)) as db, db:
            db.execute(change)
    damaged, hub, monitor = file.read_bytes(), listen(), online()
    wait_for(lambda: hub.on("event"))
    assert "set aside as outbox-damaged-1.sqlite" in hub.on("event")[0]["message"]
    assert (tmp_path / "outbox-damaged-1.sqlite").read_bytes() == damaged
    monitor.runs(601)
    assert not monitor.service.faults


def test_without_a_disk_events_still_go_out(online, listen, tmp_path, monkeypatch):
    monkeypatch.setattr(outbox, "SAVE_EVERY_S", 0.02)
    (tmp_path / "state").write_text("a file where the folder should be")
    hub, monitor = listen(), online(state_dir=tmp_path / "state")
    monitor.alarm("apnea")
    wait_for(lambda: len(hub.on("event")) == 2)
    assert [alarm["name"] for alarm in hub.on("event")] == ["system", "apnea"]
    (tmp_path / "state").unlink()
    monitor.runs_until(lambda: not monitor.service.faults)
    assert monitor.t >= 60  # held, as clearing it is one more event to write
