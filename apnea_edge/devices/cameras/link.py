"""Tells from how packets arrive whether more are waiting behind them.

By its timestamps alone, a steady backlog looks just like a slow clock. But then something is never
idle: either this computer, or the network.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

WINDOW_S, FIRST_S = 5, 2
BUSY = 0.85  # of the time
FEWEST_PACKETS = 8
SURE = 0.2  # the standard error at which a slope of 1 is five of them from an idle link's 0


class _Packet(NamedTuple):
    size: int
    waited_s: float  # for it to come
    took_s: float  # since the one before


class Link:
    def __init__(self) -> None:
        self.udp = False
        self.open()

    def note_transport(self, udp: bool) -> None:
        self.udp = udp

    def open(self) -> None:
        self.queued = False
        self._packets: deque[_Packet] = deque()
        self._span_s = self._unjudged_s = 0.0

    def note(self, size: int, waited_s: float, took_s: float) -> None:
        packets = self._packets
        packets.append(_Packet(size, waited_s, took_s))
        self._span_s += took_s
        self._unjudged_s += took_s
        while self._span_s - packets[0].took_s > WINDOW_S:
            self._span_s -= packets.popleft().took_s
        if self._span_s > FIRST_S and self._unjudged_s > 0.25:
            self.queued, self._unjudged_s = self._decoder_is_busy() or self._network_is_busy(), 0

    def _decoder_is_busy(self) -> bool:
        return sum(each.waited_s for each in self._packets) < (1 - BUSY) * self._span_s

    def _network_is_busy(self) -> bool:
        """On a full link each packet takes as long as it is large, so time on size has slope 1."""
        sizes, _, times = np.array(list(zip(*self._packets, strict=True)))
        if len(sizes) < FEWEST_PACKETS or not np.ptp(sizes):
            return False
        x, y = sizes / sizes.mean() - 1, times / times.mean() - 1
        slope = x @ y / (x @ x)
        error = (y - slope * x).std() / np.sqrt(x @ x)
        return bool(error < SURE and abs(slope - 1) < 1 - BUSY + error)
