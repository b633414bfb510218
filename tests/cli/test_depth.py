"""`analyze --depth`, `run --depth` and the training of a classifier, as a user runs them."""

import json

import pytest
from click.testing import CliRunner
from pytest import approx

from apnea_edge.cli import commands
from apnea_edge.errors import InputError
from apnea_edge.sim.depth_crib import DepthCrib
from tools.train.papers.depth import train

SMALL = {"size": (112, 92), "noise_mm": 1, "motion_mm": 3}


def invoke(command, *arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).stdout


def events(*arguments):
    return [json.loads(line) for line in invoke(commands, *arguments, "--json").splitlines()]


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return DepthCrib(**SMALL).breathes(9).save(tmp_path_factory.mktemp("depth") / "clip.mkv")


@pytest.mark.parametrize(
    "options", [[], ["--denoise", "--tilt", 0, "--intrinsics", 80, 80, 56, 46]]
)
def test_analyze_gives_the_rate(clip, options):
    assert events("analyze", clip, "--depth", *options)[-1]["rate_bpm"] == approx(40, abs=3)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (["--tilt", 0], "--tilt needs --depth"),
        (["--depth", "--tilt", 95], "from -80 to 80"),
        (["--depth", "--fps", "nan"], "--fps must be a number"),
        (["--depth", "--intrinsics", 0, 1, 1, 1], "intrinsics"),
        (["--depth", "--classifier", "nowhere.json"], "no such file"),
        (["--depth", "--classifier", __file__], "not a classifier"),
    ],
)
def test_bad_options_are_named(clip, options, reason):
    with pytest.raises(InputError, match=reason):
        events("analyze", clip, *options)


def test_a_classifier_learns_from_one_night_and_judges_another(clip, tmp_path):
    taught = DepthCrib(1, **SMALL).breathes(10)
    for depth in (1, 0.3, 0.9, 0, 1.1, 0.4):
        taught.breathes(10, depth=depth)
    labels, model = tmp_path / "labels.csv", tmp_path / "model.json"
    labels.write_text(
        "\ufeffLabel;Start (s)\nnormal;0\nnormal;10\nHypopnoea;20\nnormal;30,0\napnea;40\n"
        "normal;50\nabnormal;60\n"
    )
    said = invoke(train, taught.pauses(1).save(tmp_path / "taught.mkv"), labels, "--output", model)
    assert "3 normal and 3 abnormal" in said

    night = DepthCrib(2, **SMALL).breathes(20).breathes(10, depth=0.3).breathes(11)
    found = events("analyze", night.save(tmp_path / "night.mkv"), "--depth", "--classifier", model)
    verdicts = {each["t"]: each["abnormal"] for each in found if each["type"] == "window"}
    assert verdicts == {10: False, 20: True, 30: False}
    with pytest.raises(InputError, match="trained with --profile infant"):
        events("analyze", clip, "--depth", "--classifier", model, "--profile", "adult")


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("10,fine", "'fine' is none of"),
        ("-1,normal", "not a number of seconds"),
        ("10,normal\n10,apnea", "two different labels"),
        ("0,normal\n900,apnea", "0 normal and 0 abnormal windows were measured"),
    ],
)
def test_bad_labels_are_named(clip, tmp_path, rows, reason):
    (tmp_path / "labels.csv").write_text(f"start_s,label\n{rows}\n")
    with pytest.raises(InputError, match=reason):
        invoke(train, clip, tmp_path / "labels.csv", "--output", tmp_path / "model.json")
