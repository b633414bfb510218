from collections.abc import Iterable, Iterator
from pathlib import Path

import click
from rich.console import Console
from rich.progress import Progress

from .._signals import Frame
from ..config import ProfileName, Settings
from ..devices.video import VideoFile
from ..events import State
from ..monitor.pipeline import Pipeline
from ..monitor.published import edge_centroid_events
from ..vision.motion import check_size
from . import _options
from ._printing import print_json, print_words


@click.command()
@click.argument("path", metavar="INPUT", type=click.Path(path_type=Path))
@_options.profile
@click.option(
    "--method",
    type=click.Choice(["tile-shift", "edge-centroid"]),
    default="tile-shift",
    show_default=True,
    help="edge-centroid is that paper as published, for comparison. It cannot see a pause.",
)
@_options.as_json
def analyze(path: Path, profile: ProfileName, method: str, as_json: bool) -> None:
    """Find the breaths, pauses and alarms in a video."""
    video, settings = VideoFile(path), Settings(profile=profile)
    check_size(video.shape)
    frames = video if as_json else _with_progress(video, video.duration_s)
    if method == "edge-centroid":
        events = edge_centroid_events(frames, settings)
    else:
        events = Pipeline(settings).run(frames)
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
