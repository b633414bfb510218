"""Every method behind one face: fitted to cases, and then asked for the cause of one."""

import pickle
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import torch

from apnea_edge.events import Cause
from apnea_edge.signals import Floats

from . import baselines, networks
from .cases import Case

Method = Callable[[Case], Cause | None]  # None where it does not apply
MODELS = "models.pickle"


def train_paper_models(cases: Sequence[Case], steps: int, work: Path) -> None:
    torch.set_num_threads(1)
    models = {
        "peaks": baselines.fit_autocorrelation(cases),
        "histograms": baselines.fit_histograms(cases),
    }
    for name, make, view in (
        ("spectrum", networks.small_darknet, networks.spectrum_of),
        ("frame", networks.whole_frame, networks.frame_of),
        ("branches", networks.TwoBranches, networks.crops_of),
    ):
        print(f"training the {name} network", flush=True)
        models[name] = networks.train(make, view, cases, steps)
    (work / MODELS).write_bytes(pickle.dumps(models))


def paper_methods(work: Path) -> dict[str, Method]:
    """In the order of the paper's Table 4."""
    torch.set_num_threads(1)
    models = pickle.loads((work / MODELS).read_bytes())

    def predicted(name: str, view: Callable[[Case], Floats], case: Case) -> Cause:
        return "central" if models[name].predict([view(case)])[0] else "obstructive"

    def voted(name: str, view: Callable[[Case], Floats], case: Case) -> Cause:
        return "central" if networks.is_central(models[name], view(case)) else "obstructive"

    def marked(case: Case) -> Cause | None:
        view = partial(networks.crops_of, marked=True)
        return None if case.label.marks is None else voted("branches", view, case)

    return {
        "Autocorrelation": partial(predicted, "peaks", baselines.autocorrelation_peaks),
        "Histogram of movements": partial(predicted, "histograms", baselines.mean_histogram),
        "2DFFT-CNN": partial(voted, "spectrum", networks.spectrum_of),
        "3D-CNN": partial(voted, "frame", networks.frame_of),
        "3D-CNN, chest and abdomen (marked)": marked,
        "3D-CNN, chest and abdomen (estimated)": partial(voted, "branches", networks.crops_of),
    }
