from types import SimpleNamespace

import pytest
from pytest import approx

from apnea_edge.monitor.locating import Locating
from apnea_edge.monitor.parts import outline
from apnea_edge.sim import Crib
from tools.harness.rig import Rig

DRAWN, SET, SET_LATER = (0.1, 0.2, 0.6, 0.5), (0, 0, 0.5, 0.5), (0.5, 0.5, 0.5, 0.5)


def started(state_dir, crib=None):
    rig = Rig(state_dir, camera={"crib": crib})
    outline.attach(rig.service)
    rig.wait(0.1)
    return rig


@pytest.mark.parametrize(
    ("drawn", "setting", "used"),
    [(DRAWN, SET, DRAWN), (None, SET, None), (DRAWN, None, DRAWN), (DRAWN, SET_LATER, SET_LATER)],
)
def test_a_drawn_outline_outlives_a_restart_until_the_setting_changes(
    tmp_path, drawn, setting, used
):
    outline.save(tmp_path, outline.draw(started(tmp_path, SET).service, drawn))
    assert started(tmp_path, setting).service.pipeline.crib == used


def test_a_stored_outline_of_version_1_is_read_and_a_damaged_one_is_told_of(tmp_path):
    text = '{"version":1,"crib":[0.1,0.2,0.6,0.5],"setting":null}'
    (tmp_path / "crib.json").write_text(text)
    assert started(tmp_path).service.pipeline.crib == DRAWN
    (tmp_path / "crib.json").write_text(text[:20])
    service = started(tmp_path, SET).service
    assert service.pipeline.crib == SET and "draw" in service.faults["outline"]
    outline.draw(service, DRAWN)
    assert service.faults == {}


def test_with_servos_it_is_kept_as_seen_from_their_middle(tmp_path):
    service = started(tmp_path).service
    service.use_mount(SimpleNamespace(shift=(0.25, -0.1)))
    outline.save(tmp_path, outline.draw(service, DRAWN))
    assert started(tmp_path).service.crib == approx((-0.15, 0.3, 0.6, 0.5))


def test_what_was_followed_outside_a_new_outline_is_dropped_at_once(tmp_path):
    rig, night = started(tmp_path), Crib().breathes(36)
    rig.service.pipeline.use_locator(Locating())
    frames = list(night.frames())
    rig.play(frames[:140])
    assert rig.events.breaths()
    outline.draw(rig.service, (0, 0, 0.15, 0.15))
    rig.play(frames[140:])
    assert rig.events.breaths(between=(14, 36)) == []
    assert rig.events.standing(35) & {"apnea", "no_signal"}
