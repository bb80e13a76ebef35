import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm

from knndiv.experiments.loading import load
from knndiv.experiments.runs import DIVERGENCES
from workflow.evidence.accuracy.catalogue import PROBLEMS
from workflow.evidence.accuracy.families import warps

FAMILIES = {name: load(entry["python"])() for name, entry in PROBLEMS.items()}
ROWS = 20_000


@pytest.mark.parametrize("name", FAMILIES)
def test_the_samplers_agree_with_the_densities(name):
    # If η is the posterior, then y − η is uncorrelated with any function of x.
    family, rng = FAMILIES[name], np.random.default_rng(0)
    x = np.vstack([family.f0.sample(ROWS, rng), family.f1.sample(ROWS, rng)])
    eta = expit(family.log_ratio(x))
    probes = np.column_stack([np.ones(2 * ROWS), eta - 0.5, np.tanh(x), np.cos(x)])
    products = probes.T * (np.repeat([0, 1], ROWS) - eta)
    assert (np.abs(products.mean(axis=1)) <= 4.5 * products.std(axis=1) / np.sqrt(2 * ROWS)).all()


@pytest.mark.parametrize("name", FAMILIES)
def test_a_draw_is_finite_and_set_by_its_seed(name):
    family = FAMILIES[name]
    first, again = (family.draw(4000, np.random.default_rng(0)) for _ in range(2))
    assert tuple(map(len, first)) == family.sizes
    assert tuple(10 * len(x) for x in family.draw(400, np.random.default_rng(0))) == family.sizes
    assert np.isfinite(np.vstack(first)).all()
    assert np.array_equal(np.vstack(first), np.vstack(again))


SAVE_DRAWS = """
import numpy as np
from knndiv.experiments.loading import load
from workflow.evidence.accuracy.catalogue import PROBLEMS
families = {name: load(entry["python"])() for name, entry in PROBLEMS.items()}
draws = {name: np.vstack(f.draw(4000, np.random.default_rng(0))) for name, f in families.items()}
np.savez("draws.npz", **draws)
"""


def test_an_older_processor_draws_the_same_rows(root, tmp_path):
    environment = os.environ | {"PYTHONPATH": str(root), "OPENBLAS_CORETYPE": "Nehalem"}
    subprocess.run([sys.executable, "-c", SAVE_DRAWS], cwd=tmp_path, env=environment, check=True)
    with np.load(tmp_path / "draws.npz") as older:
        for name, family in FAMILIES.items():
            assert np.allclose(
                older[name], np.vstack(family.draw(4000, np.random.default_rng(0)))
            ), name


def test_truths_match_the_closed_forms_for_a_shift():
    shift = 0.4 * np.sqrt(20)
    truths = {name: truth.value for name, truth in FAMILIES["shift"].truths(DIVERGENCES).items()}
    # Four of the standard errors that `truths` states.
    assert truths["hellinger2"] == pytest.approx(1 - np.exp(-(shift**2) / 8), abs=0.002)
    assert truths["total_variation"] == pytest.approx(2 * norm.cdf(shift / 2) - 1, abs=0.002)
    assert truths["kl"] == pytest.approx(shift**2 / 2, rel=0.012)


@pytest.mark.parametrize(
    "warp", [warps.rotate, warps.bend, warps.ripple, warps.cascade, warps.swirl]
)
def test_shears_and_turns_keep_volume(warp):
    rng = np.random.default_rng(0)
    point, steps = rng.normal(size=(1, 4)), 1e-6 * np.eye(4)
    jacobian = (warp(point + steps, rng) - warp(point - steps, rng)) / 2e-6
    assert abs(np.linalg.det(jacobian)) == pytest.approx(1)
