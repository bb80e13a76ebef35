"""Each rule on made-up trials: a world where the paper is right, and worlds where it is wrong."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from knndiv.experiments.scoring.bootstrap import Moments, log_log_slope, value_and_error
from workflow.studies import claims
from workflow.studies.claims import CLAIMS, Reading, judge

SIZES = [100, 1000, 10_000, 100_000]
# (bias at each size, standard deviation at each size)
PAPER_IS_RIGHT = {
    ("r1", "raw"): ([0.10, 0.09, 0.08, 0.07], 0.01),
    ("r1", "low"): ([0.09, 0.07, 0.05, 0.04], 0.01),
    ("r1", "high"): ([0.07, 0.05, 0.03, 0.02], 0.01),
    ("r1", "ensemble_exact"): (0, 5),
    ("hellinger2", "raw"): ([-0.2, -0.18, -0.16, -0.14], 0.01),
    ("hellinger2", "low"): ([-0.15, -0.12, -0.1, -0.08], 0.01),
    ("hellinger2", "high"): ([-0.12, -0.08, -0.05, -0.03], [0.3, 0.1, 0.01, 0.01]),
    ("hellinger2", "plugin"): ([0.8, 0.4, 0.15, -0.1], 0.01),
}


def moments(world, trials=200, shared_noise=0.0):
    rng = np.random.default_rng(0)
    shape = (trials, len(SIZES))
    shared = rng.normal(0, shared_noise, shape)
    trial, n = (grid.ravel() for grid in np.meshgrid(range(trials), SIZES, indexing="ij"))
    parts = []
    for (quantity, estimator), (bias, sd) in world.items():
        error = (shared + rng.normal(bias, sd, shape)).ravel()
        cell = {"quantity": quantity, "estimator": estimator}
        parts.append(pd.DataFrame({**cell, "n": n, "trial": trial, "error": error}))
    return Moments(pd.concat(parts))


def reading(changes, capped=(), **options):
    return Reading(moments(PAPER_IS_RIGHT | changes, **options), "low", "high", "plugin", capped)


@pytest.fixture(scope="module")
def right():
    return reading({})


@pytest.mark.parametrize("rule", [rule for _, rule in CLAIMS.values()])
def test_holds_where_the_paper_is_right(right, rule):
    verdict, evidence = judge(rule, right)
    assert verdict == "holds"
    assert "±" in evidence


@pytest.mark.parametrize(
    ("rule", "quantity", "estimator", "bias", "sd"),
    [
        (claims.ensembles_cut_r1_bias, "r1", "raw", 0.03, 0.01),
        (claims.ensembles_cut_r1_bias, "r1", "high", -0.08, 0.01),
        (claims.mse_falls_faster, "r1", "low", 0.05, 0.01),
        (claims.mse_falls_faster, "r1", "high", 0.01, 0.01),
        (claims.gain_carries_over, "hellinger2", "high", 0.3, 0.01),
        (claims.best_lambda_grows, "hellinger2", "high", 0.0, 0.01),
        (claims.best_lambda_grows, "hellinger2", "high", 0.0, 0.3),
        (claims.plugin_crosses_late, "hellinger2", "plugin", [0.2, 0.1, 0.05, -0.1], 0.01),
        (claims.plugin_crosses_late, "hellinger2", "plugin", [0.8, 0.79, 0.78, 0.77], 0.01),
        (claims.plugin_crosses_late, "hellinger2", "plugin", [0.8, -0.1, -0.2, -0.3], 0.01),
        (claims.plugin_crosses_late, "hellinger2", "plugin", [0.8, 0.2, 0.3, 0.4], 0.01),
        (claims.method_beats_plugin, "hellinger2", "plugin", [0.8, 0.01, 0.01, 0.01], 0.01),
        (claims.exact_weights_are_unusable, "r1", "ensemble_exact", 0.0, 0.1),
    ],
)
def test_fails_where_it_is_wrong(rule, quantity, estimator, bias, sd):
    assert judge(rule, reading({(quantity, estimator): (bias, sd)}))[0] == "fails"


def test_a_tie_is_inconclusive():
    tie = reading({("r1", "high"): PAPER_IS_RIGHT["r1", "low"]})
    assert judge(claims.ensembles_cut_r1_bias, tie)[0] == "inconclusive"


def test_few_trials_settle_nothing():
    assert judge(claims.ensembles_cut_r1_bias, reading({}, trials=5))[0] == "inconclusive"


def test_a_fixed_lambda_can_lose_to_the_plugin_where_the_better_one_wins():
    world = reading({("hellinger2", "low"): ([-0.9, -0.9, -0.9, -0.08], 0.01)})
    assert judge(claims.method_beats_plugin, world)[0] == "holds"
    assert judge(claims.high_lambda_beats_plugin, world)[0] == "holds"
    assert judge(claims.low_lambda_beats_plugin, world)[0] == "fails"


def test_sizes_where_we_cap_k_do_not_count_against_the_paper():
    changes = {("hellinger2", "low"): ([-0.9, -0.12, -0.1, -0.08], 0.01)}
    assert judge(claims.gain_carries_over, reading(changes))[0] == "fails"
    assert judge(claims.gain_carries_over, reading(changes, capped=(100,)))[0] == "holds"


def test_errors_are_paired_and_of_the_size_that_theory_gives():
    paired = moments({("r1", "a"): (0, 0.1), ("r1", "b"): (0, 0.1)}, trials=400, shared_noise=1)
    a, b = paired.bias("r1", "a")[:, 0], paired.bias("r1", "b")[:, 0]
    tolerance = 4 * np.sqrt(1 / (2 * 400) + 1 / (2 * 1000))  # of a standard deviation, twice over
    assert value_and_error(a)[1] == pytest.approx(np.sqrt(1.01 / 400), rel=tolerance)
    assert value_and_error(a - b)[1] == pytest.approx(np.sqrt(0.02 / 400), rel=tolerance)


def test_an_unbiased_root_n_estimator_has_slope_minus_one():
    mse = moments({("r1", "a"): (0, np.power(SIZES, -0.5))}).mse("r1", "a")
    slope, error = value_and_error(log_log_slope(SIZES, mse))
    assert slope == pytest.approx(-1, abs=4 * error)
    assert error < 0.03


@pytest.mark.parametrize(
    ("lambdas", "statement"),
    [
        ([[0.3, 5], [0.3, 1, 5]], "λ = 0.3 is better at small N, and λ = 5 at large N"),
        ([[0.3, 5], [0.3, 1]], "The least λ is better at small N, and the greatest λ at large N"),
    ],
)
def test_a_statement_names_the_lambdas_that_were_compared(planner, monkeypatch, lambdas, statement):
    monkeypatch.setattr(claims, "judge", lambda rule, reading: ("holds", ""))
    plan = planner(f"readings: {{a: {{lambdas: {lambdas[0]}}}, b: {{lambdas: {lambdas[1]}}}}}")
    moments = SimpleNamespace(trials=50)
    table = claims.claims_table([(plan.run(f"readings/{name}/"), moments) for name in "ab"])
    assert set(table.query("claim == 4")["statement"]) == {statement}
