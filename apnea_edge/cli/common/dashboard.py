"""The screen that `watch` draws."""

from collections.abc import Sequence
from math import inf

from rich.console import Console, Group
from rich.table import Table
from rich.text import Text

from ...diagnostics import status_words
from ...diagnostics.status_words import Status
from ...outputs.traces import HZ
from ...outputs.words import plain

SHOWN_S = 30
FEWEST_ROWS, MOST_ROWS = 2, 10
BRAILLE, DOTS = 0x2800, ((1, 2, 4, 64), (8, 16, 32, 128))  # a cell's bits, by column and row
COLOURS = {"breathing": "green", "moving": "cyan", "standby": "blue", "absent": "blue"}
ALARM_STYLES = {"high": "bold white on red", "medium": "bold black on yellow", "low": "yellow"}


def dashboard(status: Status, console: Console) -> Group:
    title = Text.assemble(
        (f"{status['device_id']}  ", "bold"),
        (status_words.headline(status), f"bold {COLOURS.get(status['state'], 'yellow')}"),
    )
    alarms = [
        Text(f" ALARM {words} ", ALARM_STYLES[alarm["priority"]])
        for alarm, words in zip(status["alarms"], status_words.alarms(status), strict=True)
    ]
    head, details = Group(title, *alarms or [Text("No alarm", "dim")]), Table.grid(padding=(0, 2))
    details.add_column(style="dim", no_wrap=True)
    for name, text in status_words.details(status).items():
        details.add_row(name, Text(text))
    taken = len(console.render_lines(Group(head, details))) + 4
    rows = min(max(console.height - taken, FEWEST_ROWS), MOST_ROWS)
    return Group(head, Text(), *_waveform(status, console, rows), Text(), details)


def lost(reason: str) -> Group:
    """No old picture stays up, since it would look like a calm night."""
    return Group(Text(" NOT WATCHING ", ALARM_STYLES["high"]), Text(plain(reason)))


def _waveform(status: Status, console: Console, rows: int) -> list[Text]:
    width, start = console.width, status["t"] - SHOWN_S
    unicode = console.encoding.startswith("utf")
    points = [((t - start) / SHOWN_S, value) for t, value in status["waveform"] if t >= start]
    marks = {int((t - start) / SHOWN_S * width) for t in status["breaths"] if t >= start}
    dot, rule = "•─" if unicode else "o-"
    lines = [
        "".join(chr(BRAILLE + bits) if unicode and bits else " *"[bits > 0] for bits in row)
        for row in _plot(points, width, rows)
    ]
    axis = f"{SHOWN_S} s ago {f' {dot} is a breath '.center(max(width - 13, 0), rule)} now"
    return [
        Text("".join(dot if x in marks else " " for x in range(width)), "green", no_wrap=True),
        *(Text(line, "cyan", no_wrap=True) for line in lines),
        Text(axis, "dim", no_wrap=True, overflow="crop"),
    ]


def _plot(points: Sequence[tuple[float, float]], width: int, rows: int) -> list[list[int]]:
    """The dots of each cell. Points run from 0 to 1 across, and a gap in them stays a gap."""
    cells = [[0] * width for _ in range(rows)]
    values = [value for _, value in points] or [0]
    # Never less than a usual breath high, so that noise cannot look like breathing.
    middle, reach = (max(values) + min(values)) / 2, max(max(values) - min(values), 1)
    before, x0, y0 = -inf, 0, 0
    for across, value in points:
        x1 = min(int(across * 2 * width), 2 * width - 1)
        y1 = round((0.5 - (value - middle) / reach) * (4 * rows - 1))
        if across - before > 1.5 / (HZ * SHOWN_S):
            x0, y0 = x1, y1
        steps = max(abs(x1 - x0), abs(y1 - y0), 1)
        for step in range(1, steps + 1):
            x, y = round(x0 + (x1 - x0) * step / steps), round(y0 + (y1 - y0) * step / steps)
            cells[y // 4][x // 2] |= DOTS[x % 2][y % 4]
        before, x0, y0 = across, x1, y1
    return cells
