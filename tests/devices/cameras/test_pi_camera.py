"""picamera2 cannot be imported without libcamera, so a stand-in keeps to its source (0.3.38)."""

import json
import os
import sys
import tempfile
from contextlib import closing, nullcontext
from itertools import islice
from pathlib import Path
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

from apnea_edge.devices.cameras.camera import CameraError
from apnea_edge.devices.cameras.pi_camera import _tuning_file, pi_camera
from apnea_edge.errors import InputError

SENSORS = {"ov5647": (2592, 1944), "imx219": (3280, 2464), "imx708_noir": (4608, 2592)}


VARIABLE = "LIBCAMERA_RPI_TUNING_FILE"


@pytest.fixture
def pi(monkeypatch, tmp_path):
    pi = SimpleNamespace(model="imx219", light=1.0, stalled=False, focus=2, held=0, opened=[])
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    _tuning_file.cache_clear()

    class Manager:
        """libcamera's. It reads the tuning as it starts, and lasts until a camera is closed."""

        running = None

        def __init__(self):
            self.cameras, self.tuning = [{"Model": pi.model}] if pi.model else [], None
            try:
                if VARIABLE in os.environ:
                    self.tuning = json.loads(Path(os.environ[VARIABLE]).read_text())
            except FileNotFoundError:
                self.cameras = []

    class Picamera2:
        def __init__(self, tuning=None):
            assert all(each.closed for each in pi.opened), "the camera is busy"
            with tempfile.NamedTemporaryFile("w") as file:  # gone by the end of the constructor
                if tuning is None:
                    os.environ.pop(VARIABLE, None)
                elif isinstance(tuning, str):
                    os.environ[VARIABLE] = tuning
                else:
                    json.dump(tuning, file)
                    file.flush()
                    os.environ[VARIABLE] = file.name
                self.global_camera_info()[0]
            pi.opened.append(self)
            self.tuning = Manager.running.tuning
            self.closed, self.pending, self.count = False, False, 0
            self.camera_properties, self.sensor_resolution = {"Model": pi.model}, SENSORS[pi.model]
            self.camera_controls = {"AfMode": (0, 2, 0)} if "708" in pi.model else {}
            self.controls, self.changes = {}, []

        @staticmethod
        def global_camera_info():
            Manager.running = Manager.running or Manager()
            return Manager.running.cameras

        @staticmethod
        def load_tuning_file(name):
            if name.count("noir") > 1:
                raise RuntimeError("Tuning file not found")
            return {
                "from": name,
                "version": 2.0,
                "algorithms": [{"rpi.contrast": {"ce_enable": 1}}],
            }

        @staticmethod
        def find_tuning_algo(tuning, name):
            return next(each for each in tuning["algorithms"] if name in each)[name]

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
            self.closed, Manager.running = True, None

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
        ("ov5647", (1296, 972), (480, 640), "ov5647_noir.json"),
        ("imx219", (1640, 1232), (480, 640), "imx219_noir.json"),
        ("imx708_noir", (2304, 1296), (360, 640), "imx708_noir.json"),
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
    assert (camera.config["sensor"]["output_size"], camera.tuning["from"]) == (mode, tuning)
    assert camera.tuning["algorithms"] == [{"rpi.contrast": {"ce_enable": 0}}]
    assert camera.closed and pi.held == 0


def test_exposure_is_locked_until_the_light_really_changes(pi):
    frames = pi_camera(night_vision=False).frames()
    take(frames, 2)
    camera = pi.opened[-1]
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
    assert pi.opened[-1].changes == [{"AfMode": 0, "LensPosition": dioptres}]


def test_a_camera_that_times_out_can_be_opened_again_200_times(pi, tmp_path):
    camera = pi_camera(night_vision=True)
    for _ in range(200):
        frames, pi.stalled = camera.frames(), False
        assert next(frames).pixels.mean() == 100
        assert pi.opened[-1].tuning["from"] == "imx219_noir.json"
        pi.stalled = True
        with pytest.raises(CameraError, match="stopped sending"):
            next(frames)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_tuning_file_that_was_cleaned_away_is_written_again(pi):
    camera = pi_camera(night_vision=True)
    for _ in range(2):
        with closing(camera.frames()) as frames:
            next(frames)
        assert pi.opened[-1].tuning["from"] == "imx219_noir.json"
        os.remove(os.environ[VARIABLE])


def test_a_missing_camera_or_library_is_named(pi, monkeypatch):
    pi.model = None
    with pytest.raises(CameraError, match="ribbon cable"):
        next(pi_camera(night_vision=True).frames())
    monkeypatch.setitem(sys.modules, "picamera2", None)
    with pytest.raises(InputError, match="install python3-picamera2"):
        pi_camera(night_vision=True)
