from pytest import approx

from apnea_edge.sim import Crib
from tools.timeline import watch


def test_a_pause_holds_no_breath_and_alarms_on_time():
    night = Crib().breathes(15).pauses(25).breathes(8)
    events = watch(night)
    assert events.breaths(between=(15, 40)) == []
    assert events.raised("apnea") == approx(night.last_breath_before(15) + 20, abs=1)
    assert events.summary.rate_bpm == approx(40, abs=2)
