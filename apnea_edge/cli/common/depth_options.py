"""The options of `analyze --depth`, and what they ask for."""

from collections.abc import Callable, Iterable
from math import isnan
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click

from ...errors import InputError
from ...monitor.parts.camera.depth import front_end
from ...monitor.pipeline import Pipeline
from ...papers.yang import windows
from ...recordings.depth import FOLDER_FPS, depth_recording
from ...settings.schema import Settings
from ...settings.toml_file import override
from ...signals import Frame

Command = TypeVar("Command", bound=Callable[..., Any])

_CAMERA = (
    click.option(
        "--fps",
        type=click.FloatRange(2, 120),
        help="The frame rate of a raw stream that states none, "
        f"or of a folder of depth PNGs ({FOLDER_FPS} unless given).",
    ),
    click.option(
        "--intrinsics",
        type=float,
        nargs=4,
        metavar="FX FY CX CY",
        help="Depth: the lens, in pixels.  [default: 70° wide]",
    ),
    click.option(
        "--tilt",
        type=float,
        metavar="DEGREES",
        help="Depth: 0 looks straight down.  [default: measured]",
    ),
    click.option("--denoise", is_flag=True, help="Depth: take out flicker first."),
)
_ANALYSIS = (
    click.option(
        "--depth", is_flag=True, help="INPUT is 16-bit millimetres: a video, or a folder of PNGs."
    ),
    *_CAMERA,
    click.option(
        "--classifier",
        type=click.Path(path_type=Path),
        metavar="FILE",
        help="Depth: judge each 10 s with this graph classifier.",
    ),
)


def options(command: Command, analysis: bool = True) -> Command:
    for option in reversed(_ANALYSIS if analysis else _CAMERA):
        command = option(command)
    return command


class DepthOptions(NamedTuple):
    """The values of `options`."""

    depth: bool = True
    fps: float | None = None
    intrinsics: tuple[float, ...] | None = None
    tilt: float | None = None
    denoise: bool = False
    classifier: Path | None = None

    def wanted(self) -> bool:
        for name, value in self._asdict().items():
            if not self.depth and name != "fps" and value is not None and value is not False:
                raise InputError(f"--{name} needs --depth")
        return self.depth

    def settings(self, settings: Settings) -> Settings:
        given = {"intrinsics": self.intrinsics, "tilt_deg": self.tilt, "enabled": True}
        return override(settings, {f"depth.{name}": value for name, value in given.items()})

    def pipeline(self, settings: Settings) -> Pipeline:
        pipeline = Pipeline(settings, front_end(self.settings(settings)))
        if self.classifier:
            classifier = windows.load(self.classifier, settings.profile)
            pipeline.add_stage(windows.classifying(classifier))
        return pipeline

    def open(self, path: Path) -> tuple[Iterable[Frame], float | None]:
        """The frames, and their length in seconds if it is known."""
        if self.fps and isnan(self.fps):
            raise InputError("--fps must be a number from 2 to 120")
        recording = depth_recording(path, self.fps)
        if not self.denoise:
            return recording, recording.duration_s
        from ...papers.yang.denoise import denoised  # SciPy is slow to load

        return denoised(recording), recording.duration_s
