"""The limit of a scene: what a filter finds that is told the chest's own pattern."""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np
from scipy.signal import detrend

from apnea_edge.signals import Floats, Frame
from apnea_edge.sim import Crib
from apnea_edge.sim.script import WAVE_HZ

BAND_HZ = 0.3, 1.3
SETTLE_S = 2  # after the start and after the last breath, for a denoiser and an encoder


def band_rms(signal: Floats, hz: float) -> float:
    frequencies = np.fft.rfftfreq(len(signal), 1 / hz)
    inside = (BAND_HZ[0] <= frequencies) & (frequencies <= BAND_HZ[1])
    power = 2 * np.abs(np.fft.rfft(detrend(signal))[inside]) ** 2
    return float(np.sqrt(power.sum()) / len(signal))


def expected_gain(crib: Crib) -> float:
    """Breathing over noise, where the only noise is the sensor's. It grows with the motion."""
    effort = crib.efforts()[:, : round(crib.stills[-1][0] * WAVE_HZ)].mean(axis=0)
    noise = crib.noise * np.sqrt(np.ptp(BAND_HZ) / (crib.fps / 2))
    return float(np.linalg.norm(crib.pattern()) * band_rms(effort, WAVE_HZ) / noise)


class IdealFilter:
    """For a crib that breathes in one place and then stops. It sees the frames as they pass."""

    def __init__(self, crib: Crib) -> None:
        self._crib, pattern = crib, crib.pattern()
        left, top, width, height = cv2.boundingRect((np.abs(pattern) > 1e-3).astype(np.uint8))
        self._chest = np.s_[top : top + height, left : left + width]
        self._pattern = (pattern[self._chest] - pattern[self._chest].mean()).ravel()
        self._seen: list[tuple[float, float, bool]] = []

    def watching(self, frames: Iterable[Frame]) -> Iterator[Frame]:
        for frame in frames:
            match = frame.pixels[self._chest].astype(np.float32).ravel() @ self._pattern
            self._seen.append((frame.t, float(match), bool(frame.keyframe)))
            yield frame

    def ratio(self) -> float:
        """RMS in the breathing over RMS in the pause. It drops keyframes' steps if that helps."""
        times, signal, keyframes = np.array(self._seen).T
        stop, fps = self._crib.stills[-1][0], self._crib.fps
        signals = [signal]
        if 0 < keyframes.mean() < 1:
            signals.append(np.cumsum(np.diff(signal, prepend=signal[0]) * (1 - keyframes)))
        breathing, paused = (times > SETTLE_S) & (times < stop), times > stop + SETTLE_S
        return max(
            band_rms(each[breathing], fps) / max(band_rms(each[paused], fps), 1e-6)
            for each in signals
        )
