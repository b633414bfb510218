"""The Raspberry Pi's ribbon camera, through picamera2."""

import atexit
import json
import os
from collections.abc import Generator
from contextlib import closing, suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from ...errors import InputError
from ...signals import Frame
from .camera import Camera, CameraError

WIDTH = 640
FRAME_US = 50_000  # 20 a second divides 100 and 120 Hz, so a lamp's bands stand still
READ_S = 3
METER_S = 1.5
CHANGE, CHANGE_S = 1.5, 3  # the light must differ this many times, for this long
CRIB_DIOPTRES = 1.0  # where to focus if it is too dark to tell
AF_MANUAL, AF_AUTO, AF_START, AF_FOCUSED, AF_FAILED = 0, 1, 0, 2, 3  # libcamera's values
TUNING_VARIABLE = "LIBCAMERA_RPI_TUNING_FILE"

Controls = dict[str, Any]


def pi_camera(night_vision: bool) -> Camera:
    os.environ.setdefault("LIBCAMERA_LOG_LEVELS", "*:WARN")
    try:
        library = import_module("picamera2")
    except (ImportError, ValueError) as error:  # ValueError: it was built for another NumPy
        raise InputError(
            f"the Pi camera needs picamera2 ({error}); "
            "install python3-picamera2, or choose another --source"
        ) from None
    return Camera("picamera", partial(_frames, library, night_vision))


class Exposure:
    """Meters, then holds still: an exposure that hunts would move every pixel."""

    def __init__(self) -> None:
        self._level: float | None = None  # None while metering
        self._since: float | None = None

    def adjust(self, t: float, level: float, metadata: Controls) -> Controls:
        level += 8  # in the dark, small changes are large ratios
        if self._since is None or (self._level and 1 / CHANGE < level / self._level < CHANGE):
            self._since = t
        elif self._level is None and t - self._since >= METER_S:
            self._level, self._since = level, t
            held = ("ExposureTime", "AnalogueGain", "ColourGains")
            return {"AeEnable": False} | {name: metadata[name] for name in held if name in metadata}
        elif self._level and t - self._since >= CHANGE_S:
            self._level, self._since = None, t
            white = {"AwbEnable": True} if "ColourGains" in metadata else {}
            return {"AeEnable": True, "ExposureTime": 0, "AnalogueGain": 0} | white
        return {}


def _frames(library: Any, night_vision: bool) -> Generator[Frame, None, None]:
    if not os.path.exists(os.environ.get(TUNING_VARIABLE, os.devnull)):  # /tmp was cleaned
        del os.environ[TUNING_VARIABLE]
        _tuning_file.cache_clear()
    if not library.Picamera2.global_camera_info():  # opening none would leak a pipe
        raise CameraError("no camera is found; check its ribbon cable")
    with closing(library.Picamera2(tuning=_tuning_file(library, night_vision))) as camera:
        width, height = _start(camera)
        exposure, focusing = Exposure(), "AfMode" in camera.camera_controls
        while True:
            try:
                request = camera.capture_request(wait=READ_S)
            except TimeoutError:
                camera.cancel_all_and_flush()  # or closing would wait behind this request
                raise CameraError("it has stopped sending frames") from None
            try:
                with library.MappedArray(request, "main", write=False) as mapped:
                    pixels = mapped.array[:height, :width].copy()  # the Y plane, less its padding
                metadata = request.get_metadata()
            finally:
                request.release()
            t = metadata["SensorTimestamp"] / 1e9
            controls = exposure.adjust(t, float(pixels[::16, ::16].mean()), metadata)
            if focusing and (state := metadata.get("AfState")) in (AF_FOCUSED, AF_FAILED):
                dioptres = metadata["LensPosition"] if state == AF_FOCUSED else CRIB_DIOPTRES
                controls |= {"AfMode": AF_MANUAL, "LensPosition": dioptres}
                focusing = False
            if controls:
                camera.set_controls(controls)
            yield Frame(t, pixels)


def _start(camera: Any) -> tuple[int, int]:
    # Half the sensor is its binned mode. Left to choose, libcamera crops for a small picture.
    across, down = (side // 2 for side in camera.sensor_resolution)
    controls: Controls = {"FrameDurationLimits": (FRAME_US, FRAME_US)}
    if "AfMode" in camera.camera_controls:
        controls |= {"AfMode": AF_AUTO, "AfTrigger": AF_START}
    camera.configure(
        camera.create_video_configuration(
            main={"format": "YUV420", "size": (WIDTH, 2 * round(WIDTH * down / across / 2))},
            sensor={"output_size": (across, down), "bit_depth": 10},
            controls=controls,
            buffer_count=4,
        )
    )
    camera.start()
    width, height = camera.camera_configuration()["main"]["size"]
    return width, height


@cache
def _tuning_file(library: Any, night_vision: bool) -> str | None:
    """The sensor's tuning with a fixed tone curve, in a file that lasts as long as the process.

    Given a dict, picamera2 deletes the file that it writes but leaves libcamera pointing at it,
    and then no camera is found again.
    """
    # libcamera reads its tuning once, and starts afresh only when a camera is closed.
    with closing(library.Picamera2()) as camera:
        model = camera.camera_properties["Model"]
    # A v3 says in its name that it is NoIR.
    for name in [f"{model}_noir.json"] * night_vision + [f"{model}.json"]:
        with suppress(RuntimeError):  # there is no such file
            tuning = library.Picamera2.load_tuning_file(name)
            break
    else:
        return None
    with suppress(KeyError, StopIteration):  # it has no such stage
        # Contrast enhancement would bend the tone curve from frame to frame.
        library.Picamera2.find_tuning_algo(tuning, "rpi.contrast")["ce_enable"] = 0
    with NamedTemporaryFile("w", prefix="apnea-edge-", suffix=".json", delete=False) as file:
        atexit.register(Path(file.name).unlink, missing_ok=True)
        json.dump(tuning, file)
    return file.name
