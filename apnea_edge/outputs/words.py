"""Words that the terminal and the report share."""

SIMULATED_CAUSE = "by a model that has seen only simulation"
STATES = {
    "breathing": "Breathing",
    "moving": "Moving",
    "paused": "Paused",
    "searching": "Searching for breathing",
    "blind": "No usable picture",
    "absent": "Out of the crib",
    "standby": "On standby",
    "off": "Monitor off",
}
# On a phone, "Paused" would seem to say that the monitor is.
HEADLINES = STATES | {"paused": "No breath seen"}
_ARMING_REASONS = {
    "started": "the monitor started",
    "remembered": "as it was before the restart",
    "lifted_out": "the infant was seen to be lifted out",
    "crib_changed": "the crib may no longer be empty",
    "breathing": "breathing was seen",
    "timeout": "the infant stayed in the crib for two minutes",
    "backstop": "a breath was seen, and then none",
}
_ORIGINS = {"button": "by the button", "ssh": "from the command line"}


def arming_words(state: str, reason: str, origin: str) -> str:
    """As `alarms off (standby): asked for by the button`."""
    why = _ARMING_REASONS.get(reason) or f"asked for {_ORIGINS.get(origin, f'from the {origin}')}"
    return f"alarms on: {why}" if state == "watching" else f"alarms off ({state}): {why}"


def span(seconds: float) -> str:
    """As `8 s`, `3 min 20 s` or `9 h 05 min`."""
    minutes, seconds = divmod(round(max(seconds, 0)), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60:02} min"
    return f"{minutes} min {seconds:02} s" if minutes else f"{seconds} s"


def plain(text: str) -> str:
    """Without line breaks, a terminal's escapes, or the bytes of a file name that are not text."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
