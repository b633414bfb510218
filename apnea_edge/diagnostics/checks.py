"""What `doctor` makes of each part, and what it advises. Nothing here touches a device."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..devices.board import HOT_C, LOW_DISK_MB, BoardHealth
from ..frames.pace import fewest_fps
from ..settings.profiles import PROFILES
from . import status_words
from .picture import Picture
from .status_words import Status

Verdict = Literal["ok", "warn", "fail", "skip"]

STALE_S = 5
DARK, GLARE = 20, 0.25
SOFT_PX = 2.5
WARM_C, AMPLE_DISK_MB = 70, 500
BUSY, OVERLOADED = 0.6, 0.9  # of a core
CLOCK_WITHIN = 0.025
# What to do about a camera's problem, by a phrase in it.
CAMERA_ADVICE = {
    "too late": "Choose a smaller stream or a lower bit rate, or give it a better network.",
    "not answered yet": "It may be slow to wake: `run` waits for it. Else check its address.",
    "user name or password": "Check the login in its address, or in the camera's own settings.",
    "give the camera as": "Mend its address.",
    "no stream at that path": "Look up the path of its stream in the camera's manual.",
    "one still picture": "That is its snapshot's address. Give that of its MJPEG stream.",
    "answer with video": "Give the address of its RTSP or MJPEG stream, and not of its web page.",
    "can be decoded": "Set its stream to H.264, H.265 or MJPEG.",
    "protocol not supported": "It refuses both TCP and UDP. Switch unicast RTSP on in the camera.",
    "connection refused": "Check the port, and that streaming is switched on in the camera.",
    "does not answer": "Check its power, its network and its address.",
    "name is not known": "Check the spelling, or give its IP address.",
    "no route": "Check its power, its network and its address.",
    "frozen": "Restart the camera.",
    "frames of": "Choose another size of picture in the camera's settings.",
    "no frame rate": "Use `analyze --fps`, or put the stream in a container such as MP4.",
    "no such file": "Check its name, and its cable.",
}


class Finding(NamedTuple):
    check: str
    verdict: Verdict
    found: str
    advice: str = ""


def sight(status: Status | None, picture: Picture | None, problem: str = "") -> Iterator[Finding]:
    yield _camera(status, problem)
    if not (status and picture) or picture.age_s > STALE_S:
        yield from (Finding(name, "skip", "no picture") for name in ("light", "focus", "signal"))
        return
    if picture.depth:
        yield from (Finding(name, "skip", "a depth camera") for name in ("light", "focus"))
    else:
        yield from (_light(picture), _focus(picture))
    yield _signal(status)


def parts(status: Status, sounder_hint: str = "") -> Iterator[Finding]:
    """Those of a running monitor."""
    servos, sounder, oximetry, broker = (
        status["parts"].get(name, {}) for name in ("servos", "sounder", "oximeter", "broker")
    )
    aim = servos.get("fitted") and f"pan {servos['pan_deg']:g}°, tilt {servos['tilt_deg']:g}°"
    yield part("servos", aim, servos.get("problem"))
    pin = sounder.get("fitted") and f"GPIO {sounder['pin']}{sounder_hint}"
    yield part("sounder", pin, sounder.get("problem"))
    reading = oximetry and f"{oximetry.get('protocol')}: {status_words.oximetry(oximetry)}"
    yield part("oximeter", reading, oximetry.get("problem"))
    away = None if broker.get("connected", True) else broker["problem"] or "not connected yet"
    yield part("broker", broker and f"connected to {broker['address']}", away)


def part(check: str, found: str | None, problem: str | None) -> Finding:
    """A part that is there or not, and works or not."""
    advice = {
        "servos": "Check their supply, and that config.txt loads the pwm-2chan overlay.",
        "sounder": "Check its wiring and [pins], and that no other program holds the pin.",
        "oximeter": "Switch it on, put its probe on, and check its cable and [oximeter].",
        "broker": "Check the network and [mqtt]. Alarms still sound here meanwhile.",
        "history": "Free some space, or replace the card. The watching goes on meanwhile.",
    }
    if problem:
        return Finding(check, "fail", problem, advice[check])
    if found:
        return Finding(check, "ok", found)
    if check == "sounder":
        return Finding(check, "warn", "none, so no alarm is heard here", "Set it under [pins].")
    return Finding(check, "skip", "none is set up")


def board(reading: BoardHealth) -> Iterator[Finding]:
    yield from (_clock(reading), _disk(reading), _heat(reading), _undervoltage(reading))


def load(share: float, found: str) -> Finding:
    if share < BUSY:
        return Finding("load", "ok", found)
    advice = "Lower the camera's size or frame rate, and check for heat and undervoltage."
    return Finding("load", "warn" if share < OVERLOADED else "fail", found, advice)


def _camera(status: Status | None, problem: str) -> Finding:
    camera = status["parts"].get("camera", {}) if status else {}
    problem = problem or camera.get("problem") or ""
    if problem or not (status and status["frames"]["size"]):
        advice = next(
            (advice for phrase, advice in CAMERA_ADVICE.items() if phrase in problem),
            "Check its cable or address, its lamp, and that its lens is not covered.",
        )
        return Finding("camera", "fail", problem or "no frame has come", advice)
    found = f"{camera.get('source', 'a camera')}, {status_words.camera(status['frames'])}"
    fps = camera.get("fps") or status["frames"]["per_second"]
    needed = fewest_fps(PROFILES[status.get("profile", "infant")])
    if fps is not None and fps < needed:
        advice = (
            f"Under {needed:g} frames/s, quick breaths pass for slow ones."
            " Add light, raise its frame rate, or choose a smaller picture."
        )
        return Finding("camera", "fail", f"too few frames: {found}", advice)
    if abs((speed := camera.get("clock_speed") or 1) - 1) > CLOCK_WITHIN:
        advice = (
            "Frames are timed by their arrival instead. Wave at it, and check with"
            " `apnea-edge snapshot` that its picture is not falling behind."
        )
        return Finding("camera", "warn", f"{found}; its clock runs at {speed:.0%} of true", advice)
    if camera.get("udp"):
        advice = "A lost packet smears the picture. Switch TCP on in the camera, or use a cable."
        return Finding("camera", "warn", f"{found}; over UDP, as it refuses TCP", advice)
    return Finding("camera", "ok", found)


def _light(picture: Picture) -> Finding:
    level, glare = picture.light()
    found = f"grey level {level:.0f} of 255, {glare:.0%} burnt out"
    if level < DARK:
        advice = "Add an infrared lamp, or move it closer, and uncover the lens."
        return Finding("light", "fail", f"too dark: {found}", advice)
    if glare > GLARE:
        advice = "Turn the lamp toward a wall, or move it further away."
        return Finding("light", "warn", f"too bright: {found}", advice)
    return Finding("light", "ok", found)


def _focus(picture: Picture) -> Finding:
    blur_px = picture.blur_px()
    advice = "Clean the lens and focus it on the mattress; `apnea-edge snapshot` shows the result."
    if blur_px is None:
        return Finding("focus", "warn", "the picture has no edges to judge it by", advice)
    found = f"edges are {blur_px:.1f} px soft"
    if blur_px > SOFT_PX:
        return Finding("focus", "warn", f"blurred: {found}", advice)
    return Finding("focus", "ok", found)


def _signal(status: Status) -> Finding:
    state, ratio = status["state"], status["signal_to_noise"]
    advice = (
        "Move the camera closer, light the chest, and use patterned clothing."
        " `apnea-edge snapshot` shows what it sees."
    )
    if state in ("standby", "absent", "moving"):
        return Finding("signal", "skip", status_words.headline(status).lower())
    if state != "breathing":
        why, advice = status_words.OBSTACLES.get(status.get("obstacle") or "", ("", advice))
        advice = f"If someone is in the crib, check on them first. {advice}"
        return Finding("signal", "fail", "no breathing is seen" + f": {why}" * bool(why), advice)
    found = f"{status_words.headline(status).lower()}; {status_words.signal(ratio)}"
    if (ratio or 0) < status_words.WEAK_SIGNAL:
        return Finding("signal", "warn", found, advice)
    return Finding("signal", "ok", found)


def _clock(reading: BoardHealth) -> Finding:
    if reading.clock_synced is None:
        return Finding("clock", "skip", "this computer does not say")
    if reading.clock_synced:
        return Finding("clock", "ok", "synchronised")
    advice = "Let it reach a time server. Alarms do not need one, but reports and TLS do."
    return Finding("clock", "warn", "not synchronised", advice)


def _disk(reading: BoardHealth) -> Finding:
    if (free := reading.disk_free_mb) is None:
        return Finding("disk", "skip", "this computer does not say")
    found = f"{free / 1000:.1f} GB free" if free >= 1000 else f"{free} MB free"
    if free >= AMPLE_DISK_MB:
        return Finding("disk", "ok", found)
    advice = "Delete what you do not need, such as old reports and damaged histories."
    return Finding("disk", "fail" if free < LOW_DISK_MB else "warn", found, advice)


def _heat(reading: BoardHealth) -> Finding:
    if (celsius := reading.temperature_c) is None:
        return Finding("heat", "skip", "this computer does not say")
    if celsius < WARM_C:
        return Finding("heat", "ok", f"{celsius:.0f} °C")
    advice = "Fit a heat sink, let air into the case, and keep the lamp away from the board."
    return Finding("heat", "fail" if celsius >= HOT_C else "warn", f"{celsius:.0f} °C", advice)


def _undervoltage(reading: BoardHealth) -> Finding:
    advice = "Use a 5.1 V, 2.5 A supply with a short cable, and give the servos their own."
    if reading.undervoltage_now is None:
        return Finding("power", "skip", "this computer does not say")
    if reading.undervoltage_now:
        return Finding("power", "fail", "undervoltage now", advice)
    if reading.undervoltage_since_boot:
        return Finding("power", "warn", "undervoltage since boot, but not now", advice)
    return Finding("power", "ok", "no undervoltage seen since boot")
