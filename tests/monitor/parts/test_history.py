import resource
import sqlite3
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.events import Alarm, Breath, Pause, Summary
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts import history as part
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.monitor.service import Service
from apnea_edge.outputs.history import database
from apnea_edge.outputs.traces import Trace, joined
from apnea_edge.outputs.waveform import Waveform
from apnea_edge.settings.schema import HistorySettings, Settings
from apnea_edge.signals import Observation, Rhythm, Sample, Sight

DAY = 86400
EVENING = 1_800_000_000


class Monitor:
    """A service with a history and no camera, whose clocks the test turns."""

    def __init__(self, state_dir, settings=None):
        self.t, self.began, settings = 0.0, EVENING, settings or Settings()
        loop = Loop(lambda: self.t)
        self.service = Service(
            settings, state_dir, loop, Pipeline(settings), lambda: self.began + self.t
        )
        part.attach(self.service)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.service.resources.close()

    def breathe(self, seconds):
        for _ in range(seconds):
            self.t += 1
            self.service.emit([Breath(self.t, 1000)])
            self.service.loop.turn()

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.005)
            self.service.loop.turn()

    def save(self):
        self.service.emit([Alarm(self.t, "pulse", False, "high")])
        self.until(lambda: self.service.report("history")["saved_to_s"] == self.t)


def stored(state_dir, kind):
    with database.read(state_dir) as file:
        return [e for run in file.runs() for e in file.events(run) if isinstance(e, kind)]


@contextmanager
def full_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_batch_is_saved_every_few_seconds_and_the_rest_at_the_end(tmp_path):
    with Monitor(tmp_path) as monitor:
        monitor.breathe(1)
        monitor.until(lambda: monitor.service.report("history")["saved_to_s"])
        monitor.t += part.BATCH_S - 1
        monitor.breathe(1)
        monitor.until(lambda: len(stored(tmp_path, Breath)) == 2)
        monitor.service.emit([Summary(7, 7, 7, 2, 60, 0)])
    assert stored(tmp_path, Summary)[0].run_id == monitor.service.run_id


def test_an_alarm_does_not_wait_for_its_batch(tmp_path):
    with Monitor(tmp_path) as monitor:
        monitor.until(lambda: monitor.service.report("history")["saved_to_s"] is not None)
        monitor.service.emit([Alarm(0, "apnea", True, "high")])
        monitor.until(lambda: stored(tmp_path, Alarm))


@pytest.mark.parametrize("leap", [-DAY, DAY, 400 * DAY])
def test_a_leap_of_the_clock_moves_the_whole_run_and_loses_nothing(tmp_path, leap):
    with Monitor(tmp_path) as monitor:
        monitor.breathe(3)
        monitor.save()
        monitor.began += leap
        monitor.breathe(3)
    with Monitor(tmp_path) as later:
        later.breathe(2)
    assert [each.t for each in stored(tmp_path, Breath)] == [1, 2, 3, 4, 5, 6, 1, 2]
    with database.read(tmp_path) as file:
        assert [run.began for run in file.runs()] == approx([EVENING + leap, EVENING], abs=0.01)


def test_only_the_latest_days_of_monitoring_are_kept(tmp_path):
    with database.write(tmp_path) as file:
        for name in "abc":
            times = [0.1 * DAY, 0.7 * DAY]
            pauses = [Pause(t, 5, seq=n) for n, t in enumerate(times)]
            run = database.Run(name, "crib", "infant", 0, 0.8 * DAY)
            file.add(run, pauses, [Trace(t, [0.5]) for t in times])
    with Monitor(tmp_path, Settings(history=HistorySettings(keep_days=1))) as monitor:
        monitor.breathe(1)
    assert [each.run_id for each in stored(tmp_path, Pause)] == ["b", "c", "c"]
    with database.read(tmp_path) as file:
        assert [len(list(file.traces(run))) for run in file.runs()] == [1, 2, 0]


@pytest.mark.parametrize(
    "spoil",
    [lambda data: data[: len(data) // 2], lambda data: b"", lambda data: b"\xff" * len(data)],
    ids=["cut short", "empty", "overwritten"],
)
def test_a_damaged_file_is_set_aside_and_told_of(tmp_path, spoil):
    with Monitor(tmp_path) as monitor:
        monitor.breathe(60)
    path = tmp_path / database.FILE
    path.write_bytes(damaged := spoil(path.read_bytes()))
    (tmp_path / "history-damaged-1.sqlite").write_text("an earlier one")

    with Monitor(tmp_path) as monitor:
        monitor.breathe(1)
        monitor.until(lambda: "system" in monitor.service.pipeline.alarms.annunciator.active)
        assert "history-damaged-2.sqlite" in monitor.service.faults["history"]
        monitor.t += part.NOTICE_S
        monitor.until(lambda: not monitor.service.faults)
    assert (tmp_path / "history-damaged-2.sqlite").read_bytes() == damaged
    assert (tmp_path / "history-damaged-1.sqlite").read_text() == "an earlier one"
    assert len(stored(tmp_path, Breath)) == 1


@pytest.mark.parametrize("full_from_the_start", [False, True])
def test_a_full_disk_raises_system_and_what_waited_is_saved_later(tmp_path, full_from_the_start):
    with Monitor(tmp_path) as monitor:
        if not full_from_the_start:
            monitor.save()
        alarms = monitor.service.pipeline.alarms.annunciator.active
        with full_disk():
            monitor.breathe(8)
            monitor.until(lambda: "system" in alarms)
        assert "camera" in alarms  # the watching went on
        monitor.breathe(6)
        monitor.until(lambda: "system" not in alarms)
    assert [each.t for each in stored(tmp_path, Breath)] == list(range(1, 15))
    assert not list(tmp_path.glob("*damaged*"))


def test_while_the_disk_fails_memory_is_bounded_and_alarms_outlast_breaths(tmp_path):
    state_dir = tmp_path / "not yet"
    with Monitor(state_dir) as monitor:
        monitor.service.emit([Alarm(0, "apnea", True, "high")])
        monitor.service.emit(Breath(n, 1000) for n in range(2 * part.WAITING_EVENTS))
        monitor.until(lambda: monitor.service.faults)
        state_dir.mkdir()
    assert len(stored(state_dir, Breath)) <= part.WAITING_EVENTS
    assert stored(state_dir, Breath)[-1].t == 2 * part.WAITING_EVENTS - 1
    assert stored(state_dir, Alarm)[0].name == "apnea"


def test_a_newer_format_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / database.FILE)) as file:
        file.execute(f"PRAGMA user_version = {database.FORMAT + 1}")
    before = (tmp_path / database.FILE).read_bytes()
    with Monitor(tmp_path) as monitor:
        monitor.until(lambda: "newer version" in monitor.service.faults.get("history", ""))
    assert (tmp_path / database.FILE).read_bytes() == before
    with pytest.raises(InputError, match="newer version"):
        stored(tmp_path, Breath)


def test_format_1_opens_and_takes_more(tmp_path):
    with closing(sqlite3.connect(tmp_path / database.FILE)) as file:
        file.executescript(Path(__file__).with_name("history-format-1.sql").read_text())
    with Monitor(tmp_path) as monitor:
        monitor.breathe(1)
    with database.read(tmp_path) as file:
        old, _new = file.runs()
        assert old == ("0123456789ab", "crib", "infant", 1_800_000_000, 40)
        assert len({event.type for event in file.events(old)}) == 10
        assert list(file.traces(old)) == [(4.5, (0, 0.5, 1, -0.25))]
        assert [alarm.name for alarm in file.alarms_raised(old, 30)] == ["apnea"]
    assert stored(tmp_path, Pause) == [Pause(6.5, 24.2, run_id="0123456789ab", seq=6)]


def test_reading_leaves_no_file_behind(tmp_path):
    with Monitor(tmp_path) as monitor:
        monitor.breathe(1)
    with database.read(tmp_path) as file:
        file.check()
        assert [path.name for path in tmp_path.iterdir()] == [database.FILE]
    assert (tmp_path / database.FILE).stat().st_mode & 0o007 == 0


def test_the_waveform_keeps_its_gaps_and_its_scale_when_the_chest_is_found_again():
    points = []
    stage = Waveform(points.append)

    def see(ticks, depth, found):
        samples = [Sample(tick / 10, depth / 2, 0.01) for tick in ticks]
        rhythm = Rhythm(depth, 1.5) if found else None
        stage.observe(Observation(ticks[-1] / 10, Sight.CHEST, True, samples, rhythm), [])

    see(range(10), 4, found=True)
    see(range(5, 15), 80, found=True)
    see(range(30, 32), 80, found=False)
    assert joined(points) == [(0, [0.5] * 15), (3, [0.5] * 2)]
