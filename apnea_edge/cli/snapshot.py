from pathlib import Path

import click

from ..diagnostics import subject
from ..diagnostics.checks import STALE_S
from ..outputs.control_socket import NoAnswer, NoMonitor
from ..outputs.words import span
from .common import camera, options
from .common.exports import Output, save


@click.command()
@click.argument("path", type=Output(".png", ".jpg", ".jpeg"), default="snapshot.png")
@camera.config
@camera.source
@options.state_dir
def snapshot(path: Path, config: Path | None, source: str | None, state_dir: Path) -> None:
    """Save a picture with the infant and the breathing marked."""
    try:
        status, picture = subject.through_monitor(state_dir)
    except NoMonitor:
        status, picture = camera.look(subject.chosen_settings(config, source))
    except NoAnswer as error:
        raise click.ClickException(str(error)) from None
    if picture is None:
        problem = status["parts"].get("camera", {}).get("problem") or "no frame has come"
        raise click.ClickException(f"the camera gives no picture: {problem}")
    if picture.age_s > STALE_S:
        raise click.ClickException(f"the camera has given no picture for {span(picture.age_s)}")
    save(path, picture.drawn("." + path.name.rpartition(".")[2].lower()))
