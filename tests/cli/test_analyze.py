import json
import subprocess
import sys

import pytest
from pytest import approx

from apnea_edge.sim import Crib


def analyze(*arguments):
    command = [sys.executable, "-m", "apnea_edge", "analyze", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    night = Crib(size=(160, 120)).breathes(12).pauses(22)
    return night.save(tmp_path_factory.mktemp("video") / "a night: 100%.mkv")


def test_it_tells_the_night_in_words(video):
    done = analyze(video)
    assert (done.returncode, done.stderr) == (0, "")
    assert "0:00:31  ALARM apnea" in done.stdout
    assert "Breaths   8" in done.stdout


def test_a_cut_off_video_gives_its_results_so_far_and_a_warning(video, tmp_path):
    cut = tmp_path / "cut.mkv"
    cut.write_bytes(video.read_bytes()[: video.stat().st_size // 2])
    done = analyze(cut, "--json")
    summary = [json.loads(line) for line in done.stdout.splitlines()][-1]
    assert (summary["breaths"], summary["duration_s"]) == (8, approx(17, abs=1))
    assert done.returncode == 0 and "cut off at" in done.stderr


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.mkdir(), "no video files; a folder of depth PNGs needs --depth"),
        (lambda path: path.write_text("Dear diary,\n" * 99), "not a video"),
        (lambda path: Crib(size=(100, 80)).breathes(1).save(path), "100×80 are outside"),
        (lambda path: Crib(size=(4100, 400)).pauses(0.2).save(path), "4100×400 are outside"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(tmp_path, make, cause):
    make(tmp_path / "input.mkv")
    done = analyze(tmp_path / "input.mkv")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_a_pause_across_the_join_of_two_files_raises_its_alarm(tmp_path):
    Crib(size=(160, 120)).breathes(12).pauses(11).save(tmp_path / "9.mkv")
    Crib(size=(160, 120)).pauses(12).save(tmp_path / "10.mkv")
    events = map(json.loads, analyze(tmp_path, "--json").stdout.splitlines())
    assert [each["t"] for each in events if each.get("name") == "apnea"] == [approx(31, abs=1.5)]


@pytest.mark.parametrize(("fps", "warned"), [(2, True), (5, False)])
def test_too_few_frames_are_warned_of(tmp_path, fps, warned):
    done = analyze(Crib(size=(160, 120), fps=fps).breathes(12).save(tmp_path / "slow.mkv"))
    assert ("frames/s is too few" in done.stderr) == warned
