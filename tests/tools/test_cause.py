from functools import partial

import numpy as np
import pytest
from pytest import approx

from apnea_edge.errors import InputError
from apnea_edge.scoring.cause.rule import shipped_rule
from apnea_edge.settings.profiles import INFANT
from apnea_edge.sim.patient import Patient
from tools.evaluate.scoring.cause import scores
from tools.train.papers._akbarian import lab
from tools.train.papers._akbarian.cases import study
from tools.train.papers._akbarian.flow import LEAD, clips_of
from tools.train.papers._akbarian.layers import BODY, FRAMES, POOL, POOLED, parameters, shapes
from tools.train.papers._akbarian.videos import Label, Video

HEADER = "onset_s,duration_s,type\n"


def test_the_3d_network_has_the_papers_parameters():
    assert parameters((POOL, *BODY), (480, 640, 20)) == (95_649, 95_393)
    assert parameters(BODY, (*POOLED, FRAMES)) == (95_649, 95_393)


def test_the_3d_network_has_the_output_sizes_of_table_1():
    assert list(dict.fromkeys(shapes((POOL, *BODY), (480, 640, 20)))) == [
        (480, 640, 20, 2),
        (23, 31, 20, 2),
        (22, 30, 20, 8),
        (20, 28, 16, 16),
        (7, 11, 16, 16),
        (6, 10, 15, 64),
        (3, 7, 15, 32),
        (2, 6, 15, 16),
    ]


def test_scores_give_the_papers_best_row():
    truth = ["central"] * 75 + ["obstructive"] * 299
    said = ["central"] * 67 + ["obstructive"] * 8 + ["central"] * 9 + ["obstructive"] * 290
    assert scores(truth, said) == approx((0.954, 0.882, 0.893, 0.887), abs=0.001)


def test_unknown_counts_as_wrong():
    assert scores(["central", "obstructive"], ["unknown", "unknown"]) == (0, 0, 0, 0)


def test_a_labs_video_becomes_cases(tmp_path):
    Patient(size=(224, 168), noise=2).rests(14).central(8).rests(3).save(tmp_path / "a.mkv")
    rows = "Onset (s);Duration (s);Type\n2;5;Obstructive Hypopnea\n15,5;6,0;Central Apnea\n"
    (tmp_path / "a.csv").write_text(rows, "utf-16")
    (video,) = lab.videos(tmp_path, INFANT)
    (case,) = study(video, tmp_path / "work").cases()
    assert case.label[:3] == (15.5, 21.5, "central")
    (clip,) = clips_of(video, tmp_path / "work")
    assert clip.flow.shape == (5 * 6 + FRAMES, 2, *POOLED)
    assert abs(clip.centres()).max() < 0.5
    assert shipped_rule().cause(case.evidence) == "central"


@pytest.mark.parametrize("room", [partial(Patient.with_shake, px=0.3), Patient.with_flicker])
def test_the_flow_shows_an_effort_and_not_the_room(tmp_path, room):
    patient = Patient(size=(256, 192), motion_px=1, noise=1).rests(2).central(3).obstructed(3)
    labels = [Label(*apnea) for apnea in room(patient.rests(2)).apneas]
    clips = clips_of(Video("a", INFANT, labels, patient.frames, ""), tmp_path)
    still, effort = (clip.flow[LEAD + 2 : -LEAD - 2].std(axis=0).max() for clip in clips)
    assert effort > 2 * still


def test_marks_are_read_as_fractions_of_the_frame(tmp_path):
    table = tmp_path / "a.csv"
    header = HEADER.strip() + ",chest_x,chest_y,abdomen_x,abdomen_y\n"
    table.write_text(header + "5,10,mixed,0.25,0.5,0.75,1\n25,10,central,,,,\n")
    marked, unmarked = lab.read_labels(table)
    assert np.array_equal(marked.marks, [[-0.5, 0], [0.5, 1]]) and unmarked.marks is None


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (None, "has no a.csv"),
        ("start,end\n1,2\n", "onset_s, duration_s, type"),
        (HEADER + "-1,10,central\n", "cannot begin"),
        (HEADER + "5,,central\n", "cannot begin"),
        (HEADER + "soon,10,central\n", "no number"),
    ],
)
def test_bad_labels_are_refused_with_the_reason(tmp_path, text, reason):
    (tmp_path / "a.mkv").touch()
    if text:
        (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=reason):
        lab.videos(tmp_path, INFANT)
