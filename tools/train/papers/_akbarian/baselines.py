"""The paper's two baselines without a network. Each is fitted to say whether a case is central."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import signal
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.svm import LinearSVC

from apnea_edge.signals import Floats

from .cases import LEAD, Case

CAP_PX = 0.5  # a frame
BAND = (0.05, 0.5)  # of the Nyquist rate: the paper's hertz, at its 2 frames a second
PEAKS, BINS, COMPONENTS = 10, 1000, 100


def _magnitudes(case: Case) -> Floats:
    flow = case.flow[LEAD:-LEAD].astype(np.float32)
    return np.minimum(np.hypot(flow[:, 0], flow[:, 1]), CAP_PX).reshape(len(flow), -1)


def autocorrelation_peaks(case: Case) -> Floats:
    movement = _magnitudes(case).mean(axis=1)
    band = signal.butter(2, BAND, "bandpass", output="sos")
    wave = signal.sosfiltfilt(band, movement, padlen=len(movement) - 1)
    wave -= wave.mean()
    lags = np.correlate(wave, wave, "full")[len(wave) - 1 :] / (wave @ wave + 1e-20)
    return np.pad(lags[signal.find_peaks(lags)[0]], (0, PEAKS))[:PEAKS]


def histograms(case: Case, bins: int) -> Floats:
    """A row for each frame."""
    frames = _magnitudes(case)
    return np.array([np.histogram(each, bins, (0, CAP_PX))[0] / each.size for each in frames])


def mean_histogram(case: Case) -> Floats:
    return np.asarray(histograms(case, BINS).mean(axis=0))


def fit_autocorrelation(cases: Sequence[Case]) -> Any:
    choices = [LinearSVC(), LogisticRegression(), RandomForestClassifier(random_state=0)]
    search = GridSearchCV(Pipeline([("model", choices[0])]), {"model": choices}, cv=3)
    return search.fit([autocorrelation_peaks(case) for case in cases], _central(cases))


def fit_histograms(cases: Sequence[Case]) -> Any:
    components = min(COMPONENTS, len(cases) // 2)
    model = make_pipeline(PCA(components, random_state=0), RandomForestClassifier(random_state=0))
    search = GridSearchCV(model, {"randomforestclassifier__max_features": ["sqrt", 0.5]}, cv=3)
    return search.fit([mean_histogram(case) for case in cases], _central(cases))


def _central(cases: Sequence[Case]) -> list[bool]:
    return [case.label.cause == "central" for case in cases]
