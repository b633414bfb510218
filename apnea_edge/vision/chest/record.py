"""What each place has shown at the last looks.

The monitor looks thousands of times a night, so anything that sways will look like a chest once.
"""

from math import exp, inf

import numpy as np

from ...signals import Floats
from .search import Patch
from .sleeper import OF_THE_WAVE, Signs

MEMORY_S = 15
NOW_S = 3.5  # the present look counts for as much as so many seconds of earlier ones
LONGEST_LOOK_S = 2


class Record:
    def __init__(self, shape: tuple[int, ...]) -> None:
        # For each tile, the sum of each sign, and last the sum of their weights.
        self._sums: Floats = np.zeros((len(Signs._fields) + 1, *shape), np.float32)
        self._latest, self._t = np.zeros_like(self._sums), -inf

    def clear(self) -> None:
        self._sums[:] = self._latest[:] = 0

    def begin_look(self, t: float) -> None:
        passed_s, self._t = t - self._t, t
        self._sums += min(passed_s, LONGEST_LOOK_S) * self._latest
        self._sums *= exp(-passed_s / MEMORY_S)
        self._latest[:] = 0

    def tempered(self, patch: Patch, signs: Signs) -> Signs:
        """Notes the signs, and returns their mean with those seen there before."""
        weight, now = patch.weight, np.array([*signs, 1], np.float32)
        self._latest[:, weight > weight.max() / 10] += now[:, None]
        *sums, seconds = (NOW_S * now + np.tensordot(self._sums, weight)).tolist()
        means = Signs(*(each / seconds for each in sums))
        return means._replace(**{name: getattr(signs, name) for name in OF_THE_WAVE})
