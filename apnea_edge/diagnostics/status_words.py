"""Puts the running monitor's status into words."""

from typing import Any

from ..outputs.words import SIMULATED_CAUSE, STATES, arming_words, plain, span

Status = dict[str, Any]

# A breath's depth over the noise. Under about 6, single breaths cannot be timed.
WEAK_SIGNAL, GOOD_SIGNAL = 10, 20
# Why no breathing is found, and what to change.
OBSTACLES = {
    "too_dark": ("too dark", "Add an infrared lamp, or move it closer."),
    "no_sleeper": (
        "no sleeper is seen",
        "Aim the camera at the crib, and check the crib's outline.",
    ),
    "too_far": ("the sleeper is too far", "Move the camera closer, or set the crib's outline."),
    "too_compressed": (
        "the stream is too compressed",
        "Raise the camera's bit rate, or use its main stream, and turn its noise reduction down.",
    ),
    "no_motion": (
        "the sleeper seems still",
        "Move the camera closer, light the chest, and use patterned clothing.",
    ),
}


def headline(status: Status) -> str:
    rate = status["rate_bpm"]
    return STATES[status["state"]] + (f", {rate:.0f} a minute" if rate else "")


def alarms(status: Status) -> list[str]:
    return [
        plain(f"{each['name']}, for {span(status['t'] - each['t'])}: {each['message']}")
        + (" (silenced)" if each["silenced"] else "")
        for each in status["alarms"]
    ]


def signal(ratio: float | None) -> str:
    if ratio is None:
        return "no chest is being measured"
    grade = "weak" if ratio < WEAK_SIGNAL else "fair" if ratio < GOOD_SIGNAL else "good"
    return f"{grade}: a breath is {ratio:.0f} times the noise"


def details(status: Status) -> dict[str, str]:
    """A row for each thing that this monitor has."""

    def ago(t: float) -> str:
        return f"{span(status['t'] - t)} ago"

    breath, pause, severity = status["last_breath_t"], status["pause"], status["severity"]
    rows = {
        "Last breath": "none yet" if breath is None else ago(breath),
        "Last pause": "none yet",
    }
    if (arming := status["arming"])["reason"] != "started":
        why = arming_words(arming["state"], arming["reason"], arming["origin"])
        rows["Arming"] = f"{why}, {ago(arming['t'])}"
    if status["state"] == "paused":
        rows["Last pause"] = "going on now"
    elif pause:
        ended = ago(pause["t"] + pause["duration_s"])
        rows["Last pause"] = f"{span(pause['duration_s'])}, ended {ended}"
    if severity:
        window = f"{severity['window_s']:.0f} s"
        rows["Severity"] = f"pauses over 15 s in the last full {window}: {severity['pauses']}"
    if event := status["respiratory_event"]:
        cause = "" if event["cause"] == "unknown" else f"; {event['cause']}, {SIMULATED_CAUSE}"
        rows["Last event"] = (
            f"{event['kind']} of {span(event['duration_s'])}, {ago(event['t'])}{cause}"
        )
    if status["oximetry"] or "oximeter" in status["parts"]:
        rows["Oximeter"] = oximetry(status["oximetry"])
    rows |= {"Signal": signal(status["signal_to_noise"]), "Camera": camera(status["frames"])}
    if status.get("obstacle") in OBSTACLES:
        why, advice = OBSTACLES[status["obstacle"]]
        rows["Signal"] = f"none: {why}. Check on the sleeper first. {advice}"
    if broker := status["parts"].get("broker"):
        rows["Broker"] = _broker(broker)
    if board := status["parts"].get("board"):
        rows["Load"] = _load(board)
    return {name: plain(text) for name, text in rows.items()}


def oximetry(reading: Status | None) -> str:
    spo2, pulse = (reading["spo2"], reading["pulse_bpm"]) if reading else (None, None)
    return _listed((spo2, "SpO2 {:.0f}%"), (pulse, "pulse {:.0f}")) or "no valid reading"


def camera(frames: Status) -> str:
    if not frames["size"]:
        return "no frame yet"
    return _listed(
        (frames["size"], "{0[0]}×{0[1]}"),
        (frames["per_second"], "{:.1f} frames/s"),
        (frames["dropped"], "{} dropped"),
    )


def _broker(broker: Status) -> str:
    if broker.get("connected"):
        return f"connected to {broker['address']}"
    return _listed(
        (broker.get("problem") or "not connected", "{}"),
        (broker.get("waiting") or None, "{} events wait"),
    )


def _load(board: Status) -> str:
    return _listed(
        (board["cpu_percent"], "{:.0f}% of a core"),
        (board["memory_mb"], "{:.0f} MB"),
        (board["temperature_c"], "{:.0f} °C"),
        (board["undervoltage_since_boot"] or None, "undervoltage since boot"),
    )


def _listed(*items: tuple[object, str]) -> str:
    return ", ".join(form.format(value) for value, form in items if value is not None)
