"""Derived columns: finding their formulas, and measuring a break in one."""

import numpy as np
import pytest

import knndiv
from knndiv._fit.transforms.formulas import find_formulas

FORMULAS = {
    "total": lambda count, price, rate, **_: count * price * (1 + rate),
    "ratio": lambda count, price, **_: price / count,
    "root": lambda count, price, rate, **_: np.sqrt(count * price / rate),
    "distance": lambda east, north, **_: np.hypot(east, north),
    "signed product": lambda east, north, **_: east * north,
    "power": lambda count, price, **_: count**0.3 * price**0.7,
}


def table(rng, name, n=400, error=0.0):
    columns = {
        "count": rng.integers(1, 60, n),
        "price": rng.gamma(2, 30, n),
        "rate": rng.uniform(0.02, 0.3, n),
        "east": rng.normal(size=n),
        "north": rng.normal(size=n),
    }
    derived = FORMULAS[name](**columns) * np.exp(error * rng.normal(size=n))
    return np.column_stack([*columns.values(), derived])


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_is_found_in_any_units_and_despite_exceptions(name):
    rng = np.random.default_rng(0)
    fitted = table(rng, name, error=0.5 * (np.arange(400) % 25 == 0))
    x = np.vstack([fitted, table(rng, name), table(rng, name, error=0.02)])
    x = (x - np.median(x, axis=0)) / x.std(axis=0)
    sizes = [np.abs(each).reshape(3, -1) for _, each in find_formulas(x, np.arange(400))]
    assert max(np.median(broken) / np.median(intact) for _, intact, broken in sizes) > 30


def test_correlated_and_discrete_columns_have_no_formula():
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.normal(size=(400, 8)).cumsum(axis=1), rng.poisson(0.3, (400, 3))])
    assert not list(find_formulas(x, np.arange(400)))


def test_a_broken_formula_is_measured_and_an_intact_one_raises_no_alarm():
    rng = np.random.default_rng(0)
    first, intact, broken = (table(rng, "total", error=each) for each in (0, 0, 0.02))
    found = knndiv.estimate(first, broken, rng=0, n_jobs=1)
    assert found.value > 0.85
    assert found.confidence_interval()[1] == 1  # the truth: one sample lies on a surface
    assert knndiv.compare(first, intact, rng=0, n_jobs=1).p_value > 0.01
