"""The weakest motion, light and bit rate that work, and what is said below them."""

from collections import Counter
from collections.abc import Callable, Iterator

from apnea_edge.sim import Crib
from tools.scenes.nursery import nursery, seeds

from .._table import print_table
from ..alarms.pauses import score


def _crib(seed: int, motion_px: float = 0.8, light: float = 1) -> Crib:
    return nursery(seed + 7000, size=(320, 240), fps=10, motion_px=motion_px, light=light)[0]


SWEEPS: dict[str, tuple[tuple[float, ...], Callable[[int, float], Crib]]] = {
    "Motion, px": ((0.3, 0.2, 0.15, 0.1, 0.05), lambda seed, px: _crib(seed, motion_px=px)),
    "Light, of normal": ((0.5, 0.25, 0.12, 0.06), lambda seed, share: _crib(seed, light=share)),
    "H.264, kbit/s": (
        (300, 200, 150, 100, 50),
        lambda seed, kbps: _crib(seed).with_h264(round(kbps), keyframe_s=2 ** (seed % 3)),
    ),
}


def rows(chosen: range, only: str) -> Iterator[list[object]]:
    for name, (levels, make) in SWEEPS.items():
        for level in levels if only in name else ():
            scores = (score(make(seed, level).breathes(25).pauses(25)) for seed in chosen)
            n: Counter[str] = sum(scores, Counter())
            share = f"{n['right'] / n['cycles']:.0%}"
            yield [name, level, n["pauses"], n["on_time"], n["alarmed"], n["invented"], share]


def main() -> None:
    chosen, given = seeds(20, only="")
    header = [
        "Scene",
        "Level",
        "Pauses",
        "`apnea` on time",
        "Any alarm",
        "Invented",
        "Cycles right",
    ]
    print_table(header, rows(chosen, given.only))
