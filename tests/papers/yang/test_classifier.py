import numpy as np
import pytest
from pytest import approx

from apnea_edge.papers.yang.classifier import FLOOR_MM2, GraphClassifier


def windows(count, seed):
    labels = np.resize([1.0, -1.0], count)
    return np.exp(labels[:, None] + np.random.default_rng(seed).normal(0, 0.5, (count, 4))), labels


@pytest.mark.parametrize("gamma", [0, 2])
def test_a_score_is_the_minimum_of_the_papers_objective(gamma):
    (known, labels), new = windows(12, 0), windows(1, 1)[0]
    points = np.log(np.vstack([known, new]) + FLOOR_MM2)
    points /= 1.5 * (points[:-1].std(axis=0) + 1e-3)
    edges = np.exp(-((points[:, None] - points) ** 2).sum(axis=2)) - np.eye(13)
    laplacian = np.diag(edges.sum(axis=1)) - edges
    weight = gamma / edges[:-1, :-1].sum(axis=1).mean() or 1e-9
    whole = np.linalg.solve(np.diag([1] * 12 + [0]) + weight * laplacian, [*labels, 0])
    assert GraphClassifier(known, labels, 1.5, gamma).scores(new) == approx(whole[-1:], abs=1e-6)


@pytest.mark.parametrize("robust", [False, True])
def test_a_fifth_of_the_labels_may_be_wrong(robust):
    (known, labels), (new, truth) = windows(50, 0), windows(100, 1)
    labels[:10] *= -1
    scores = GraphClassifier.trained(known, labels, robust).scores(new)
    assert np.mean(np.sign(scores) == truth) > 0.95


@pytest.mark.parametrize("gamma", [0, 1])
def test_a_window_far_from_all_others_goes_with_the_nearest(gamma):
    classifier = GraphClassifier(*windows(20, 0), sigma=0.3, gamma=gamma)
    assert np.sign(classifier.scores(np.array([[0.0] * 4, [1e6] * 4]))).tolist() == [-1, 1]


@pytest.mark.parametrize(("gamma", "score"), [(0, 7 / 9), (9 / 17, 7 / 27)])
def test_a_case_worked_by_hand(gamma, score):
    """Two windows, labelled +1 and −1, are joined by 1/16. A new one has edges of 1/2 and 1/16.

    Eq. 16 gives (1/2 − 1/16) / (1/2 + 1/16) = 7/9. In Eq. 17 the labels become ±y, and the new node
    7y/9. The path through it adds 1/18 to their edge, so y = 1 / (1 + 2γ(1/16 + 1/18)), which is
    1/3 at γ = 144/17. The classifier counts γ in mean degrees, which makes that 9/17.
    """
    # With these places the squared distances are 4, 1 and 4 times log(2).
    logs = np.array([[0, 0], [8, 8], [1 + 15**0.5, 1 - 15**0.5]]) / 32**0.5
    variances = np.exp(logs) - FLOOR_MM2
    sigma = 1 / (np.log(2) ** 0.5 * (2**-0.5 + 1e-3))
    classifier = GraphClassifier(variances[:2], np.array([1.0, -1]), sigma, gamma)
    assert classifier.scores(variances[2:]) == approx([score])
