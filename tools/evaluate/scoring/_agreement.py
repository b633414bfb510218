"""How far two scorings agree: the statistics of Coronel et al. (2020), Section VII."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apnea_edge.scoring.indices import BANDS, band_of
from apnea_edge.signals import Mask

EPOCH_S = 30

Interval = tuple[float, float]  # onset and duration


class Epochs(NamedTuple):
    kappa: float
    accuracy: float
    sensitivity: float
    specificity: float


class BlandAltman(NamedTuple):
    bias: float
    low: float  # the 95% limits of agreement
    high: float


def epochs_with(events: Iterable[Interval], count: int) -> Mask:
    """The epochs that hold at least a second of an event."""
    starts, seconds = EPOCH_S * np.arange(count), np.zeros(count)
    for onset, duration in events:
        seconds += (
            np.minimum(onset + duration, starts + EPOCH_S) - np.maximum(onset, starts)
        ).clip(0)
    return seconds >= 1


def compare_epochs(reference: Mask, scored: Mask) -> Epochs:
    accuracy = np.mean(reference == scored)
    chance = reference.mean() * scored.mean() + (~reference).mean() * (~scored).mean()
    kappa = (accuracy - chance) / (1 - chance)
    return Epochs(
        *map(float, (kappa, accuracy, scored[reference].mean(), (~scored)[~reference].mean()))
    )


def icc(ratings: ArrayLike) -> float:
    """Two-way, absolute agreement, single rater. Rows are subjects, and columns raters."""
    table = np.asarray(ratings, float)
    (n, k), rows, columns = table.shape, table.mean(axis=1), table.mean(axis=0)
    between_rows, between_columns = k * rows.var(ddof=1), n * columns.var(ddof=1)
    error = np.sum((table - rows[:, None] - columns + table.mean()) ** 2) / ((n - 1) * (k - 1))
    spread = between_rows + (k - 1) * error + k * (between_columns - error) / n
    return float((between_rows - error) / spread)


def bland_altman(reference: ArrayLike, scored: ArrayLike) -> BlandAltman:
    differences = np.subtract(scored, reference)
    bias, reach = float(differences.mean()), 1.96 * float(differences.std(ddof=1))
    return BlandAltman(bias, bias - reach, bias + reach)


def severity_matrix(reference: Iterable[float], scored: Iterable[float]) -> NDArray[np.int_]:
    """From AHIs: a row for each reference band, and a column for each scored one."""
    matrix = np.zeros((len(BANDS), len(BANDS)), int)
    for expected, found in zip(reference, scored, strict=True):
        matrix[BANDS.index(band_of(expected)), BANDS.index(band_of(found))] += 1
    return matrix


def overlapped(wanted: Iterable[Interval], found: Iterable[Interval]) -> int:
    """How many of the wanted events some found event overlaps."""
    found = list(found)
    return sum(any(a < t + d and t < a + b for a, b in found) for t, d in wanted)
