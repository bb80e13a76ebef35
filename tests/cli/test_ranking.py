"""The measure of one column on its own."""

import numpy as np
import pytest

from knndiv.cli.preparing.model import Variable
from knndiv.cli.ranking import rank_columns


def difference(first, second, kind="number"):
    return rank_columns([Variable("x", kind, (first, second))])[0]


@pytest.mark.parametrize(
    ("shift", "scale", "truth"), [(1, 1, 1 - np.exp(-1 / 8)), (0, 2, 1 - np.sqrt(4 / 5))]
)
def test_normal_columns_against_the_formula(shift, scale, truth):
    rng = np.random.default_rng(0)
    found = difference(rng.normal(size=20_000), rng.normal(shift, scale, 5000))
    # Binning loses a little in the tails, and the standard error is about 0.004.
    assert found.hellinger2 == pytest.approx(truth, abs=0.015)


def test_categories_against_the_formula():
    first, second = np.repeat([0, 1, 2], [5000, 3000, 2000]), np.repeat([0, 1, 2], [200, 300, 500])
    truth = 1 - 2 * np.sqrt(0.1) - 0.3
    assert difference(first, second, "category").hellinger2 == pytest.approx(truth, abs=0.001)


@pytest.mark.parametrize("sizes", [(5, 5), (30, 300), (1000, 41)])
def test_disjoint_columns_score_one(sizes):
    found = difference(np.arange(sizes[0]), 5000 + np.arange(sizes[1]))
    assert (found.hellinger2, found.beyond_chance) == (1, True)


def test_many_categories_do_not_outrank_a_real_shift():
    rng = np.random.default_rng(0)
    noise = Variable("noise", "category", tuple(rng.integers(50, size=(2, 200))))
    shifted = Variable("shifted", "number", (rng.normal(size=200), rng.normal(0.7, size=200)))
    ranked = rank_columns([noise, shifted])
    assert [(d.variable.name, d.beyond_chance) for d in ranked] == [
        ("shifted", True),
        ("noise", False),
    ]


@pytest.mark.parametrize("draw", ["normal", "poisson"])
@pytest.mark.parametrize("sizes", [(15, 15), (30, 300)])
def test_chance_is_rarely_taken_for_a_difference(draw, sizes):
    sample = getattr(np.random.default_rng(0), draw)
    alarms = sum(difference(*(sample(size=n) for n in sizes)).beyond_chance for _ in range(300))
    # 5% of 300, plus three standard errors.
    assert alarms <= 26
