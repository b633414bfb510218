"""Which channel is which, by its label."""

import re
from collections.abc import Sequence

from .table import words

SPO2 = r"\b(s ?[pa] ?[o0] ?2|osat|oxygen( level| saturation)?|o2 sat\w*|saturation)\b"
PULSE = r"^(pulse?( ?rate)?|p ?r|h ?r|heart ?rate|bpm)( bpm| beats| per| 1| min| \d+ ?(s|hz))*$"
CHEST, ABDOMEN = r"\b(chest|thor\w*|tho|rib ?cage|rc)\b", r"\b(abd\w*|belly)\b"
MEASURED = r"^measured$"  # in this project's exports: 0 where the chest was not seen
FLOW = r"flow|nasal|therm|cannula|pressure"
# The first of these that finds a channel is taken. Two belts are added up.
EFFORT = (
    [r"\b(rip ?)?sum\b"],
    [CHEST, ABDOMEN],
    [r"\b(effort|rip|belt|displacement|depth)\b"],
    [rf"^(?!.*({FLOW}|rate))(resp|breath)"],
    [FLOW],
)
# Channels that say something about a signal, or are only worn in the same place.
NO_SIGNAL = re.compile(
    r"\b(stat|status|state|quality|qual|sqi|conf|confidence|flags?|valid|alarms?|alert|reminder"
    r"|limit|threshold|events?|pleth|ecg|ekg|emg|temp|temperature|position)\b"
)


def effort_channels(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    if names:
        return _named(labels, names)
    return next(filter(None, (best(labels, *patterns) for patterns in EFFORT)), [])


def spo2_channel(labels: Sequence[str], name: str | None) -> list[int]:
    return _named(labels, [name]) if name else best(labels, SPO2)


def best(labels: Sequence[str], *patterns: str) -> list[int]:
    """For each pattern, the first label that it finds with the fewest other words."""
    names, places = [words(label) for label in labels], []
    for pattern in patterns:
        found = [
            (len(re.sub(pattern, "", name).split()), at)
            for at, name in enumerate(names)
            if re.search(pattern, name) and not NO_SIGNAL.search(name)
        ]
        places += [min(found)[1]] if found else []
    return list(dict.fromkeys(places))


def _named(labels: Sequence[str], names: Sequence[str]) -> list[int]:
    known = [words(label) for label in labels]
    places = [known.index(words(name)) for name in names if words(name) in known]
    return places if len(places) == len(names) else []
