import numpy as np
import pytest
from pytest import approx

from apnea_edge.breathing.tally import vahi
from apnea_edge.events import Movement
from apnea_edge.sim import Crib
from apnea_edge.sim.sleeper import Pose
from apnea_edge.vision.room import motion_events
from tools.harness.timeline import watch

# Apneas, deep breaths and VAHI of each 15-minute clip in the paper's Table II.
TABLE_II = [
    *[(11, 47, 138), (32, 74, 276), (20, 79, 238), (32, 40, 208), (33, 68, 268)],
    *[(81, 59, 442), (1, 37, 78), (67, 67, 402), (27, 60, 228), (0, 17, 34)],
    *[(0, 3, 6), (9, 14, 64), (1, 0, 4), (0, 10, 20), (0, 13, 26)],
]


def test_table_ii():
    assert [vahi(a, d, 900) for a, d, _ in TABLE_II] == [index for _, _, index in TABLE_II]


@pytest.mark.parametrize(
    ("outside", "kind"), [(1, "deep_breath"), (10, "overbreathing"), (40, "body")]
)
def test_activity_outside_the_template_decides_the_kind(outside, kind):
    template, active = np.arange(2000) < 1000, np.arange(2000) < 1000 + outside
    assert motion_events.kind_by_score(motion_events.match_score(template, active)) == kind


@pytest.mark.parametrize(
    ("seconds", "patch", "kind"),
    [(1, 20, "deep_breath"), (3, 20, "overbreathing"), (5, 20, "body"), (1, 60, "body")],
)
def test_without_a_template_duration_and_size_decide(seconds, patch, kind):
    segmenter, episodes = motion_events.Segmenter(np.full((100, 100), 50, np.uint8)), []
    for tick in range(100):
        picture = np.full((100, 100), 50, np.uint8)
        if 20 <= tick < 20 + 10 * seconds:
            picture.ravel()[(tick % 3) * 3000 :][: patch * patch].fill(200)
        episodes += filter(None, [segmenter.step(tick / 10, picture)])
    assert episodes == [(2, approx(2 + seconds, abs=0.2), kind)]


def test_the_impression_moves_15_levels_a_second():
    assert sum(map(motion_events.impression_step, range(10))) == 15


def test_gasps_and_deep_breaths_of_an_adult_make_the_index():
    night = Crib(size=(200, 150), rate_bpm=18, motion_px=1, pose=Pose(100, 75, 140, 0))
    night.breathes(20).sighs().breathes(10).pauses(10).breathes(10, depth=3).breathes(10)
    events = watch(night, "adult")
    assert [each.kind for each in events.of(Movement)] == ["deep_breath", "overbreathing"]
    assert events.summary.vahi == approx(1.5 * 3600 / night.duration, rel=0.05)
