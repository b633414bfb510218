"""The whole night at a glance: one row for each kind of thing, on one time axis."""

from collections.abc import Callable, Iterable, Iterator
from statistics import median
from xml.etree.ElementTree import Element

from ...events import Movement, Oximetry, Pause, Severity
from ..night import OBSERVED, Night, end_of
from .charts import Chart, Point, binned, round_levels, time_ticks
from .markup import tag

LONG_S = 15


def overview(night: Night) -> Element:
    return tag(
        "section",
        tag("h2", "Over time"),
        tag("p.note", tag("span.key"), "Grey is time that was not observed."),
        *_Rows(night).all(),
    )


class _Rows:
    def __init__(self, night: Night) -> None:
        self._night, self._ticks = night, time_ticks(night)
        self._unseen = [span[:2] for span in night.spans if span.state not in OBSERVED]

    def all(self) -> Iterator[Element]:
        night = self._night
        yield self._curve("Breathing rate", "breaths a minute", night.rates, median)
        yield self._pauses()
        alarms = [(each.alarm.t, each.end, each.alarm.priority) for each in night.episodes]
        yield self._strip(
            "Alarms",
            "red is urgent",
            warning=[(start, end) for start, end, priority in alarms if priority == "medium"],
            urgent=[(start, end) for start, end, priority in alarms if priority == "high"],
        )
        if night.profile.name == "infant":
            spells = [(spell[0].t, end_of(spell[-1])) for spell in night.periodic]
            yield self._strip("Periodic breathing", "", calm=spells)
        moving = [span[:2] for span in night.spans if span.state == "moving"]
        moving += [(each.t, each.t + each.duration_s) for each in night.of(Movement)]
        yield self._strip("Movement", "", movement=moving)
        yield self._severity()
        if readings := night.of(Oximetry):
            spo2 = ((each.t, each.spo2) for each in readings if each.spo2 is not None)
            pulse = ((each.t, each.pulse_bpm) for each in readings if each.pulse_bpm is not None)
            yield self._curve("Blood oxygen", "lowest SpO2, %", spo2, min, top=100)
            yield self._curve("Pulse", "beats a minute", pulse, median)

    def _curve(
        self,
        title: str,
        unit: str,
        points: Iterable[Point],
        pick: Callable[[list[float]], float],
        top: float | None = None,
    ) -> Element:
        points, gap_s = binned(self._night, points, pick)
        values = [value for _, value in points]
        levels = round_levels(min(values) - 4, top or max(values) + 4) if values else []
        chart = self._chart(levels, timed=True)
        chart.line("calm", points, gap_s)
        return self._row(title, unit if values else "not measured", chart, "tall")

    def _pauses(self) -> Element:
        pauses = [(each.t, end_of(each), each.duration_s) for each in self._night.of(Pause)]
        chart = self._chart(round_levels(0, max([20, *(each[2] for each in pauses)])))
        chart.bars("calm", (each for each in pauses if each[2] <= LONG_S))
        chart.bars("urgent", (each for each in pauses if each[2] > LONG_S))
        return self._row("Pauses", f"seconds; red is over {LONG_S}", chart, "middle")

    def _severity(self) -> Element:
        windows = self._night.of(Severity)
        chart = self._chart([0, max([2, *(each.pauses for each in windows)])], timed=True)
        chart.bars("urgent", ((w.t - w.window_s, w.t, w.pauses) for w in windows if w.pauses))
        unit = f"pauses over {LONG_S} s in each 200 s" if windows else "needs 200 s of watching"
        return self._row("Severity", unit, chart, "short.timed")

    def _strip(self, title: str, unit: str, **bands: list[tuple[float, float]]) -> Element:
        chart = self._chart([])
        for style, spans in bands.items():
            chart.bands(style, spans)
        return self._row(title, unit if any(bands.values()) else "none", chart, "strip")

    def _chart(self, levels: list[int], timed: bool = False) -> Chart:
        chart = Chart(0, self._night.duration_s, *(levels[:1] + levels[-1:]))
        chart.bands("unseen", self._unseen)
        chart.levels(levels)
        chart.ticks((t, text if timed else "") for t, text in self._ticks)
        return chart

    def _row(self, title: str, unit: str, chart: Chart, size: str) -> Element:
        caption = tag("figcaption", tag("b", title), " ", tag("span", unit))
        return tag("figure", caption, chart.drawn(size, f"{title} over time"))
