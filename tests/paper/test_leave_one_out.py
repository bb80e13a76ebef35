"""The paper's method at its best, against naive versions of it."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from knndiv.functionals import resolve
from knndiv.paper import Ensemble, averaging
from knndiv.paper.averaging import leave_one_out_errors
from knndiv.paper.experiment import TrialData, estimates
from knndiv.paper.settings import LEAVE_ONE_OUT_FRACTIONS
from knndiv.paper.variants import leave_one_out_rates

KS = [1, 3, 5, 9]


def wrong_in_order(points, labels):
    """For each point, whether each of the others has another label, the nearest first."""
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.inf)
    return labels[np.argsort(distances, axis=1, kind="stable")[:, :-1]] != labels[:, None]


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.integers(2, 11), st.booleans())
def test_it_equals_the_enumeration_of_every_subsample_of_the_others(seed, n, has_ties):
    rng = np.random.default_rng(seed)
    labels = rng.random(n) < 0.5
    points = rng.normal(size=(n, 2)) + labels[:, None]
    points = points.round() if has_ties else points
    wrong, sizes = wrong_in_order(points, labels), np.arange(1, n)
    errors = leave_one_out_errors(points, labels, sizes / (n - 1), KS)
    for size in sizes:
        chosen = wrong[:, list(combinations(range(n - 1), size))]
        for column, k in enumerate(KS):
            voters = max(odd for odd in range(1, k + 1, 2) if odd <= size)
            by_point = (chosen[..., :voters].mean(axis=-1) > 0.5).mean(axis=1)
            expected = [by_point[~labels].sum(), by_point[labels].sum()]
            tolerance = n * averaging.LEAVE_ONE_OUT_TRUNCATION
            assert errors[:, size - 1, column] == pytest.approx(expected, abs=tolerance)


def test_with_a_cut_ranking_it_is_the_mean_of_drawn_subsamples():
    rng, n = np.random.default_rng(0), 601
    labels = rng.random(n) < 0.4
    points = rng.normal(size=(n, 3)) + labels[:, None]
    wrong, drawn = wrong_in_order(points, labels), []
    for _ in range(200):
        ranks = np.sort(rng.random((n, n - 1)).argpartition(60)[:, :60])
        votes = np.take_along_axis(wrong, ranks, axis=1)
        drawn.append([(votes[:, :k].mean(axis=1) > 0.5).sum() for k in KS])
    found = leave_one_out_errors(points, labels, [0.1], KS).sum(axis=0)[0]
    assert (abs(found - np.mean(drawn, axis=0)) < 4 * stats.sem(drawn)).all()


def test_a_point_among_many_copies_is_not_its_own_neighbour():
    labels = np.arange(300) > 0
    # Every point's nearest other is the first, but for the first itself.
    errors = leave_one_out_errors(np.zeros((300, 1)), labels, [1], [1])
    assert errors.ravel() == pytest.approx([1, 299])


@pytest.mark.parametrize("functional", ["hellinger2", "kl"])
def test_the_ensemble_and_the_pipeline_agree_in_any_units(configure, functional):
    x0, x1 = np.random.default_rng(1).normal(size=(2, 200, 6))
    x1 = x1 + 0.5
    run = configure(
        "{extra_estimators: [leave_one_out], functionals: [hellinger2, kl], weights_d: 6}"
    )
    data = TrialData(x0, np.zeros(200, bool), x1, np.ones(200, bool))
    options = {"ks": run.settings["ks"], "fractions": LEAVE_ONE_OUT_FRACTIONS, "whitened": True}
    stored = {
        key: each[None] for key, each in leave_one_out_rates(data, 200, None, **options).items()
    }
    found = {quantity: each for _, quantity, each in estimates(run.settings, 200, stored)}

    mixing = np.random.default_rng(2).normal(size=(6, 6)) * np.geomspace(0.01, 100, 6)
    ensemble = Ensemble(leave_one_out=True, rng=0).fit(x0 @ mixing, x1 @ mixing)
    assert ensemble.estimate(functional).value == pytest.approx(found[functional].item(), rel=1e-6)


def test_its_standard_error_is_the_spread_between_samples():
    results = []
    for seed in range(24):
        x0, x1 = np.random.default_rng(seed).normal(size=(2, 150, 3))
        results.append(Ensemble(leave_one_out=True, rng=seed).fit(x0, x1 + 0.7).estimate())
    spread = np.std([each.value for each in results], ddof=1)
    stated = np.mean([each.standard_error for each in results])
    assert np.log(stated / spread) == pytest.approx(0, abs=3 / np.sqrt(2 * 23))


def test_equal_rows_show_no_difference():
    x0, x1 = np.random.default_rng(3).integers(3, size=(2, 1500, 2)).astype(float)
    result = Ensemble(leave_one_out=True, rng=0).fit(x0, x1).estimate("henze_penrose")
    assert result.value < 4 * result.standard_error


def test_a_ranking_that_would_not_fit_is_refused():
    x0, x1 = np.random.default_rng(4).normal(size=(2, 4000, 1))
    with pytest.raises(ValueError, match="ranks at most 5000 neighbours"):
        Ensemble(fractions=[0.001, 1], leave_one_out=True).fit(x0, x1)


@pytest.mark.parametrize("rows", [100, 600])
@pytest.mark.parametrize("functional", ["hellinger2", "kl"])
def test_equal_distributions_give_zero_on_average(rows, functional):
    pairs = np.random.default_rng(rows).normal(size=(30, 2, rows, 6))
    fits = [Ensemble(leave_one_out=True, rng=0).fit(*pair)._fit for pair in pairs]
    values = [fit.value(resolve(functional)) for fit in fits]
    assert abs(np.mean(values)) < 3 * np.std(values) / np.sqrt(len(values))
