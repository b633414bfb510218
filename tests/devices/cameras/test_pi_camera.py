"""picamera2 cannot be imported without libcamera, so a stand-in keeps to its source (0.3.38)."""

import sys
from contextlib import closing, nullcontext
from itertools import islice
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

from apnea_edge.devices.cameras.camera import CameraError
from apnea_edge.devices.cameras.pi_camera import pi_camera
from apnea_edge.errors import InputError

SENSORS = {"ov5647": (2592, 1944), "imx219": (3280, 2464), "imx708_noir": (4608, 2592)}


@pytest.fixture
def pi(monkeypatch):
    pi = SimpleNamespace(model="imx219", light=1.0, stalled=False, focus=2, held=0, opened=[])

    class Picamera2:
        def __init__(self, tuning=None):
            assert all(each.closed for each in pi.opened), "the camera is busy"
            pi.opened.append(self)
            self.tuning, self.closed, self.pending, self.count = tuning, False, False, 0
            self.camera_properties, self.sensor_resolution = {"Model": pi.model}, SENSORS[pi.model]
            self.camera_controls = {"AfMode": (0, 2, 0)} if "708" in pi.model else {}
            self.controls, self.changes = {}, []

        @staticmethod
        def global_camera_info():
            return [{"Model": pi.model}] if pi.model else []

        @staticmethod
        def load_tuning_file(name):
            if name.count("noir") != 1:
                raise RuntimeError("Tuning file not found")
            return {"from": name}

        def create_video_configuration(self, main, sensor, controls, buffer_count):
            assert main["format"] == "YUV420"
            return {"main": main, "sensor": sensor, "controls": controls}

        def configure(self, config):
            self.config = config

        def camera_configuration(self):
            return self.config

        def start(self):
            self.controls |= self.config["controls"]

        def set_controls(self, controls):
            self.controls |= controls
            self.changes.append(controls)

        def capture_request(self, wait):
            assert wait is not True, "it could wait for ever"
            if pi.stalled:
                self.pending = True
                raise TimeoutError
            self.count, pi.held = self.count + 1, pi.held + 1
            exposure = self.controls.get("ExposureTime") or round(10_000 / pi.light)
            width, height = self.config["main"]["size"]
            buffer = np.full((height * 3 // 2, width + 64), 7, np.uint8)
            buffer[:height, :width] = min(exposure * pi.light / 100, 255)
            metadata = {
                "SensorTimestamp": 10**12 + self.count * 50_000_000,
                "ExposureTime": exposure,
                "AnalogueGain": 2.0,
                "ColourGains": (1.1, 1.2),
            }
            if self.camera_controls:
                metadata |= {"AfState": 1 if self.count < 5 else pi.focus, "LensPosition": 1.4}

            def release():
                pi.held, buffer[:] = pi.held - 1, 0

            return SimpleNamespace(array=buffer, get_metadata=metadata.copy, release=release)

        def cancel_all_and_flush(self):
            self.pending = False

        def close(self):
            assert not self.pending, "it would wait behind the request"
            self.closed = True

    library = ModuleType("picamera2")
    library.Picamera2 = Picamera2
    library.MappedArray = lambda request, stream, write: nullcontext(request)
    monkeypatch.setitem(sys.modules, "picamera2", library)
    return pi


def take(frames, seconds):
    return list(islice(frames, round(20 * seconds)))


@pytest.mark.parametrize(
    ("model", "mode", "shape", "tuning"),
    [
        ("ov5647", (1296, 972), (480, 640), {"from": "ov5647_noir.json"}),
        ("imx219", (1640, 1232), (480, 640), {"from": "imx219_noir.json"}),
        ("imx708_noir", (2304, 1296), (360, 640), None),
    ],
)
def test_frames_are_the_y_plane_of_the_whole_view_at_the_sensors_time(
    pi, model, mode, shape, tuning
):
    pi.model = model
    with closing(pi_camera(night_vision=True).frames()) as frames:
        first, second = take(frames, 0.1)
    assert first.pixels.shape == shape and (first.pixels == 100).all()
    assert (first.t, second.t) == (1000.05, 1000.1)
    camera = pi.opened[-1]
    assert (camera.config["sensor"]["output_size"], camera.tuning) == (mode, tuning)
    assert camera.closed and pi.held == 0


def test_exposure_is_locked_until_the_light_really_changes(pi):
    frames = pi_camera(night_vision=False).frames()
    take(frames, 2)
    [camera] = pi.opened
    assert camera.controls.items() >= {"AeEnable": False, "ExposureTime": 10_000}.items()
    for pi.light, seconds in [(1.3, 4), (0.2, 2), (1, 1), (0.2, 2), (1, 1)]:  # dusk, and shadows
        take(frames, seconds)
    assert len(camera.changes) == 1
    pi.light = 0.25
    assert take(frames, 5)[-1].pixels.mean() == 100
    assert camera.controls.items() >= {"AeEnable": False, "ExposureTime": 40_000}.items()


@pytest.mark.parametrize(("outcome", "dioptres"), [(2, 1.4), (3, 1.0)])
def test_it_focuses_once_or_else_at_a_metre(pi, outcome, dioptres):
    pi.model, pi.focus = "imx708_noir", outcome
    take(pi_camera(night_vision=False).frames(), 1)
    assert pi.opened[0].changes == [{"AfMode": 0, "LensPosition": dioptres}]


def test_a_camera_that_times_out_is_closed_and_can_be_opened_again(pi):
    camera, pi.stalled = pi_camera(night_vision=True), True
    with pytest.raises(CameraError, match="stopped sending"):
        next(camera.frames())
    pi.stalled = False
    assert next(camera.frames()).pixels.mean() == 100


def test_a_missing_camera_or_library_is_named(pi, monkeypatch):
    pi.model = None
    with pytest.raises(CameraError, match="ribbon cable"):
        next(pi_camera(night_vision=True).frames())
    monkeypatch.setitem(sys.modules, "picamera2", None)
    with pytest.raises(InputError, match="install python3-picamera2"):
        pi_camera(night_vision=True)
