"""The kernels beside one-thread OpenCV and NumPy, at 720p."""

import numpy as np

from apnea_edge.kernels import EdgeCentroid, Plim, vector_path

from . import _rivals
from ._timing import frames, medians


def main() -> None:
    clip = frames((1280, 720), seconds=0.5)
    first, copy = clip[0], np.empty_like(clip[0])
    floor = medians({"memcpy": lambda frame: np.copyto(copy, frame)}, clip)["memcpy"]
    print(f"720p, {vector_path()}, one thread. memcpy of a frame: {floor:.0f} µs")
    contests: dict[str, tuple[_rivals.Job, dict[str, _rivals.Job]]] = {
        "Edge chain": (EdgeCentroid(first.shape).locate, _rivals.edge_chains(first)),
        "PLIM": (Plim(first).update, _rivals.plims(first)),
    }
    for name, (kernel, rivals) in contests.items():
        spent = medians({name: kernel} | rivals, clip)
        ours = spent.pop(name)
        print(f"{name}: {ours:.0f} µs, {min(spent.values()) / ours:.1f}× the quickest of")
        for rival, time in spent.items():
            print(f"  {rival}: {time:.0f} µs")
    sparse = medians({"sparse": _rivals.sparse_chain(first)}, clip)["sparse"]
    print(
        f"For scale, OpenCV's chain with thresholds of 50 and 150, not the paper's: {sparse:.0f} µs"
    )
