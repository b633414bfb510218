"""Finds the videos in a folder, and their labels: a table of rates, or AIR-400's waveforms."""

import csv
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import periodogram

from apnea_edge.errors import InputError
from apnea_edge.settings.profiles import ProfileName
from apnea_edge.signals import Floats

RATES, COLUMNS = "rates.csv", ("video", "rate_bpm")
VIDEOS = {".avi", ".m4v", ".mkv", ".mov", ".mp4", ".ts", ".webm"}
# Where AIR-400's own code looks for the rate of a waveform.
BAND_HZ = {"infant": (0.3, 1.0), "adult": (0.08, 0.5)}


class Labelled(NamedTuple):
    video: Path
    label: float | Floats  # a rate, or a waveform that spans the video

    def __repr__(self) -> str:
        return str(self.video)

    def rate_bpm(self, duration_s: float, profile: ProfileName) -> float:
        if isinstance(self.label, float):
            return self.label
        (low, high), hz = BAND_HZ[profile], len(self.label) / duration_s
        if hz < 2 * high or duration_s < 1 / low:
            raise InputError(f"{self.video}: its waveform is too short or coarse to give a rate")
        at, power = periodogram(self.label, hz, nfft=16 * len(self.label), detrend="linear")
        return float(60 * at[np.argmax(power * ((low <= at) & (at <= high)))])


def find(folder: Path) -> tuple[list[Labelled], list[Path]]:
    """The videos with a label, and those with none. A row of `rates.csv` beats a waveform."""
    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder")
    labels: dict[Path, float | Floats] = {}
    for table in sorted(folder.rglob(RATES)):
        labels.update(_rates(table))
    videos = [path for path in folder.rglob("[!.]*") if path.suffix.lower() in VIDEOS]
    for video in videos:
        name = f"{video.stem}.hdf5"
        for path in video.with_name(name), video.parent / "out" / name:
            if video not in labels and path.is_file():
                labels[video] = _waveform(path)
    if not labels:
        raise InputError(f"{folder}: no video has a row in {RATES}, or an .hdf5 file of its name")
    return [Labelled(video, labels[video]) for video in sorted(labels)], sorted(
        {*videos} - {*labels}
    )


def _rates(table: Path) -> dict[Path, float]:
    text = table.read_text("utf-8-sig", errors="replace")
    rows, rates = csv.DictReader(text.splitlines(), restval="", skipinitialspace=True), {}
    if not set(COLUMNS) <= set(rows.fieldnames or ()):
        raise InputError(f"{table}: the first line must be {','.join(COLUMNS)}")
    for row in rows:
        where, video = f"{table}, line {rows.line_num}", table.parent / row["video"]
        try:
            rate = float(row["rate_bpm"])
        except ValueError:
            rate = 0
        if not 0 < rate < inf:
            raise InputError(f"{where}: the rate must be a number over 0, not {row['rate_bpm']!r}")
        if not video.is_file():
            raise InputError(f"{where}: there is no video {row['video']!r}")
        if video in rates:
            raise InputError(f"{where}: {row['video']!r} is listed twice")
        rates[video] = rate
    return rates


def _waveform(path: Path) -> Floats:
    try:
        import h5py
    except ImportError:
        raise InputError(f"{path}: reading it needs h5py, which is in the dev extra") from None
    try:
        with h5py.File(path, "r") as file:
            wave = np.asarray(file["respiration"], float).squeeze()
    except OSError:
        raise InputError(f"{path}: cannot be read as HDF5") from None
    except (KeyError, TypeError, ValueError):
        raise InputError(f"{path}: holds no numbers named 'respiration'") from None
    if wave.ndim != 1 or not wave.size or not np.isfinite(wave).all() or not np.ptp(wave):
        raise InputError(f"{path}: 'respiration' must be one row of finite numbers that vary")
    return wave
