"""Every contender gets an easy problem right, so that none loses through a wrong convention."""

import numpy as np
import pytest
from scipy import stats

from knndiv._data.pool import pool_samples
from knndiv._fit.samples import cross_fit
from knndiv.experiments.loading import load
from knndiv.experiments.protocols import Draw
from knndiv.experiments.running.trial import run_estimator
from workflow.evidence.accuracy.ablation import MODELS, TRANSFORMS, without
from workflow.evidence.contenders import CONTENDERS

# KL is 0.44 in this direction and 1.31 in the other.
F0, F1 = stats.norm(0, 1), stats.norm(1, 2)
GRID, STEP = np.linspace(-15, 15, 3001, retstep=True)
P, Q = STEP * F0.pdf(GRID), STEP * F1.pdf(GRID)
TRUTHS = {
    "hellinger2": 1 - np.sqrt(P * Q).sum(),
    "total_variation": np.abs(P - Q).sum() / 2,
    "kl": stats.entropy(P, Q),
}


def outcome_of(name, x0, x1):
    entry = CONTENDERS[name]
    options = {"estimator": {"name": name, **entry}, "functionals": list(TRUTHS)}
    return run_estimator(load(entry["python"]), options, Draw(x0, x1), np.random.default_rng(1))


def run(name, n0, n1):
    """Its results, by estimator, then quantity, then column."""
    if name in ("divergence", "infomeasure"):
        pytest.importorskip(name)
    rng, nested = np.random.default_rng(0), {}
    outcome = outcome_of(name, F0.rvs((n0, 1), rng), F1.rvs((n1, 1), rng))
    assert outcome.results
    assert not outcome.error
    for key, value in outcome.results.items():
        estimator, quantity, column = key.split("/")
        nested.setdefault(estimator, {}).setdefault(quantity, {})[column] = value
    return nested


@pytest.mark.parametrize("name", ["paper", "plugin", "boosted", "divergence", "infomeasure"])
def test_a_peer_has_the_right_scale_direction_and_priors(name):
    for estimator, quantities in run(name, 10_000, 30_000).items():
        for quantity, fields in quantities.items():
            # A wrong base, factor, direction or prior is off by 40% or more.
            assert fields["estimate"] == pytest.approx(TRUTHS[quantity], rel=0.25), estimator


@pytest.mark.parametrize("name", ["bernstein", "mst", "ensemble_plugin", "gaussian"])
def test_a_rival_has_the_right_scale_direction_and_priors(name):
    for quantity, fields in run(name, 3000, 9000)[name].items():
        assert fields["estimate"] == pytest.approx(TRUTHS[quantity], rel=0.25), quantity


def test_a_rival_that_breaks_down_has_no_value():
    rng = np.random.default_rng(0)
    too_wide = rng.normal(size=(2, 30, 40))
    outcome = outcome_of("gaussian", *too_wide)
    assert not outcome.results
    assert "singular" in outcome.error


def test_auto_reports_its_uncertainty():
    for quantity, fields in run("auto", 500, 500)["auto"].items():
        assert abs(fields["estimate"] - TRUTHS[quantity]) < 4 * fields["standard_error"]
        assert fields["ci_low"] < fields["estimate"] < fields["ci_high"]
        assert fields["p_value"] < 0.01


def test_the_experts_stack_has_the_right_scale_direction_and_priors():
    for quantity, fields in run("expert_stack", 600, 1200)["expert_stack"].items():
        assert fields["estimate"] == pytest.approx(TRUTHS[quantity], rel=0.25), quantity


def test_the_ablation_knows_every_part_and_reaches_those_inside_subspace():
    rng = np.random.default_rng(0)
    pool = pool_samples(rng.normal(size=(650, 2)), rng.normal(1, size=(650, 2)))
    fit = cross_fit(pool, rng, n_jobs=1, early_look=False)
    parts = {name for source in fit.sources for name in source}
    assert parts - {"linear", "scores", "white", "compact", "values"} == {*MODELS, *TRANSFORMS}
    inside = {source[2] for source in without(fit, "flow").sources if source[0] == "subspace"}
    assert inside == {"elliptical", "mixtures", "network"}


def test_the_ablation_removes_each_stage():
    values = {
        name: each["hellinger2"]["estimate"] for name, each in run("ablation", 500, 500).items()
    }
    for stage in ("correction", "one_step", "stacking", "tail_calibration"):
        assert values[f"without_{stage}"] != values["auto_full"]
    limit = np.sqrt((1 - (1 - TRUTHS["hellinger2"]) ** 2) / 1000)
    assert np.abs(np.array(list(values.values())) - TRUTHS["hellinger2"]).max() < 4 * limit
