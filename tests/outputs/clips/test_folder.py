import os
from datetime import UTC, datetime, timedelta

from apnea_edge.outputs.clips import folder

NOW = datetime(2026, 3, 15, tzinfo=UTC)


def filled(state_dir, days_old, mb=0):
    (state_dir / folder.FOLDER).mkdir()
    for days in days_old:
        (path := folder.path_for(state_dir, "low_spo2", NOW - timedelta(days))).touch()
        os.truncate(path, mb * 10**6)


def ages(state_dir):
    return [round((NOW.timestamp() - each.unix_time) / 86400, 1) for each in folder.kept(state_dir)]


def test_the_oldest_make_way_for_the_twentieth(tmp_path):
    filled(tmp_path, [n / 10 for n in range(25)])
    folder.prune(tmp_path, NOW.timestamp(), coming_bytes=1)
    assert ages(tmp_path) == [n / 10 for n in range(19)]


def test_they_never_take_over_500_mb(tmp_path):
    filled(tmp_path, range(8), mb=100)
    folder.prune(tmp_path, NOW.timestamp(), coming_bytes=30 * 10**6)
    assert ages(tmp_path) == [0, 1, 2, 3]


def test_they_expire_after_14_days_and_other_files_are_left(tmp_path):
    filled(tmp_path, [13.9, 14.1])
    (mine := tmp_path / folder.FOLDER / "mine.clip").touch()
    folder.prune(tmp_path, NOW.timestamp())
    assert ages(tmp_path) == [13.9] and mine.exists()
