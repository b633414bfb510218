"""What the page may ask of the monitor. Only what must be is done on the loop."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

import msgspec

from ....devices.board import BoardHealth
from ....diagnostics import checks, status_words
from ....diagnostics.checks import STALE_S, Finding
from ....diagnostics.picture import Picture
from ....errors import InputError
from ....events import Box
from ....outputs.control_socket import NoAnswer
from ....outputs.page.messages import Question
from ....outputs.words import HEADLINES
from ...service import Service
from ...status import Status
from .. import outline
from ..control import as_json, await_loop

WAVE_S, PHONE_PX = 30, 800
BOX_FRESH_S = 45  # the locator looks every 30 s
WAYS = {"left": (-1, 0), "right": (1, 0), "up": (0, -1), "down": (0, 1)}

Result = TypeVar("Result")


class Answers:
    """Raises InputError to refuse, in words for a parent."""

    def __init__(self, service: Service) -> None:
        self._service, self._status, self._until = service, Status(service), 0.0

    def to(self, question: Question) -> object:
        self._until, service = question.until, self._service
        match question.name:
            case "status":
                return self._on_loop(self._status.now)
            case "now":
                return _in_words(_plain(self._on_loop(self._now)))
            case "picture":
                return self._picture().shrunk(PHONE_PX).drawn(".jpg")
            case "plain_picture":
                return self._picture().shrunk(PHONE_PX).plain()
            case "checks":
                return self._checks()
            case "silence" | "standby" | "resume" as command:
                return self._on_loop(partial(service.command, command, "page"))
            case "sound":
                return self._on_loop(self._sound)
            case "doll":
                return self._on_loop(self._begin_doll_check)
            case "nudge":
                return self._on_loop(partial(self._nudge, *WAYS[question.way or ""]))
            case "outline":
                self._outline(question.crib)
                return None
        raise NoAnswer(f"the monitor does not know {question.name!r}")

    def _on_loop(self, job: Callable[[], Result]) -> Result:
        """A standby that has waited for a stuck monitor must not take effect later."""
        if (left_s := self._until - time.monotonic()) <= 0:
            raise NoAnswer("the monitor is too busy to answer")
        return await_loop(self._service, job, left_s)

    def _now(self) -> dict[str, Any]:
        service, pipeline, infant = self._service, self._service.pipeline, self._status.infant
        seen = infant and not pipeline.alarms.standby and pipeline.t - infant.t < BOX_FRESH_S
        return self._status.with_waveform() | {
            "boxes": {
                "crib": pipeline.crib,
                "infant": infant.box if infant and seen else None,
                "chest": pipeline.front_end.chest,
            },
            "has": {
                "servos": service.mount is not None,
                "outline": not service.settings.depth.enabled,
                "clips": any(each.name == "clips" for each in service.reporters),
            },
        }

    def _picture(self) -> Picture:
        picture = self._on_loop(self._status.picture)
        if picture is None or picture.age_s > STALE_S:
            raise NoAnswer("the camera gives no picture")
        return picture

    def _checks(self) -> list[dict[str, str]]:
        status, picture = self._on_loop(lambda: (self._status.now(), self._status.picture()))
        findings = [*checks.sight(status, picture), *checks.parts(status)]
        with suppress(KeyError):
            findings += checks.board(msgspec.convert(status["parts"]["board"], BoardHealth))
        return [_without_commands(each)._asdict() for each in findings]

    def _sound(self) -> None:
        if not (self._service.sounder and self._service.sounder.test()):
            raise InputError("no sounder works, so no alarm is heard in the room")

    def _begin_doll_check(self) -> float:
        """The search begins afresh. Both commands go together, so no lost one leaves it off."""
        self._refuse_in_a_pause()
        self._service.command("standby", "page")
        self._service.command("resume", "page")
        return self._service.pipeline.t

    def _nudge(self, right: int, down: int) -> None:
        self._refuse_in_a_pause()
        mount = self._service.mount
        if not (mount and mount.works):
            raise InputError("no servos work")
        if self._service.pipeline.frame is None:
            raise InputError("the camera gives no picture")
        if not mount.nudge(right, down):
            raise InputError("the camera turns no further that way")

    def _outline(self, crib: Box | None) -> None:
        saved = self._on_loop(partial(self._draw, crib))
        try:
            outline.save(self._service.state_dir, saved)
        except OSError as error:
            reason = f"the outline is in use, but a restart will forget it ({error.strerror})"
            raise InputError(reason) from None

    def _draw(self, crib: Box | None) -> outline.Saved:
        self._refuse_in_a_pause()
        if self._service.settings.depth.enabled:
            raise InputError("a depth camera takes no outline")
        if self._service.pipeline.frame is None:
            raise InputError("the camera gives no picture")
        if self._service.mount and self._service.mount.moving:
            raise InputError("the camera is turning; try again in a moment")
        return outline.draw(self._service, crib)

    def _refuse_in_a_pause(self) -> None:
        """A new search could take something else for the breathing that has stopped."""
        pipeline = self._service.pipeline
        urgent = any(
            each.priority == "high" for each in pipeline.alarms.annunciator.active.values()
        )
        if urgent or (pipeline.state.state == "paused" and not pipeline.alarms.standby):
            raise InputError("not during a pause or an urgent alarm: check on the sleeper first")


def _plain(status: dict[str, Any]) -> dict[str, Any]:
    """As `status --json` has it."""
    table: dict[str, Any] = msgspec.json.decode(as_json(status))
    return table


def _in_words(status: dict[str, Any]) -> dict[str, Any]:
    since = status["t"] - WAVE_S
    return status | {
        "waveform": [(round(t, 1), round(y, 2)) for t, y in status["waveform"] if t >= since],
        "headline": HEADLINES[status["state"]],
        "details": status_words.details(status),
    }


def _without_commands(finding: Finding) -> Finding:
    """`doctor` sends people to `snapshot` for a picture, and the page has one."""
    advice = re.sub(r"[^.;]*`[^.]*\.", "", finding.advice)
    return finding._replace(advice=advice.replace(";", ".") if advice.endswith(";") else advice)
