"""With a fixed seed, the answer does not depend on how the data are laid out."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import knndiv

SYMMETRIC = ["hellinger2", "total_variation", "jensen_shannon", "henze_penrose", "bayes_error"]
few_examples = settings(max_examples=3, deadline=None, derandomize=True, database=None)
seeds = st.integers(0, 2**32 - 1)
sizes = st.tuples(st.integers(60, 90), st.integers(60, 90))


def samples(seed, sizes):
    """A normal, a skewed and a discrete column."""
    rng = np.random.default_rng(seed)
    return [
        np.column_stack([rng.normal(2 * y, size=n), rng.lognormal(y, size=n), rng.poisson(2, n)])
        for y, n in enumerate(sizes)
    ]


def numbers(x0, x1, functionals):
    result = knndiv.compare(x0, x1, functionals=functionals, rng=0, n_jobs=1)
    assert result.estimates["hellinger2"].value > 0
    rows = [
        (e.value, e.standard_error, *e.confidence_interval()) for e in result.estimates.values()
    ]
    return [result.p_value, *np.ravel(rows)]


@few_examples
@given(seeds, sizes)
def test_swapping_the_samples(seed, sizes):
    x0, x1 = samples(seed, sizes)
    expected = numbers(x0, x1, [*SYMMETRIC, "bhattacharyya"])
    assert numbers(x1, x0, [*SYMMETRIC, "bhattacharyya"]) == pytest.approx(expected, rel=1e-5)


@few_examples
@given(seeds, sizes, st.permutations(range(3)))
def test_reordering_rows_and_columns(seed, sizes, columns):
    x0, x1 = samples(seed, sizes)
    shuffled = [np.random.default_rng(seed).permutation(x)[:, columns] for x in (x0, x1)]
    assert numbers(*shuffled, None) == numbers(x0, x1, None)


@few_examples
@given(seeds, sizes, st.lists(st.floats(-30, 30), min_size=3, max_size=3), st.floats(-100, 100))
def test_rescaling_shifting_and_reflecting_columns(seed, sizes, exponents, offset):
    x0, x1 = samples(seed, sizes)
    scales = 10 ** np.array(exponents) * [1, -1, -1]
    moved = numbers((x0 + offset) * scales, (x1 + offset) * scales, None)
    assert moved == pytest.approx(numbers(x0, x1, None))


def test_swapping_the_samples_reverses_the_order_of_renyi():
    x0, x1 = samples(0, (80, 80))
    forward = knndiv.estimate(x0, x1, "renyi_0.2", rng=0).value
    assert knndiv.estimate(x1, x0, "renyi_0.8", rng=0).value == pytest.approx(4 * forward)
    assert forward > 0
