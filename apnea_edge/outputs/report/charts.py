"""Charts that stretch to any width: the shapes are SVG, and the labels are HTML laid over them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from math import ceil, floor
from statistics import median
from xml.etree.ElementTree import Element

from ..night import Night
from .markup import clock, tag

WIDTH, HEIGHT = 1000, 100
BINS, SHORTEST_BIN_S = 300, 5
STEPS_S = (5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
MAX_TICKS = 6

Point = tuple[float, float]
Points = Sequence[Point]


class Chart:
    def __init__(self, start: float, end: float, low: float = 0, high: float = 1) -> None:
        self._start, self._seconds = start, max(end - start, 1e-3)
        self._low, self._range = low, high - low
        self._shapes: list[Element] = []
        self._labels: list[Element] = []

    def bands(self, style: str, spans: Iterable[tuple[float, float]]) -> None:
        self.bars(style, ((start, end, self._low + self._range) for start, end in spans))

    def bars(self, style: str, bars: Iterable[tuple[float, float, float]]) -> None:
        self._path(
            style,
            (f"M{self._x(a)} {HEIGHT}V{self._y(top)}H{self._x(b)}V{HEIGHT}z" for a, b, top in bars),
        )

    def line(self, style: str, points: Points, gap_s: float) -> None:
        """Broken wherever points are further apart than `gap_s`."""
        moves, last = [], None
        for t, value in points:
            place = f"{self._x(t)} {self._y(value)}"
            moves.append(f"M{place}h0" if last is None or t - last > gap_s else f"L{place}")
            last = t
        self._path(f"line.{style}", moves)

    def levels(self, values: Iterable[float]) -> None:
        for value in values:
            self._path("grid", [f"M0 {self._y(value)}H{WIDTH}"])
            self._labels.append(tag("span.level", f"{value:g}", style=f"top:{self._y(value)}%"))

    def ticks(self, ticks: Iterable[tuple[float, str]]) -> None:
        for t, text in ticks:
            self._path("grid", [f"M{self._x(t)} 0V{HEIGHT}"])
            if text:
                left = f"left:{100 * self._x(t) / WIDTH:.1f}%"
                self._labels.append(tag("span.tick", text, style=left))

    def drawn(self, size: str, description: str) -> Element:
        svg = tag("svg", *self._shapes, role="img", aria_label=description)
        svg.attrib |= {"viewBox": f"0 0 {WIDTH} {HEIGHT}", "preserveAspectRatio": "none"}
        return tag(f"div.chart.{size}", svg, *self._labels)

    def _path(self, style: str, moves: Iterable[str]) -> None:
        if path := "".join(dict.fromkeys(moves) if "line" not in style else moves):
            self._shapes.append(tag(f"path.{style}", d=path))

    def _x(self, t: float) -> float:
        return round(WIDTH * min(max((t - self._start) / self._seconds, 0), 1), 1)

    def _y(self, value: float) -> float:
        return round(HEIGHT * min(max(1 - (value - self._low) / self._range, 0), 1), 1)


def time_ticks(night: Night) -> list[tuple[float, str]]:
    """At round times of day, or round times into a video."""
    step = next((s for s in STEPS_S if night.duration_s / s <= MAX_TICKS), night.duration_s)
    start = night.local_time(0)
    phase = 0.0
    if start:
        phase = -(start - start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
    times = (phase % step + index * step for index in range(MAX_TICKS + 1))
    with_seconds = step < 60 or (start is None and night.duration_s < 3600)
    return [(t, clock(night, t + 0.01, with_seconds)) for t in times if t <= night.duration_s]


def binned(
    night: Night, points: Iterable[Point], pick: Callable[[list[float]], float] = median
) -> tuple[Points, float]:
    """Few enough points to draw, and the widest gap between them that is not a break."""
    bin_s = max(night.duration_s / BINS, SHORTEST_BIN_S)
    bins: dict[int, list[float]] = defaultdict(list)
    for t, value in points:
        bins[int(t // bin_s)].append(value)
    gap_s = max(1.5 * bin_s, 1.1 * night.profile.longest_breath_s)
    return [((index + 0.5) * bin_s, pick(values)) for index, values in bins.items()], gap_s


def round_levels(low: float, high: float) -> list[int]:
    """At most five round numbers that span these."""
    for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10_000, 100_000):
        first, last = floor(low / step), max(ceil(high / step), floor(low / step) + 1)
        if last - first <= 4:
            break
    return [step * index for index in range(first, last + 1)]
