"""Gathers what `doctor` judges: from the running monitor, or else from the devices themselves."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import msgspec

from ..devices.board import Board, BoardHealth
from ..devices.oximeters import oximeter
from ..errors import InputError
from ..frames.sizes import MIN_SIDES
from ..kernels import vector_path
from ..outputs import mqtt
from ..outputs.control_socket import NoAnswer, NoMonitor, ask
from ..outputs.history import database
from ..outputs.words import span
from ..settings.profiles import ProfileName
from ..settings.schema import Settings
from . import checks, pin_checks, subject
from .checks import Finding, part
from .picture import Picture
from .redaction import public_settings
from .status_words import Status

USUAL_SIZE, USUAL_FPS = (640, 480), 20  # a Pi camera's
# Faults of the monitor that a check of their own explains.
EXPLAINED = {
    "camera",
    "frame rate",
    "servos",
    "sounder",
    "broker",
    "history",
    "heat",
    "power",
    "disk",
}


class Examination:
    def __init__(
        self,
        state_dir: Path,
        sound: bool,
        look: Callable[[Settings], tuple[Status, Picture | None]],
        load: Callable[[tuple[int, int], float, ProfileName], float],
    ) -> None:
        """`look` opens the camera, and `load` times the pipeline: see `monitor/dry_run.py`."""
        self._look, self._measure_load = look, load
        self.tables: dict[str, object] = {}  # for the bundle
        self._state_dir, self._sound = state_dir, sound
        self._status: Status | None = None

    def findings(self, config: Path | None, source: str | None) -> Iterator[Finding]:
        try:
            yield from self._of_monitor()
        except NoMonitor:
            advice = "Start it with `sudo systemctl start apnea-edge`, or `apnea-edge run`."
            yield Finding("monitor", "warn", "not running, so nobody is being watched", advice)
            yield from self._of_devices(config, source)
        except NoAnswer as error:
            yield Finding("monitor", "fail", str(error), "Run `sudo systemctl restart apnea-edge`.")
        yield self._history()
        yield from checks.board(self._board())
        yield self._load()

    def _of_monitor(self) -> Iterator[Finding]:
        status, picture = subject.through_monitor(self._state_dir)
        self._status = self.tables["status"] = status
        self.tables["settings"] = ask(self._state_dir, "settings")
        yield Finding("monitor", "ok", f"{status['device_id']}, running for {span(status['t'])}")
        for name in sorted(status["faults"].keys() - EXPLAINED):
            advice = "Mend that, and then run `sudo systemctl restart apnea-edge`."
            yield Finding(name, "fail", status["faults"][name], advice)
        yield from checks.sight(status, picture)
        played = self._sound and ask(self._state_dir, "sound")
        yield from checks.parts(status, _listen(played))

    def _of_devices(self, config: Path | None, source: str | None) -> Iterator[Finding]:
        try:
            settings = subject.chosen_settings(config, source)
        except InputError as error:
            advice = "Mend the file, or use sudo if it is the service's, and try again."
            yield Finding("settings", "fail", str(error), advice)
            return
        self.tables["settings"] = public_settings(settings)
        try:
            status, picture = self._look(settings)
        except InputError as error:
            yield from checks.sight(None, None, str(error))
        else:
            self._status = self.tables["status"] = status
            yield from checks.sight(status, picture)
        yield _tried("servos", lambda: pin_checks.servos(settings))
        yield _tried(
            "sounder", lambda: _heard(pin_checks.sounder(settings, self._sound), self._sound)
        )
        works, words = oximeter.probe(settings.oximeter) if settings.oximeter.port else (True, "")
        yield part("oximeter", words, None if works else words)
        url = settings.mqtt.url
        yield part("broker", url and "it can log in", url and mqtt.probe(settings.mqtt))

    def _history(self) -> Finding:
        if self._status and (fault := self._status["faults"].get("history")):
            return part("history", None, fault)
        if not (self._state_dir / database.FILE).exists():
            return Finding("history", "skip", "none yet")
        try:
            with database.read(self._state_dir) as file:
                file.check()
        except database.Damaged as error:
            advice = "Stop the monitor, rename that file, and start it again. Suspect the card."
            return Finding("history", "fail", str(error), advice)
        except InputError as error:
            return Finding("history", "fail", str(error), "Try again with sudo.")
        if aside := sorted(path.name for path in self._state_dir.glob("history-damaged-*.sqlite")):
            advice = "Copy it away or delete it. If this happens again, replace the card."
            return Finding("history", "warn", f"a damaged one was set aside: {aside[-1]}", advice)
        size = sum(each.stat().st_size for each in self._state_dir.glob(f"{database.FILE}*"))
        return Finding("history", "ok", f"whole, {size / 1e6:.1f} MB")

    def _board(self) -> BoardHealth:
        with suppress(KeyError, msgspec.ValidationError):
            return msgspec.convert((self._status or {})["parts"]["board"], BoardHealth)
        return Board(self._state_dir).read()

    def _load(self) -> Finding:
        status = self._status or {"frames": {}, "parts": {}, "profile": "infant"}
        frames = status["frames"]
        width, height = frames.get("size") or USUAL_SIZE
        if min(width, height) < MIN_SIDES[0] or max(width, height) < MIN_SIDES[1]:  # a depth camera
            width, height = USUAL_SIZE
        fps = max(round(frames.get("per_second") or USUAL_FPS), 1)
        share = self._measure_load((width, height), fps, status["profile"])
        found = (
            f"the video pipeline takes {share:.1%} of a core at {width}×{height}, {fps} frames/s,"
            f" with {vector_path()} kernels"
        )
        if percent := status["parts"].get("board", {}).get("cpu_percent"):
            share, found = max(share, percent / 100), f"{found}; the whole monitor {percent:.0f}%"
        return checks.load(share, found)


def _tried(check: str, attempt: Callable[[], str | None]) -> Finding:
    try:
        return part(check, attempt(), None)
    except InputError as error:
        return part(check, None, str(error))


def _heard(pin: str | None, played: bool) -> str | None:
    return pin and pin + _listen(played)


def _listen(played: bool) -> str:
    """Only an ear can tell whether it sounds."""
    return "; did you hear three sounds?" if played else "; try it with --sound"
