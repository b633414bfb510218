"""The longest pauses, each with the waveform around it."""

from xml.etree.ElementTree import Element

from ...events import Breath, Oximetry, Pause, RespiratoryEvent
from ..night import Night, end_of
from ..traces import HZ
from ..words import SIMULATED_CAUSE, span
from .charts import STEPS_S, Chart
from .markup import clock, tag
from .timeline import LONG_S

SHOWN = 12
MARGIN_S = 12
MAX_POINTS = 3000
OXYGEN_LAG_S = 30  # a fall shows at the finger or foot some time after the pause


def longest_pauses(night: Night) -> Element | None:
    pauses = sorted(night.of(Pause), key=lambda each: -each.duration_s)
    if not pauses:
        return None
    which = f"The {SHOWN} longest of {len(pauses)}. " if len(pauses) > SHOWN else ""
    return tag(
        "section",
        tag("h2", "Pauses"),
        tag(
            "p.note",
            f"{which}The line is the chest's movement, and each dot is a breath. "
            "Where the line breaks, the chest could not be measured.",
        ),
        tag("div.cards", *(_card(night, pause) for pause in pauses[:SHOWN])),
    )


def _card(night: Night, pause: Pause) -> Element:
    start, end = pause.t - MARGIN_S, end_of(pause) + MARGIN_S
    points = [
        (trace.t + index / HZ, value)
        for trace in night.traces
        if trace.t < end and trace.end > start
        for index, value in enumerate(trace.values)
        if start <= trace.t + index / HZ <= end
    ]
    stride = len(points) // MAX_POINTS + 1
    values = [value for _, value in points] or [0]
    # Never less than a usual breath high, so that noise cannot look like breathing.
    middle, reach = (max(values) + min(values)) / 2, max(max(values) - min(values), 1) * 0.68
    chart = Chart(start, end, middle - reach, middle + reach)
    chart.bands("long" if pause.duration_s > LONG_S else "brief", [(pause.t, end_of(pause))])
    step = next((s for s in STEPS_S[1:] if (end - start) / s <= 6), pause.duration_s)
    chart.ticks((pause.t + s, f"{s:g} s") for s in range(0, int(end - pause.t), int(step)))
    chart.line("wave", points[::stride], 1.5 * stride / HZ)
    breaths = [each.t for each in night.of(Breath) if start <= each.t <= end]
    chart.line("dots", [(t, middle + 0.88 * reach) for t in breaths], gap_s=0)
    title = f"{pause.duration_s:.1f} s" if pause.duration_s < 60 else span(pause.duration_s)
    return tag(
        "figure",
        tag("figcaption", tag("b", title), " ", tag("span", f"at {clock(night, pause.t)}")),
        chart.drawn("tall.bare", f"The waveform around a pause of {title}"),
        tag("p.note", about) if (about := _about(night, pause)) else None,
    )


def _about(night: Night, pause: Pause) -> str:
    start, end, facts = pause.t, end_of(pause), []
    if spo2 := [
        e.spo2 for e in night.of(Oximetry) if e.spo2 and start <= e.t <= end + OXYGEN_LAG_S
    ]:
        facts.append(f"Lowest SpO2 {min(spo2):.0f}%.")
    for each in night.of(RespiratoryEvent):
        if each.cause != "unknown" and each.t < end and each.t + each.duration_s > start:
            facts.append(f"Cause: {each.cause}, {SIMULATED_CAUSE}.")
            break
    return " ".join(facts)
