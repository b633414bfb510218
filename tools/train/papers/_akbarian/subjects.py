"""Simulated subjects, each in a room of its own. A seed decides everything about one."""

from typing import Any

import numpy as np
from numpy.random import Generator

from apnea_edge.settings.profiles import ADULT, INFANT, Profile
from apnea_edge.signals import Floats
from apnea_edge.sim.patient import Patient
from apnea_edge.sim.script import WAVE_HZ
from apnea_edge.sim.sleeper import ABDOMEN, CHEST, Pose

from .belts import breaths_of
from .videos import Label, Video

SIZE = (256, 192)  # its tiles are 31×23, as the paper's pooled flow is
SEEDS = {"train": range(1000, 1028), "test": range(5000, 5042)}
MORE_SEEDS = range(1028, 1126)  # a network needs more training subjects than the rule does
APNEAS = 8  # of each subject
# Obstructive, central, mixed. The test has the paper's four obstructive to one central.
SHARES = {"train": (0.45, 0.45, 0.1), "test": (0.68, 0.17, 0.15)}
BELTS = {
    ("train", "adult"): ["night2"],
    ("test", "adult"): ["night1", "night5"],
    ("train", "infant"): ["preterm0"],
    ("test", "infant"): ["preterm1", "ribcage_abdomen"],
}
NOISE = (0.8, 2)  # grey levels: 2 to 5 in each pixel of the paper's 640×480
ROOMS = ("curtain", "flicker", "shake", "H.264", "quiet", "quiet", "quiet")
FAINT = 0.25  # a smaller share of a breath is a faint effort


def profile_of(seed: int) -> Profile:
    return ADULT if seed % 2 else INFANT


def room_of(seed: int) -> str:
    return ROOMS[seed // 2 % len(ROOMS)]


def in_a_room(seed: int, profile: Profile, random: Generator, **body: Any) -> Patient:
    adult = profile is ADULT
    x, y = random.uniform(0.44, 0.56, 2) * SIZE
    length = SIZE[0] * (random.uniform(0.6, 0.85) if adult else random.uniform(0.42, 0.58))
    patient = Patient(
        seed,
        size=SIZE,
        pose=Pose(x, y, length, random.uniform(-0.6, 0.6) + np.pi * random.integers(2)),
        motion_px=float(np.exp(random.uniform(np.log(0.25), np.log(1.2)))),
        noise=random.uniform(*NOISE),
        light=random.uniform(0.6, 1.1),
        contrast=random.uniform(0.6, 1.2),
        **body,
    )
    hz = patient.rate_bpm / 60 * random.uniform(0.7, 1.3)  # where it misleads most
    match room_of(seed):
        case "curtain":
            patient.with_curtain(hz)
        case "flicker":
            patient.with_flicker(hz, bands=random.choice([0, 3]))
        case "shake":
            patient.with_shake(hz, px=0.3)
        case "H.264":
            patient.with_h264(kbps=200)
    return patient


def marks_of(patient: Patient) -> Floats:
    x, y, length, angle = patient.pose
    places = [x, y] + length * np.outer([CHEST, ABDOMEN], [np.cos(angle), np.sin(angle)])
    return np.asarray(2 * places / SIZE - 1)


def filmed(name: str, profile: Profile, patient: Patient, labels: list[Label]) -> Video:
    identity = repr((patient.seed, patient.pose, patient.noise, patient.efforts().std()))
    return Video(name, profile, labels, patient.frames, identity)


def subjects(split: str) -> list[Video]:
    return [subject(seed, split) for seed in SEEDS[split]]


def subject(seed: int, split: str, noisier: float = 1) -> Video:
    """A third breathe as real belts did. A third of the infants are opposed while healthy."""
    random, profile = np.random.default_rng([seed, 20]), profile_of(seed)
    rate_bpm = random.uniform(12, 22) if profile is ADULT else random.uniform(28, 62)
    belts, kind = [], seed // 2 % 3
    if kind == 0:
        names = BELTS[split, profile.name]
        belts = breaths_of(names[seed // 6 % len(names)])
        first = int(random.integers(len(belts)))
        belts = belts[first:] + belts[:first]
        rate_bpm = 60 * WAVE_HZ / float(np.median([each.shape[1] for each in belts]))
    opposed = kind == 1 and profile is INFANT
    patient = in_a_room(
        seed,
        profile,
        random,
        rate_bpm=rate_bpm,
        jitter=random.uniform(0.04, 0.12),
        chest=random.uniform(-0.6, -0.2) if opposed else random.uniform(0.5, 1.2),
        belts=belts,
        heartbeat=random.uniform(0, 0.05),
    )
    patient.rests(30 if profile is ADULT else 15)
    patient.noise *= noisier
    tags: tuple[str, ...] = (profile.name, f"room: {room_of(seed)}")
    tags += ("real belts",) * (kind == 0) + ("opposed while healthy",) * opposed
    labels = []
    for cause in random.choice(["obstructive", "central", "mixed"], APNEAS, p=SHARES[split]):
        faint = _add_apnea(patient, cause, profile, random) < FAINT and cause != "central"
        own = tags + ("faint effort",) * bool(faint)
        labels.append(Label(*patient.apneas[-1], marks_of(patient), own))
    return filmed(f"subject{seed}", profile, patient, labels)


def _add_apnea(patient: Patient, cause: str, profile: Profile, random: Generator) -> float:
    """Add it and the recovery from it, and return the effort that was drawn."""
    breath_s = 60 / patient.rate_bpm
    seconds = random.uniform(10, 25) if profile is ADULT else random.uniform(5, 15)
    effort = random.uniform(0.1, FAINT) if random.random() < 0.3 else random.uniform(FAINT, 1)
    opposed = random.uniform(0, 0.5) if random.random() < 0.2 else random.uniform(0.85, 1.1)
    if cause == "obstructive":
        patient.obstructed(seconds, effort, opposed)
    elif cause == "central":
        patient.central(seconds)
    else:
        still_s, struggle_s = np.maximum(random.uniform(0.4, 0.7, 2) * seconds, 2.5 * breath_s)
        patient.mixed(still_s, struggle_s, effort, opposed)
    patient.rests(1.5 * breath_s, depth=random.uniform(1, 1.6))
    if random.random() < 0.15:
        patient.kicks(2)
    patient.rests(random.uniform(4, 6) * breath_s + 3)
    return effort
