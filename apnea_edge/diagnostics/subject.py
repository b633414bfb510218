"""What `doctor` and `snapshot` look at: the running monitor, or else the settings of one."""

from pathlib import Path

import msgspec

from ..outputs.control_socket import ask
from ..settings import toml_file
from ..settings.schema import Settings
from .picture import Picture
from .status_words import Status

SERVICE_SETTINGS = Path("/run/apnea-edge/settings.toml")


def chosen_settings(config: Path | None, source: str | None) -> Settings:
    if config is None and SERVICE_SETTINGS.exists():
        config = SERVICE_SETTINGS
    settings = toml_file.load(config) if config else Settings()
    return toml_file.override(settings, {"camera.source": source})


def through_monitor(state_dir: Path) -> tuple[Status, Picture | None]:
    picture = ask(state_dir, "picture")
    return ask(state_dir, "status"), picture and msgspec.convert(picture, Picture)
