"""`Ensemble` against the pipeline, against theory, and on bad input."""

import pickle
import subprocess
import sys
from copy import deepcopy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import knndiv
from knndiv.experiments.running.problems import build_scenario
from knndiv.functionals import hellinger2
from knndiv.paper import Ensemble
from knndiv.paper._methods import fitted
from knndiv.paper.basis import fit_basis, limit_error
from knndiv.paper.error_rates import draw_subsamples, subsample_sizes
from knndiv.paper.experiment import draw, drawn_rates
from knndiv.paper.weights import combine, relaxed_weights

PAPER = {"family": "gaussian", "d": 10, "f0": {"mu": 0, "beta": 0.8}, "f1": {"mu": 1, "beta": 0.9}}
BENT = PAPER | {"d": 4, "columns": 16, "f1": {"mu": 1.584, "beta": 0.9}}


def normals(n, d=2, shift=2.0, seed=0):
    x0, x1 = np.random.default_rng(seed).normal(size=(2, n, d))
    return x0, x1 + shift * np.eye(d)[0]


X0, X1 = normals(200, d=6)


@pytest.mark.parametrize(
    ("lam", "ks", "fractions", "d", "rho"),
    [
        (1, (1, 3, 5, 7, 9), np.geomspace(0.05, 0.5, 12), 10, 1e-4),
        (0.1, (1, 7), [0.02, 0.1, 0.4, 1], 7, 1e-2),
    ],
)
def test_it_equals_the_pipeline_on_the_same_split(monkeypatch, lam, ks, fractions, d, rho):
    n, rng = 250, np.random.default_rng(3)
    data = draw(build_scenario(PAPER), n, "held_out", rng)
    trial = drawn_rates(data, n, deepcopy(rng), ks=ks, fractions=fractions)
    weights = relaxed_weights(fractions, d, n, lam)
    rates = combine(trial["subsample_rates"], weights)

    split = fitted.TrainAndTest(*data, draw_subsamples(n, subsample_sizes(fractions, n), rng))
    monkeypatch.setattr(fitted, "draw_split", lambda *_: split)
    points, _ = data.pooled()
    ensemble = Ensemble(lam, ks, fractions, d, rho).fit(points[:n], points[n:])

    assert np.array_equal(ensemble.weights_, weights)
    assert ensemble.error_rates_ == pytest.approx(rates, abs=1e-14)
    expected = fit_basis(hellinger2, ks, rho)(rates)
    assert 0 < expected < 1
    assert ensemble.estimate("hellinger2").value == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize("functional", ["hellinger2", "kl", "renyi_0.3"])
def test_the_method_is_the_ensemble_with_its_defaults(functional):
    expected = knndiv.estimate(X0, X1[:150], functional, method="paper", rng=4)
    assert Ensemble(rng=4).fit(X0, X1[:150]).estimate(functional) == expected


def test_the_error_rates_tend_to_their_limits():
    quantiles = stats.norm.ppf((np.arange(10**4) + 0.5) / 10**4)
    eta = stats.norm.pdf(quantiles, 2) / (stats.norm.pdf(quantiles) + stats.norm.pdf(quantiles, 2))
    limits = [limit_error(eta, k).mean() for k in (1, 3, 5, 7, 9)]
    rates = [Ensemble(rng=s).fit(*normals(4000, d=1, seed=s)).error_rates_ for s in range(12)]
    assert (abs(np.mean(rates, axis=0) - limits) < 4 * stats.sem(rates)).all()


def test_the_standard_error_is_the_spread():
    trials = 40
    results = [Ensemble(rng=s).fit(*normals(200, d=8, seed=s)).estimate() for s in range(trials)]
    ratio = np.mean([r.standard_error for r in results]) / stats.tstd([r.value for r in results])
    # The log of a sample's standard deviation has a standard error of 1/√(2(trials − 1)).
    assert abs(np.log(ratio)) < 3 / np.sqrt(2 * (trials - 1))


def test_equal_rows_do_not_all_get_the_same_vote():
    rng, n = np.random.default_rng(0), 8000
    x0, x1 = (1.0 * (rng.random(n) < share) for share in (0.2, 0.8))
    # With η = 0.2 or 0.8 everywhere, R_1 is 0.32. One subsample's test error has this spread.
    assert Ensemble(rng=0).fit(x0, x1).error_rates_[0] == pytest.approx(0.32, abs=4 * 0.5 / n**0.5)


@pytest.mark.parametrize("n", [125, 500, 4000])
def test_auto_finds_four_dimensions_bent_into_sixteen_columns(n):
    for seed in range(3):
        points, labels = draw(
            build_scenario(BENT), n, "held_out", np.random.default_rng(seed)
        ).pooled()
        auto, right = (
            Ensemble(d=d, rng=seed).fit(points[~labels], points[labels]) for d in ("auto", 4)
        )
        # No bias term is cancelled up to d = 4, so the estimates are the same.
        assert auto.d_ in (3, 4)
        assert np.array_equal(auto.error_rates_, right.error_rates_)


@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_a_common_scale_and_a_constant_column_change_nothing(scale):
    changed = [scale * np.column_stack([x, np.ones(len(x))]) for x in (X0, X1)]
    ensemble = Ensemble(rng=0).fit(*changed)
    assert ensemble.d_ == 6
    assert np.array_equal(ensemble.error_rates_, Ensemble(rng=0).fit(X0, X1).error_rates_)


def test_tables_are_matched_by_name_and_a_fit_can_be_stored_or_repeated():
    table0, table1 = (pd.DataFrame(x, columns=list("abcdef")) for x in (X0, X1))
    ensemble = Ensemble(rng=0).fit(table0, table1[list("fedcba")])
    stored = pickle.dumps(ensemble)
    assert pickle.loads(stored).estimate() == ensemble.fit(X0, X1).estimate()


def test_warnings_tell_of_small_subsamples_and_of_another_basis():
    warnings = Ensemble(ks=[1, 11], rng=0).fit(X0, X1).estimate().warnings
    assert "too few rows (10) for a vote of 11" in warnings[1]
    assert "misses it there by up to" in warnings[2]
    assert len(Ensemble(rng=0).fit(X0, X1).estimate().warnings) == 1


@pytest.mark.parametrize(
    ("name", "values"),
    {
        "lam": [0, -1, np.nan, np.inf, "1", True],
        "ks": [(), (1, 2), (1, 1), (-1,), (1.0,), 3, "13", (10**6 + 1,), np.array(3), [[1, 3]]],
        "fractions": [(), (0, 0.5), (0.5, 1.1), (np.nan,), 0.5, np.ones((2, 2))],
        "d": [0, 2.5, "Auto", True, 10**9, np.array([1, 2])],
        "rho": [-1, np.nan],
        "leave_one_out": ["no", None],
        "whiten": [1],
    }.items(),
)
def test_a_bad_argument_is_named(name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name} must"):
            Ensemble(**{name: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ensemble().estimate(), "Call fit"),
        (lambda: Ensemble(rng="seed").fit(X0, X1), "rng must"),
        (lambda: Ensemble().fit(X0[:19], X1), "needs 20 rows"),
        (lambda: Ensemble().fit(X0, X0), "occur in both samples"),
        (lambda: Ensemble(fractions=[0.001, 0.5]).fit(X0, X1), "leaves none of the 200"),
    ],
)
def test_refusals_name_the_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_pipelines_jobs_do_not_load_it():
    code = (
        "import sys, knndiv.paper.error_rates\n"
        "assert not {'knndiv.paper._methods', 'sklearn', 'pandas', 'cvxpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_bare_import_reaches_the_ensemble():
    subprocess.run([sys.executable, "-c", "import knndiv; knndiv.paper.Ensemble()"], check=True)


def test_a_refusal_names_the_gaps_that_may_be_its_cause():
    x0, x1 = np.random.default_rng(0).normal(size=(2, 100, 2))
    x0[0, 1] = np.nan
    with pytest.raises(ValueError, match=r"gaps in column 1.*complete_rows=True"):
        knndiv.estimate(x0, x1, method="gaussian")
