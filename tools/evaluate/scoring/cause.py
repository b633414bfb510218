"""How well the cause of an apnea is told: Table 4 of Akbarian et al., redone, and more."""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress
from pathlib import Path

import msgspec

from apnea_edge.errors import InputError
from apnea_edge.events import Cause
from apnea_edge.scoring.cause.rule import WEIGHTS_FILE, CauseRule, features_of, shipped_rule
from apnea_edge.signals import TICK_HZ
from apnea_edge.sim.script import WAVE_HZ
from tools.train.papers._akbarian import lab
from tools.train.papers._akbarian.cases import Case, Study, study
from tools.train.papers._akbarian.flow import Clip, clips_of
from tools.train.papers._akbarian.nights import replayed_apneas
from tools.train.papers._akbarian.subjects import SEEDS, subject
from tools.train.papers._akbarian.videos import Video

from .._table import print_table

Method = Callable[[Case], Cause | None]
ANSWERS: tuple[Cause, ...] = (*lab.CAUSES, "unknown")
SCORED_S = 12  # the scorer's 10 s, and room for the error in its timing
NOISIER, NOISY_SEEDS = 2.5, SEEDS["test"][:21:3]


def main() -> None:
    parser = lab.options(__doc__)
    parser.add_argument("--all", action="store_true", help="every model that was trained in --work")
    parser.add_argument("--nights", action="store_true", help="the real obstructive apneas instead")
    parser.add_argument("--noisy", action="store_true", help="7 subjects, with 2.5× the noise")
    parser.add_argument("--verbose", action="store_true", help="also each kind of room and apnea")
    chosen = parser.parse_args()
    try:
        if chosen.all or chosen.papers:
            _paper_models(chosen)
        if not chosen.papers:
            _rules(chosen)
    except InputError as error:
        parser.exit(2, f"{error}\n")


def _paper_models(chosen: argparse.Namespace) -> None:
    from tools.train.papers._akbarian.methods import paper_methods  # only these need torch

    methods = paper_methods(chosen.work)
    if chosen.nights or chosen.noisy:
        videos = [video for video, _ in replayed_apneas()] if chosen.nights else _noisy_videos()
        clips = [clip for video in videos for clip in clips_of(video, chosen.work)]
    else:
        clips = lab.clips_for("test", chosen)
    clips = [clip for clip in clips if clip.label.cause != "mixed"]
    answers = {name: [*map(method, clips)] for name, method in methods.items()}
    answers = {name: said for name, said in answers.items() if None not in said}
    if chosen.nights:
        rows = ((name, len(said), said.count("central")) for name, said in answers.items())
        return print_table(("Method", "Obstructive apneas", "Said central"), rows)
    _table_4(answers, clips)
    for tag in sorted({tag for clip in clips for tag in clip.label.tags}):
        kept = [tag in clip.label.tags for clip in clips]
        truth = [clip.label.cause for clip in compress(clips, kept)]
        accuracy, *_, f1 = scores(truth, [*compress(answers["3D-CNN"], kept)])
        has_f1 = "central" in truth  # a faint effort is always obstructive
        print(f"3D-CNN, {tag}: {accuracy:.1%} of {len(truth)}" + f", F1 {f1:.2f}" * has_f1)
    return print()


def _rules(chosen: argparse.Namespace) -> None:
    methods: dict[str, Method] = {"Shipped, made to choose": partial(_forced, shipped_rule())}
    if chosen.all and (path := chosen.work / WEIGHTS_FILE).exists():
        trained = msgspec.json.decode(path.read_bytes(), type=CauseRule)
        methods["Trained, made to choose"] = partial(_forced, trained)
    methods["Shipped"] = _shipped
    if chosen.nights:
        return _nights(methods, chosen.work)
    if chosen.noisy:
        studies = [study(video, chosen.work) for video in _noisy_videos()]
    else:
        studies = lab.studies_for("test", chosen)
    cases = [case for each in studies for case in each.cases()]
    binary = [case for case in cases if case.label.cause != "mixed"]
    _table_4({name: [*map(method, binary)] for name, method in methods.items()}, binary)
    if chosen.verbose:
        _by_kind(cases)
        print()
    return _unaided(studies)


def _noisy_videos() -> list[Video]:
    return [subject(seed, "test", NOISIER) for seed in NOISY_SEEDS]


def scores(truth: Sequence[Cause], said: Sequence[Cause | None]) -> tuple[float, ...]:
    """Accuracy, precision, recall and F1, with central as positive. No answer is a wrong one."""
    right = [cause for cause, answer in zip(truth, said, strict=True) if cause == answer]
    hits, called, real = right.count("central"), said.count("central"), truth.count("central")
    f1 = 2 * hits / max(called + real, 1)
    return len(right) / max(len(truth), 1), hits / max(called, 1), hits / max(real, 1), f1


def _shipped(case: Case) -> Cause:
    return shipped_rule().cause(case.evidence)


def _forced(rule: CauseRule, case: Case) -> Cause:
    is_still = case.evidence and rule.chance_of_effort(case.evidence[0]) < 0.5
    return "central" if is_still else "obstructive"


def _table_4(answers: dict[str, list[Cause | None]], cases: Sequence[Case | Clip]) -> None:
    truth = [case.label.cause for case in cases]
    print(
        f"{truth.count('obstructive')} obstructive and {truth.count('central')} central apneas:\n"
    )
    majority: list[Cause | None] = ["obstructive"] * len(truth)
    print_table(
        ("Method", "Accuracy, %", "Precision, %", "Recall, %", "F1, %"),
        (
            (name, *(f"{100 * score:.1f}" for score in scores(truth, said)))
            for name, said in {"Always obstructive": majority, **answers}.items()
        ),
    )
    print()


def _by_kind(cases: list[Case]) -> None:
    groups: dict[str, list[Case]] = {
        cause: [c for c in cases if c.label.cause == cause] for cause in lab.CAUSES
    }
    for tag in sorted({tag for case in cases for tag in case.label.tags}):
        groups[tag] = [c for c in cases if tag in c.label.tags and c.label.cause != "mixed"]
    groups["chest not in view"] = [c for c in cases if not c.evidence and c.label.cause != "mixed"]
    print_table(
        ("Shipped, on", "Apneas", "Right", *(f"Said {answer}" for answer in ANSWERS)),
        (
            (name, len(group), sum(_shipped(c) == c.label.cause for c in group), *_said(group))
            for name, group in groups.items()
        ),
    )


def _said(cases: list[Case], method: Method = _shipped) -> list[int]:
    counts = Counter(map(method, cases))
    return [counts[answer] for answer in ANSWERS]


def _unaided(studies: list[Study]) -> None:
    """With no times given: the monitor must find each apnea too."""
    rows: dict[str, Counter[str]] = {cause: Counter() for cause in lab.CAUSES}
    false = 0
    for each in studies:
        spans = [(event.t, event.t + event.duration_s) for event in each.scored]
        false += sum(all(a.end < t0 or t1 < a.start for a in each.labels) for t0, t1 in spans)
        for start, end, cause, _, tags in each.labels:
            found: list[str] = [
                shipped_rule().cause(features_of(each.parts, t0, t1, each.profile))
                for t0, t1 in spans
                if start < t1 and t0 < end
            ]
            if end - start >= SCORED_S:
                for row in (cause, *(f"{cause}, {tag}" for tag in tags if "opposed" in tag)):
                    rows.setdefault(row, Counter()).update(found[:1] or ["missed"])
    print_table(
        (f"Unaided, {SCORED_S} s or more", "Apneas", "Not scored", *(f"Said {a}" for a in ANSWERS)),
        ((name, n.total(), n["missed"], *(n[a] for a in ANSWERS)) for name, n in rows.items()),
    )
    hours = sum(each.parts.shape[1] for each in studies) / TICK_HZ / 3600
    print(f"\n{false} apneas were scored where there was none, in {hours:.1f} h.")


def _nights(methods: dict[str, Method], work: Path) -> None:
    cases, on_belts = [], []
    for video, belt in replayed_apneas():
        cases += study(video, work).cases()
        halves = belt[None, :: WAVE_HZ // TICK_HZ].repeat(2, axis=0)
        evidence = features_of(halves, *video.labels[0][:2], video.profile)
        on_belts.append(cases[-1]._replace(evidence=evidence))
    rows = [(name, cases, method) for name, method in methods.items()]
    for tags in sorted({case.label.tags for case in cases}):
        rows.append((f"Shipped, {tags[0]}", [c for c in cases if c.label.tags == tags], _shipped))
    rows.append(("Shipped, on the belt itself", on_belts, _shipped))
    print_table(
        ("Method", "Obstructive apneas", *(f"Said {answer}" for answer in ANSWERS)),
        ((name, len(group), *_said(group, method)) for name, group, method in rows),
    )
