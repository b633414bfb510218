from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource
from rich.console import Console
from rich.progress import Progress

from ..events import State
from ..frames.pace import warning_if_slow
from ..monitor.locating import Locating
from ..monitor.pipeline import Pipeline
from ..monitor.replay import Replay
from ..outputs.clips.file import ENDING, ClipFile
from ..papers.jayatilaka.breaths import edge_centroid_events
from ..recordings.video_night import VideoNight
from ..settings import toml_file
from ..settings.profiles import ProfileName
from ..settings.schema import Settings
from ..signals import Frame
from .common import depth_options, heap, options, report_options, scoring_options
from .common.printing import print_json, print_words


@click.command()
@click.argument(
    "paths", metavar="INPUT...", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@options.profile
@options.crib
@click.option(
    "--method",
    type=click.Choice(["tile-shift", "edge-centroid"]),
    default="tile-shift",
    show_default=True,
    help="edge-centroid is that paper's method, for comparison. It cannot see a pause.",
)
@depth_options.options
@scoring_options.options
@report_options.report
@report_options.edf
@options.as_json
def analyze(
    paths: tuple[Path, ...], profile: ProfileName, method: str, as_json: bool, **given: Any
) -> None:
    """Find the breaths, pauses and alarms in a video.

    Several files, or a folder of them, are one night. An alarm's clip brings its own settings.
    """
    heap.share_between_threads()
    report, edf = given.pop("report"), given.pop("edf")
    extras = scoring_options.ScoringOptions.taken_from(given)
    settings = toml_file.override(Settings(profile=profile), {"camera.crib": given.pop("crib")})
    depth = depth_options.DepthOptions(**given)
    if settings.camera.crib and (depth.wanted() or method == "edge-centroid"):
        raise click.UsageError("--crib is for ordinary video, by the default method")
    clip: Replay | None = None
    frames: Iterable[Frame]
    duration_s: float | None
    if any(path.suffix.lower() == ENDING for path in paths):
        if len(paths) > 1 or depth.wanted() or depth.fps or method == "edge-centroid":
            raise click.UsageError("an alarm's clip is analyzed alone, by the default method")
        asked = click.get_current_context().get_parameter_source("profile")
        chosen = None if asked is ParameterSource.DEFAULT else profile
        clip = Replay(ClipFile(paths[0]), chosen, settings.camera.crib)
        pipeline, frames, duration_s = clip.pipeline, clip.frames(), clip.duration_s
    elif depth.wanted():
        if method == "edge-centroid":
            raise click.UsageError("--method is for ordinary video, not for --depth")
        if len(paths) > 1:
            raise click.UsageError("--depth takes one video, or one folder of PNGs")
        pipeline, (frames, duration_s) = depth.pipeline(settings), depth.open(paths[0])
    else:
        night = VideoNight(paths, depth.fps)
        pipeline, frames, duration_s = Pipeline(settings), night, night.duration_s
        paths += tuple(night.paths)
    frames = warning_if_slow(frames, pipeline.profile)
    frames = frames if as_json else _with_progress(frames, duration_s)
    if method == "edge-centroid":
        if extras.spo2 or extras.hypnogram or report or edf:
            raise click.UsageError("edge-centroid cannot see a pause, so it scores no events")
        events = edge_centroid_events(frames, settings)
    else:
        pipeline.use_locator(Locating())
        extras.add_stages(pipeline, duration_s)
        inputs = *paths, extras.spo2, extras.hypnogram
        found = clip.run(frames) if clip else pipeline.run(frames)
        events = report_options.reported(found, pipeline, inputs, report, edf)
    if as_json:
        for event in events:
            print_json(event)
        return
    *timeline, summary = [event for event in events if not isinstance(event, State)]
    for event in [*sorted(timeline, key=lambda each: each.t), summary]:
        print_words(event)


def _with_progress(frames: Iterable[Frame], duration_s: float | None) -> Iterator[Frame]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("Analyzing", total=duration_s)
        for frame in frames:
            progress.update(task, completed=frame.t)
            yield frame
