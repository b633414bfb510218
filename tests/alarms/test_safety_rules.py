"""Whatever is seen, asked or pressed, and whenever it restarts, the safety rules hold."""

from math import inf
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

from apnea_edge.alarms.arming import TRANSITIONS, Mode, Trigger
from apnea_edge.alarms.backstop import Backstop
from apnea_edge.events import Alarm, Arming, Breath
from apnea_edge.monitor.loop import Loop
from apnea_edge.monitor.parts.panel import Panel
from apnea_edge.monitor.service import Service
from tests.nights import COMMANDS, SCENES, Night

SLACK_S = 1  # a breath is timed a little before its peak, and known a little after
SECONDS = st.sampled_from([0.3, 1.5, 3, 6, 13, 26])


class Family(RuleBasedStateMachine):
    """The checks read only the events, as a hub would, and what was scripted."""

    @initialize(empty_crib=st.sampled_from(["announce", "alarm"]), breathes=st.booleans())
    def plug_in(self, empty_crib, breathes):
        self.night, self.arming = Night(empty_crib=empty_crib), "watching"
        self.raised, self.breaths_in_apnea = set(), 0
        self._start()
        self.sees("breathes", 6 * breathes)

    @rule(scene=st.sampled_from(SCENES), seconds=SECONDS)
    def sees(self, scene, seconds):
        for tick in range(round(10 * seconds)):
            self.t, _ = self.night.step(scene, tick / 10)
            self.moved_at = self.t if scene == "moves" else self.moved_at
            self.fresh_at = self.fresh_at if scene in ("dark", "frozen") else self.t
            self.panel.step(self.t)
            self.service.loop.turn()
            self._check()

    @rule(seconds=SECONDS, then=st.sampled_from(SCENES))
    def lifts_the_infant_out(self, seconds, then):
        for step in ("breathes", 6), ("hidden", 3), ("absent", seconds), (then, 3):
            self.sees(*step)

    @precondition(lambda self: self.arming == "absent")
    @rule(seconds=st.sampled_from([1.5, 3, 6]))
    def puts_the_infant_back_unnoticed(self, seconds):
        self.sees("breathes unseen", seconds)
        self.sees("absent", 22)

    @precondition(lambda self: self.arming == "standby")
    @rule()
    def leaves_the_infant_breathing(self):
        self.sees("breathes", 123)
        assert self.arming == "watching" or self.standby_at > self.t - 122, "rule 3"

    @rule(command=st.sampled_from(COMMANDS))
    def asks(self, command):
        self.night.then(command)
        self._check()

    @rule(seconds=st.sampled_from([0.3, 4]), scene=st.sampled_from(["still", "breathes", "dark"]))
    def presses(self, seconds, scene):
        in_a_fright = {"apnea", "low_rate"} & set(self.night.annunciator.sounding(self.t + 0.1))
        was, self.button.value = self.arming, True
        self.sees(scene, seconds)
        self.button.value = False
        self.sees(scene, 0.1)
        assert not (in_a_fright and was != "standby" and self.arming == "standby")

    @rule(away_s=st.sampled_from([1, 30, 5000]))
    def restarts(self, away_s):
        annunciator, standby = self.night.annunciator, self.arming == "standby"
        raised, quiet = (
            set(annunciator.active),
            set(annunciator.active) - set(annunciator.sounding(self.t + away_s)),
        )
        self.night.restart(away_s)
        assert set(self.night.annunciator.active) == raised, "rule 5"
        assert not quiet & set(self.night.annunciator.sounding(-0.001)), "rule 5"
        assert self.night.pipeline.alarms.standby == standby, "rule 5"
        self._start()
        self.sees("searching", 0.1)

    def _start(self):
        night = self.night
        self.service = Service(night.settings, Path(), Loop(lambda: -1), night.pipeline)
        self.service.loop._timers.clear()  # the script keeps the time
        self.service.add_listener(lambda event: night.events.append(event))
        self.panel, self.button = Panel(self.service), SimpleNamespace(value=False)
        self.panel._open["button"] = self.button
        self.panel.pins = {}
        self.t = self.fresh_at = self.standby_at = self.read = 0
        self.grace_to, self.off_breaths = 30, []
        self.breath_at = self.moved_at = self.excused_at = -inf

    def _check(self):
        for event in self.night.events[self.read :]:
            self._hear(event)
        self.read = len(self.night.events)
        assert self.raised == set(self.night.annunciator.active), "every change is an event"
        assert self.arming == self.night.pipeline.alarms.mode.state, "rule 3: it is announced"
        if self.arming == "standby":
            return
        alarmed = self.raised & {"apnea", "no_signal"}
        quiet_s = self.t - max(self.breath_at, self.moved_at) - SLACK_S
        if self.arming == "watching" and self.t > self.grace_to + SLACK_S:
            assert alarmed or quiet_s < 20, "rule 2"
        if self.breath_at > self.excused_at:
            assert alarmed or (quiet_s < 20 and self.t - self.breath_at < 301), "rule 4"
        if self.arming == "absent":
            assert len([at for at in self.off_breaths if at > self.t - 6]) < 3, "rule 3"
        assert "camera" in self.raised or self.t - self.fresh_at < 5, "never silent when blind"

    def _hear(self, event):
        match event:
            case Breath():
                self.breath_at, self.breaths_in_apnea = event.t, self.breaths_in_apnea + 1
                self.off_breaths += [event.t] * (event.t > self.excused_at)
            case Arming(state=state, reason=reason):
                self.arming = state
                self.standby_at = event.t
                if state == "absent" or (state, reason) == ("watching", "requested"):
                    self.excused_at, self.off_breaths = event.t, []
                if state == "watching" and reason in ("requested", "crib_changed"):
                    self.grace_to = event.t + (30 if reason == "requested" else 20)
            case Alarm(active=True):
                self.breaths_in_apnea *= event.name != "apnea" or "apnea" in self.raised
                self.raised.add(event.name)
            case Alarm():
                self.raised.remove(event.name)
                assert self._may_clear(event.name, event.reason), "rule 5: only evidence clears"

    def _may_clear(self, name, reason):
        if reason in ("standby", "absent"):
            return self.arming == reason and (reason == "standby" or name != "apnea")
        if name == "camera":
            return self.t - self.fresh_at < 0.2
        if name == "apnea":
            return self.breaths_in_apnea >= 3
        sign_at = max(self.breath_at, self.moved_at) if name == "long_pause" else self.breath_at
        return self.t - sign_at < 15


def explore(**options):
    many = settings(max_examples=200, stateful_step_count=12, report_multiple_bugs=False, **options)
    run_state_machine_as_test(Family, settings=many)


def test_the_safety_rules_hold_at_every_step():
    explore()


@pytest.mark.parametrize("deaf_when_absent", [False, True])
def test_the_search_finds_a_missing_backstop(monkeypatch, deaf_when_absent):
    monkeypatch.setattr(Backstop, "is_due", lambda self, t: False)
    if deaf_when_absent:
        monkeypatch.delitem(TRANSITIONS, (Mode.ABSENT, Trigger.BREATHING))
    with pytest.raises(AssertionError, match=r"rule [34]"):
        explore(phases=[Phase.generate])
