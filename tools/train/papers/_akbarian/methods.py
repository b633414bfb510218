"""Every method behind one face: fitted to clips, and then asked for the cause of one."""

import pickle
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import torch

from apnea_edge.errors import InputError
from apnea_edge.events import Cause
from apnea_edge.signals import Floats

from . import baselines, networks
from .flow import Clip

Method = Callable[[Clip], Cause | None]  # None where it does not apply
MODELS = "models.pickle"
NETWORKS: dict[str, tuple[Callable[[], networks.Network], Callable[[Clip], Floats]]] = {
    "frame": (networks.whole_frame, networks.frame_of),
    "spectrum": (networks.small_darknet, networks.spectrum_of),
    "branches": (networks.TwoBranches, networks.crops_of),
}


def train_paper_models(clips: Sequence[Clip], steps: int, work: Path) -> None:
    torch.set_num_threads(1)
    models = {
        "peaks": baselines.fit_autocorrelation(clips),
        "histograms": baselines.fit_histograms(clips),
    }
    for name, (make, view) in NETWORKS.items():
        print(f"training the {name} network", flush=True)
        models[name] = networks.train(make, view, clips, steps)
    (work / MODELS).write_bytes(pickle.dumps(models))


def paper_methods(work: Path) -> dict[str, Method]:
    """In the order of the paper's Table 4."""
    if not (work / MODELS).exists():
        raise InputError(f"{work} holds no models: run `python -m tools.train cause` first")
    torch.set_num_threads(1)
    models = pickle.loads((work / MODELS).read_bytes())

    def said(name: str, view: Callable[[Clip], Floats], clip: Clip) -> Cause:
        model, threshold = models[name]
        vote = networks.vote if name in NETWORKS else baselines.vote
        return "central" if vote(model, view(clip)) > threshold else "obstructive"

    def marked(clip: Clip) -> Cause | None:
        return None if clip.label.marks is None else said("branches", networks.crops_of, clip)

    estimated = partial(networks.crops_of, marked=False)
    return {
        "Autocorrelation": partial(said, "peaks", baselines.autocorrelation_peaks),
        "Histogram of movements": partial(said, "histograms", baselines.mean_histogram),
        "2DFFT-CNN": partial(said, "spectrum", networks.spectrum_of),
        "3D-CNN": partial(said, "frame", networks.frame_of),
        "3D-CNN, chest and abdomen (marked)": marked,
        "3D-CNN, chest and abdomen (estimated)": partial(said, "branches", estimated),
    }
