"""A pipeline that is fed scripted observations in place of frames."""

from math import cos, tau

import msgspec

from apnea_edge.alarms.memory import Memory
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.settings.schema import AlarmSettings, Settings
from apnea_edge.signals import Observation, Rhythm, Sample, Sight, Trend
from tools.harness.timeline import Timeline

PERIOD_S = 1.5
SIGHTS = {
    "searching": Sight.SEARCHING,
    "moves": Sight.MOVING,
    "swings": Sight.HIDDEN,
    "hidden": Sight.HIDDEN,
    "absent": Sight.ABSENT,
    "breathes unseen": Sight.ABSENT,  # the picture is misjudged
    "dark": Sight.NOTHING,
}
DEPTHS = {"breathes": 1, "breathes unseen": 1, "faint": 1, "dim": 1, "shallow": 0.25}
NOISES = {"noisy": 1, "faint": 0.18, "dim": 0.12, "shallow": 0.03}
SCENES = ["breathes", "still", "stirs", "noisy", "frozen", *SIGHTS]
COMMANDS = ["silence", "standby", "resume"]


class Night(Timeline):
    def __init__(self, **alarms):
        super().__init__([])
        self.settings = Settings(alarms=AlarmSettings(**alarms))
        self.pipeline, self.tick, self.found = Pipeline(self.settings), 0, False

    @property
    def annunciator(self):
        return self.pipeline.alarms.annunciator

    def restart(self, away_s):
        """Time starts again at 0, and so does the record."""
        saved = msgspec.json.encode(self.pipeline.alarms.memory())
        self.pipeline, self.tick, self.found = Pipeline(self.settings), 0, False
        self.events = self.pipeline.restore(msgspec.json.decode(saved, type=Memory), away_s)
        return self

    def step(self, scene, age_s):
        t, self.tick = self.tick / 10, self.tick + 1
        seen = Observation(t, SIGHTS.get(scene, Sight.CHEST), fresh=scene not in ("dark", "frozen"))
        seen.moved_at = t if scene == "moves" else None
        seen.misled = scene == "swings"
        seen.trend = Trend(resuming=scene == "stirs")
        if seen.sight is Sight.CHEST or scene in DEPTHS:
            effort = DEPTHS.get(scene, 0) * (1 - cos(tau * age_s / PERIOD_S)) / 2
            seen.samples = [Sample(t, effort, NOISES.get(scene, 0.01))]
        if scene.startswith("breathes") and not self.found:
            seen.found, self.found = Rhythm(1, PERIOD_S), True
        self.events += (events := self.pipeline.observe([seen]))
        return t, events

    def then(self, *script):
        """Each step is a command, or a scene and its seconds."""
        for step in script:
            if step in COMMANDS:
                self.events += self.pipeline.command(step, "hub")
            else:
                for tick in range(round(10 * step[1])):
                    self.step(step[0], tick / 10)
        return self


def night(*script, **alarms):
    return Night(**alarms).then(*script)
