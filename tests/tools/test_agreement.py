import numpy as np
from pytest import approx

from tools.evaluate.scoring import _agreement


def test_an_epoch_needs_a_second_of_an_event():
    marked = _agreement.epochs_with([(20, 10.9), (89, 35)], count=6)
    assert marked.tolist() == [True, False, True, True, True, False]


def test_the_papers_kappa_follows_from_its_sensitivity_and_specificity():
    reference = np.repeat([True, False], [16_756, 37_182])
    scored = np.r_[np.arange(16_756) < 0.804 * 16_756, np.arange(37_182) >= 0.914 * 37_182]
    assert _agreement.compare_epochs(reference, scored) == approx(
        (0.72, 0.88, 0.8, 0.91), abs=0.005
    )


def test_the_papers_table_iii_gives_49_of_61():
    table = np.array([[0, 0, 0, 0], [1, 8, 3, 0], [0, 2, 14, 3], [0, 0, 3, 27]])
    ahis = [4.9, 5, 29.9, 30]
    pairs = [(ahis[r], ahis[c]) for (r, c), count in np.ndenumerate(table) for _ in range(count)]
    matrix = _agreement.severity_matrix(*zip(*pairs, strict=True))
    assert (matrix == table).all()
    assert (matrix.trace(), matrix.sum()) == (49, 61)


def test_icc_counts_a_constant_bias_against_agreement():
    # Between subjects 2, between raters 1.5, no error: 2 / (2 + 2 * 1.5 / 3).
    assert _agreement.icc([[1, 2], [2, 3], [3, 4]]) == approx(2 / 3)
    # Between subjects 1.5, between raters 0, error 0.5: 1 / (2 - 2 * 0.5 / 3).
    assert _agreement.icc([[1, 1], [2, 3], [3, 2]]) == approx(0.6)


def test_bland_altman_limits():
    assert _agreement.bland_altman([10, 20, 30], [10, 22, 34]) == approx((2, -1.92, 5.92))


def test_events_that_only_touch_do_not_overlap():
    assert _agreement.overlapped([(0, 10), (50, 10), (90, 10)], [(10, 5), (55, 20)]) == 1
