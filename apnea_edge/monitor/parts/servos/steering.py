"""Drives the servos as `Aim` says, and remembers where they were left."""

import logging
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import msgspec

from ....devices.gpio import wired_pins
from ....devices.pan_tilt import PINS, Angles, PanTilt
from ....vision.video import VideoFrontEnd
from ...service import Service
from .aim import Aim

log = logging.getLogger(__name__)

STEP_S, IDLE_STEP_S = 0.02, 0.1  # a servo takes 50 pulses a second
RETRY_S, PATIENCE_S = 1, 3  # udev needs a moment to hand over a new channel
FILE_NAME = "pan_tilt.json"

Degrees = Annotated[float, msgspec.Meta(ge=-90, le=90)]


class Saved(msgspec.Struct):
    """A servo cannot say where it is, and its first pulse would fling it there."""

    version: Literal[1]
    pan: Degrees
    tilt: Degrees


def attach(service: Service) -> None:
    if service.settings.pan_tilt.enabled:
        Steering(service)
    else:
        service.add_reporter(NoServos())


class NoServos:
    name = "servos"

    def report(self) -> dict[str, object]:
        return {"fitted": False}


class Steering:
    name = "servos"

    def __init__(self, service: Service) -> None:
        self._service, self._path = service, service.state_dir / FILE_NAME
        self._aim = Aim(service.settings.pan_tilt, service.pipeline, _load(self._path), self._look)
        self._servos: PanTilt | None = None
        self._driving, self._rested_at = False, self._aim.angles
        self._disk = service.resources.enter_context(ThreadPoolExecutor(1, "pan-tilt"))
        service.resources.callback(self._release)
        service.add_listener(self._aim.hear)
        service.add_reporter(self)
        service.use_mount(self)
        service.loop.at(0, self._step)
        with suppress(Exception):  # now, as gpiozero is slow to load; `_step` tells of a failure
            self._servos = self._open()

    @property
    def works(self) -> bool:
        return self._servos is not None

    @property
    def moving(self) -> bool:
        return self._driving

    @property
    def shift(self) -> tuple[float, float]:
        return self._aim.shift_since(Angles())

    def nudge(self, right: int, down: int) -> bool:
        return self._aim.nudge(right, down)

    def report(self) -> dict[str, object]:
        aim, problem = self._aim, self._service.faults.get("servos")
        return {
            "fitted": True,
            "ok": self._servos is not None and not problem,
            "problem": problem,
            "pan_deg": round(aim.angles.pan, 1),
            "tilt_deg": round(aim.angles.tilt, 1),
            "moving": self._driving,
            "moves": aim.moves,
        }

    def _step(self, now: float) -> float:
        self._turn_outline()
        try:
            self._servos = self._servos or self._open()
            self._drive(self._servos, now)
        except Exception as error:  # whatever befalls the servos, the watching goes on
            self._release()
            if now >= PATIENCE_S:
                self._service.fault("servos", str(error))
            return now + RETRY_S
        self._service.fault("servos", self._aim.problem)
        return now + (STEP_S if self._driving else IDLE_STEP_S)

    def _open(self) -> PanTilt:
        for part, pin in wired_pins(self._service.settings.pins).items():
            if pin in PINS:
                raise OSError(f"GPIO {pin} is given to the {part}")
        return PanTilt()

    def _drive(self, servos: PanTilt, now: float) -> None:
        self._aim.advance(now)
        if self._aim.moving:
            self._tell_vision(True)
            servos.point(self._aim.angles)
        elif self._driving:
            servos.rest()
            self._end_turn()

    def _end_turn(self) -> None:
        self._tell_vision(False, self._aim.shift_since(self._rested_at))
        self._rested_at = self._aim.angles
        self._disk.submit(_save, self._path, self._rested_at)

    def _turn_outline(self) -> None:
        pipeline, crib = self._service.pipeline, self._service.crib
        if crib and crib != (0, 0, 1, 1) and pipeline.frame and not self._driving:
            right, down = self.shift
            pipeline.move_crib((crib[0] + right, crib[1] + down, *crib[2:]))

    def _tell_vision(self, driving: bool, shift: tuple[float, float] = (0, 0)) -> None:
        self._driving, front_end = driving, self._service.pipeline.front_end
        if isinstance(front_end, VideoFrontEnd):
            front_end.steering(driving, shift)

    def _look(self) -> None:
        if locating := self._service.pipeline.locating:
            locating.look()

    def _release(self) -> None:
        servos, self._servos = self._servos, None
        if self._driving:
            self._end_turn()
        try:
            if servos:
                servos.close()
        except OSError as error:
            log.warning("the servos could not be stopped: %s", error)


def _load(path: Path) -> Angles:
    try:
        saved = msgspec.json.decode(path.read_bytes(), type=Saved)
    except FileNotFoundError:
        return Angles()
    except (OSError, msgspec.DecodeError):
        log.warning("%s cannot be read, so the servos are taken to be at their middle", path)
        return Angles()
    return Angles(saved.pan, saved.tilt)


def _save(path: Path, angles: Angles) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(".new")
        draft.write_bytes(msgspec.json.encode(Saved(1, *angles)))
        draft.replace(path)
    except OSError as error:
        log.warning("the servos' place could not be saved in %s: %s", path, error.strerror)
