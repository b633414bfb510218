"""Scripted effort and SpO2, scored as a file is and as a live monitor does."""

import numpy as np

from apnea_edge.events import RespiratoryEvent
from apnea_edge.monitor.pipeline import Pipeline
from apnea_edge.scoring.recorded.events import Readings, score_recording
from apnea_edge.scoring.respiratory import RespiratoryStage
from apnea_edge.scoring.scorer import Rule
from apnea_edge.settings.profiles import ADULT
from apnea_edge.settings.schema import OximeterSettings, Settings
from apnea_edge.signals import Observation, Rhythm, Sample, Sight
from tools.harness.timeline import Timeline

NOISE = 0.005


class Study:
    def __init__(self, seconds=600, profile=ADULT, period_s=4, spo2=97):
        self.profile, self.period_s, self.t = profile, period_s, np.arange(10 * seconds) / 10
        self.depth, self.spo2 = np.ones(10 * seconds), np.full(seconds, spo2, float)

    def falls(self, start, seconds, depth, drop=0):
        self.depth[10 * start : 10 * (start + seconds)] = depth
        return self.desaturates(start + seconds, drop)

    def desaturates(self, start, drop):
        dip = np.interp(np.arange(len(self.spo2)) - start, [0, 10, 14, 22], [0, drop, drop, 0])
        self.spo2 -= dip.round()
        return self

    @property
    def effort(self):
        noise = np.random.default_rng(0).normal(0, NOISE, len(self.t))
        return self.depth * (1 - np.cos(2 * np.pi * self.t / self.period_s)) / 2 + noise

    def as_file(self, hypnogram=None, **rule):
        readings = Readings(self.spo2, np.full_like(self.spo2, 70))
        return Timeline(
            score_recording(self.effort, readings, self.profile, Rule(**rule), hypnogram)
        )

    def live(self, meddle=lambda seen, pipeline, stage: None):
        pipeline, stage = (
            Pipeline(Settings(profile=self.profile.name)),
            RespiratoryStage(self.profile),
        )
        pipeline.add_oximeter(OximeterSettings(), Readings(self.spo2, 0 * self.spo2 + 70).at)
        pipeline.add_stage(stage)
        events = []
        for t, effort in zip(self.t.tolist(), self.effort.tolist(), strict=True):
            seen = Observation(t, Sight.CHEST, samples=[Sample(t, effort, NOISE)])
            if t == 0:
                seen.found = Rhythm(1, self.period_s)
            if np.isnan(effort):
                seen = Observation(t, Sight.HIDDEN)
            meddle(seen, pipeline, stage)
            events += pipeline.observe([seen])
        *last, summary = pipeline.respiration.finish(len(self.spo2))
        pending, summary = stage.finish(summary)
        return Timeline([*events, *last, *pending, summary])


def scored(timeline):
    return [(e.kind, e.t, e.duration_s, e.desaturation) for e in timeline.of(RespiratoryEvent)]
