import json

import cv2
import numpy as np
import pytest
from click.testing import CliRunner
from msgspec.structs import replace

from apnea_edge.cli import commands
from apnea_edge.devices.board import BoardHealth
from apnea_edge.devices.cameras import stream
from apnea_edge.diagnostics import checks
from apnea_edge.diagnostics.picture import Picture
from apnea_edge.monitor import dry_run
from apnea_edge.monitor.parts.camera import reader
from apnea_edge.outputs.history import database
from apnea_edge.sim import Crib

WELL = BoardHealth(55, False, False, 5000, True, 20, 100)
BREATHING = {
    "state": "breathing",
    "rate_bpm": 40,
    "signal_to_noise": 25,
    "frames": {"size": [320, 240], "per_second": 10, "dropped": 0},
    "parts": {},
}


@pytest.fixture(autouse=True)
def no_installed_service(monkeypatch, tmp_path):
    monkeypatch.setattr("apnea_edge.diagnostics.subject.SERVICE_SETTINGS", tmp_path / "none.toml")
    monkeypatch.setattr(dry_run, "LOAD_VIDEO_S", 1)


def picture(change=lambda pixels: pixels, age_s=0, **crib):
    pixels = change(next(Crib(**crib).breathes(1).frames()).pixels)
    return Picture(age_s, pixels.shape, pixels.itemsize > 1, pixels.tobytes(), None, None)


def complaints(findings):
    wrong = [each for each in findings if each.verdict in ("warn", "fail")]
    assert all(each.advice for each in wrong)
    return {each.check: each.verdict for each in wrong}


def doctor(state_dir, *words):
    result = CliRunner().invoke(commands, ["doctor", "--json", "--state-dir", state_dir, *words])
    lines = map(json.loads, result.stdout.splitlines())
    return result.exit_code, {each["check"]: (each["verdict"], each["found"]) for each in lines}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, {}),
        ({"temperature_c": 72}, {"heat": "warn"}),
        ({"temperature_c": 82}, {"heat": "fail"}),
        ({"undervoltage_since_boot": True}, {"power": "warn"}),
        ({"undervoltage_now": True}, {"power": "fail"}),
        ({"disk_free_mb": 0}, {"disk": "fail"}),
        ({"clock_synced": False}, {"clock": "warn"}),
    ],
)
def test_the_board(change, expected):
    assert complaints(checks.board(replace(WELL, **change))) == expected


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        ({}, {}),
        ({"size": (640, 480), "light": 0.5}, {}),
        ({"light": 0.02}, {"light": "fail", "focus": "warn"}),
        ({"light": 4}, {"light": "warn"}),
        ({"change": lambda pixels: cv2.GaussianBlur(pixels, (0, 0), 4)}, {"focus": "warn"}),
        ({"change": lambda pixels: 10 * pixels.astype(np.uint16)}, {}),
    ],
    ids=["well", "dim", "dark", "glare", "blurred", "depth"],
)
def test_the_picture(made, expected):
    seen = picture(**made)
    assert complaints(checks.sight(BREATHING, seen)) == expected
    assert seen.drawn(".png").startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"signal_to_noise": 7}, {"signal": "warn"}),
        ({"state": "searching"}, {"signal": "fail"}),
        ({"state": "paused"}, {"signal": "fail"}),
        ({"state": "standby"}, {}),
        ({"frames": BREATHING["frames"] | {"per_second": 4}}, {"camera": "fail"}),
        ({"frames": BREATHING["frames"] | {"per_second": 5}}, {}),
        ({"parts": {"camera": {"clock_speed": 0.84}}}, {"camera": "warn"}),
        ({"parts": {"camera": {"clock_speed": 0.99}}}, {}),
        ({"parts": {"camera": {"udp": True}}}, {"camera": "warn"}),
        ({"parts": {"camera": {"problem": "its picture is frozen"}}}, {"camera": "fail"}),
    ],
)
def test_the_signal(change, expected):
    assert complaints(checks.sight(BREATHING | change, picture())) == expected


@pytest.mark.parametrize(
    ("problem", "advice"),
    [
        (reader.LATE, "lower bit rate"),
        (reader.OPENING, "slow to wake"),
        *((words, "its ") for words in sorted(set(stream.REASONS.values()))),
    ],
)
def test_a_network_cameras_problem_gets_advice_of_its_own(problem, advice):
    camera, *_ = checks.sight(BREATHING | {"parts": {"camera": {"problem": problem}}}, picture())
    assert camera.verdict == "fail" and advice in camera.advice and "lens" not in camera.advice


def test_with_no_monitor_it_opens_the_camera_itself(tmp_path):
    clip = Crib().pauses(1).save(tmp_path / "doll.mkv")
    code, found = doctor(tmp_path, "--source", clip)
    verdicts = [found[name][0] for name in ("monitor", "camera", "light", "signal")]
    assert (code, verdicts) == (1, ["warn", "ok", "ok", "fail"])
    assert "kernels" in found["load"][1]
    assert list(tmp_path.iterdir()) == [clip]


def test_every_failure_is_listed_and_none_ends_the_examination(tmp_path):
    (tmp_path / database.FILE).write_text("not a database" * 100)
    (tmp_path / "a.toml").write_text(
        f'camera.source = "{tmp_path}/gone.mp4"\noximeter.port = "{tmp_path}/gone"\n'
        'mqtt.url = "nonsense"'
    )
    code, found = doctor(tmp_path, "--config", tmp_path / "a.toml")
    assert code == 1
    assert {found[name][0] for name in ("camera", "oximeter", "broker", "history")} == {"fail"}
    assert "load" in found
