"""The dimension study's tables on made-up trials with known slopes, and its scenarios."""

import numpy as np
import pandas as pd
import pytest
import yaml

from knndiv.experiments.running.problems import build_scenario
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring.bootstrap import Moments
from knndiv.experiments.truths import check_densities, functional_truths, sampled_log_ratios
from knndiv.paper.experiment import draw
from workflow.studies.dimension import bias_table, claims_table, gain_table, slopes_table

SIZES = 100 * 4 ** np.arange(6)


def made_up(d, raw, ensemble, noise=0.01, **settings):
    """A run whose MSEs have these slopes, and are equal at N = 3000."""
    rng = np.random.default_rng(d)
    trial, n = (grid.ravel() for grid in np.meshgrid(range(30), SIZES))
    parts = [
        pd.DataFrame({"quantity": "r1", "estimator": name, "n": n, "trial": trial}).assign(
            error=(n / 3000) ** (slope / 2) * rng.normal(1, noise, len(n))
        )
        for name, slope in {"raw": raw, "ensemble_1": ensemble}.items()
    ]
    settings["definition"] = {"family": "beta", "d": d}
    return Run(f"dimension/{d}/", settings, []), Moments(pd.concat(parts))


@pytest.mark.parametrize(
    ("raw", "ensemble", "verdicts"),
    [
        (-0.5, -1.0, ["holds", "holds"]),
        (-0.3, -1.5, ["fails", "holds"]),
        (-0.7, -0.6, ["fails", "fails"]),
        (-1 / 3, -2 / 3, ["inconclusive", "inconclusive"]),
    ],
)
def test_a_claim_must_hold_at_every_dimension(raw, ensemble, verdicts):
    runs = [made_up(2, -1, -1), made_up(8, raw, ensemble), made_up(4, 0, 0, weights_d=16)]
    claims = claims_table(runs)
    assert list(claims["claim"]) == [8, 9, 10]
    # These errors are all bias, so the bias is judged as the MSE is.
    assert list(claims["verdict"]) == [*verdicts, verdicts[1]]


def test_a_bias_that_outlasts_the_noise_fails_though_the_mse_falls_as_one_over_n():
    trial, n = (grid.ravel() for grid in np.meshgrid(range(2000), SIZES))
    error = -0.0015 + np.random.default_rng(0).normal(size=len(n)) / np.sqrt(n)
    cells = pd.DataFrame({"quantity": "r1", "estimator": "ensemble_1", "n": n, "trial": trial})
    settings = {"definition": {"family": "gaussian", "d": 8, "f0": {"beta": 0}, "f1": {"beta": 0}}}
    runs = [(Run("dimension/a/", settings, []), Moments(cells.assign(error=error)))]
    claims = claims_table(runs)
    assert list(claims["verdict"]) == ["holds", "fails"]
    assert set(claims["family"]) == {"round_gaussian"}
    last = bias_table(runs).iloc[-1]
    expected = -0.0015 * np.sqrt(SIZES[-1])
    assert last["root_n_bias"] == pytest.approx(expected, abs=4 * last["root_n_bias_mcse"])


def test_two_runs_at_one_dimension_are_refused():
    with pytest.raises(ValueError, match="a second beta run with d = 2"):
        claims_table(2 * [made_up(2, -1, -1)])


def test_slopes_and_the_size_from_which_the_ensemble_pays():
    runs = [made_up(8, -0.5, -1), made_up(2, -1, -0.5)]
    assert list(slopes_table(runs)["slope"]) == pytest.approx([-0.5, -1, -1, -0.5], abs=0.005)
    gains = gain_table(runs)
    assert list(gains["pays_from"]) == [6400, np.inf]
    expected = (SIZES[-1] / 3000) ** np.array([0.5, -0.5])
    assert (abs(gains["mse_ratio"] - expected) < 4 * gains["mse_ratio_mcse"]).all()


@pytest.mark.parametrize("study", ["dimension", "rivals"])
def test_every_scenario_has_the_papers_divergence(root, study):
    scenarios = yaml.safe_load((root / f"workflow/studies/{study}.yaml").read_bytes())["scenarios"]
    for definition in scenarios.values():
        scenario = build_scenario(definition)
        log_ratios = sampled_log_ratios(scenario.f0, scenario.f1, blocks=40, points=1000)
        check_densities(log_ratios)
        value, error = functional_truths(log_ratios, ["hellinger2"])["hellinger2"]
        if definition["family"] != "bounded":
            value, error = 1 - scenario.f0.bhattacharyya_coefficient(scenario.f1), 0
        # The shifts are rounded.
        assert value == pytest.approx(0.3795, abs=0.001 + 4 * error)


def test_the_cluster_config_carries_every_run_further(root, planner):
    runs = planner((root / "workflow/studies/dimension_cluster.yaml").read_text()).runs("dimension")
    assert {run.settings["sample_sizes"][-1] for run in runs} == {512_000}


def test_embedded_data_keep_their_coordinates_and_span_every_column():
    plain = {"family": "gaussian", "d": 4, "f0": {"mu": 0, "beta": 0}, "f1": {"mu": 1, "beta": 0}}
    flat, bent = (
        draw(build_scenario(definition), 200, "held_out", np.random.default_rng(0)).pooled()[0]
        for definition in (plain, plain | {"columns": 16})
    )
    assert np.array_equal(bent[:, :4], flat)
    assert np.linalg.matrix_rank(bent) == 16
