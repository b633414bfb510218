"""The paper's two baselines without a network. Each is fitted to say whether a clip is central."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import signal
from sklearn.decomposition import PCA
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import matthews_corrcoef
from sklearn.model_selection import GridSearchCV, GroupKFold, cross_val_predict
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.svm import LinearSVC

from apnea_edge.signals import Floats

from .flow import LEAD, Clip

CAP_PX = 0.1  # a frame: the paper's 0.5 px a second, in its wider picture
CENTRAL_SHARE = 0.2  # of the paper's test apneas
BAND = (0.05, 0.5)  # of the Nyquist rate: the paper's hertz, at its 2 frames a second
PEAKS, BINS, COMPONENTS = 10, 1000, 100


def _magnitudes(clip: Clip) -> Floats:
    flow = clip.flow[LEAD:-LEAD]
    return np.minimum(np.hypot(flow[:, 0], flow[:, 1]), CAP_PX).reshape(len(flow), -1)


def autocorrelation_peaks(clip: Clip) -> Floats:
    movement = _magnitudes(clip).mean(axis=1)
    band = signal.butter(2, BAND, "bandpass", output="sos")
    wave = signal.sosfiltfilt(band, movement, padlen=len(movement) - 1)
    wave -= wave.mean()
    lags = np.correlate(wave, wave, "full")[len(wave) - 1 :] / (wave @ wave + 1e-20)
    return np.pad(lags[signal.find_peaks(lags)[0]], (0, PEAKS))[:PEAKS]


def histograms(clip: Clip, bins: int) -> Floats:
    """A row for each frame."""
    frames = _magnitudes(clip)
    return np.array([np.histogram(each, bins, (0, CAP_PX))[0] / each.size for each in frames])


def mean_histogram(clip: Clip) -> Floats:
    return np.asarray(histograms(clip, BINS).mean(axis=0))


def fit_autocorrelation(clips: Sequence[Clip]) -> tuple[Any, float]:
    choices = [LinearSVC(), LogisticRegression(), RandomForestClassifier(random_state=0)]
    model = Pipeline([("model", choices[0])])
    return _fitted(model, {"model": choices}, [*map(autocorrelation_peaks, clips)], clips)


def fit_histograms(clips: Sequence[Clip]) -> tuple[Any, float]:
    components = min(COMPONENTS, len(clips) // 2)
    model = make_pipeline(PCA(components, random_state=0), RandomForestClassifier(random_state=0))
    grid = {"randomforestclassifier__max_features": ["sqrt", 0.5]}
    return _fitted(model, grid, [*map(mean_histogram, clips)], clips)


def vote(model: Any, features: Floats) -> float:
    return float(np.ravel(getattr(model, _scorer(model))([features]))[-1])


def best_threshold(votes: Floats, central: Sequence[bool]) -> tuple[float, float]:
    """Matthews' coefficient at the paper's share of central apneas, and the vote that gives it."""
    shares = np.where(central, CENTRAL_SHARE, 1 - CENTRAL_SHARE)
    weights = shares / np.bincount(central)[np.array(central, int)]
    return max(
        (matthews_corrcoef(central, votes > threshold, sample_weight=weights), float(threshold))
        for threshold in np.percentile(votes, range(5, 100, 3))
    )


def _fitted(
    model: Any, grid: dict[str, Any], features: list[Floats], clips: Sequence[Clip]
) -> tuple[Any, float]:
    """With its threshold. Both are chosen in three folds, as in the paper."""
    central = [clip.label.cause == "central" for clip in clips]
    folds = list(GroupKFold(3).split(features, groups=[clip.subject for clip in clips]))
    best = GridSearchCV(model, grid, cv=folds).fit(features, central).best_estimator_
    votes = cross_val_predict(best, features, central, cv=folds, method=_scorer(best))
    return best, best_threshold(votes.reshape(len(clips), -1)[:, -1], central)[1]


def _scorer(model: Any) -> str:
    return "predict_proba" if hasattr(model, "predict_proba") else "decision_function"
