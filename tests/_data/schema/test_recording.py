"""Differences of recording are undone or named, and real ones are left alone."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.stats import chi2_contingency

DOSES = np.array([0.1, 0.2, 1 / 3, 0.7, 1.0, 123.456])


def written(values, form):
    return np.array([float(form % value) for value in values])


def p_value(first, second):
    values = np.unique(np.concatenate([first, second]))
    counts = np.array([[np.sum(side == value) for value in values] for side in (first, second)])
    return chi2_contingency(counts[:, counts.sum(axis=0) >= 20]).pvalue


@pytest.mark.parametrize("form", ["%.17g", "%.15g", "%.9g", "%.8g"])
@pytest.mark.parametrize("side", [0, 1])
def test_float32(form, side, read):
    doses = np.tile(DOSES, 20)
    samples = [doses, doses]
    samples[side] = written(doses.astype(np.float32), form)
    found = read(*samples)
    assert_array_equal(*found.sides)
    assert (found.cells[0], found.notes["single_precision"].details["side"]) == (0.1, side)


def test_float32_of_many_values(read, rng):
    prices = rng.uniform(0, 100, (2, 1000)).round(2)
    assert_array_equal(read(prices[0], prices[1].astype(np.float32)).sides, prices)


def test_the_error_of_a_subtraction(read, rng):
    litres, meter = rng.integers(1, 30, 200) / 100, rng.uniform(1e4, 9e4, 200).round(2)
    assert_array_equal(*read(litres, (meter + litres).round(2) - meter).sides)


def test_last_digits(read):
    sums = np.tile([0.1 + 0.2, 0.3, 2 / 3], 9)
    found = read(sums, written(sums, "%.15g"))
    assert_array_equal(*found.sides)
    assert list(found.notes) == ["last_digits"]


@pytest.mark.parametrize(
    ("draw", "round_off", "grid"),
    [
        (lambda r: r.normal(37, 0.5, 600), lambda x: x.round(1), "steps of 0.1"),
        (lambda r: r.normal(0, 5, 600), np.rint, "steps of 1"),
        (lambda r: r.normal(50, 5, 600), np.rint, "steps of 1"),
        (lambda r: r.normal(70, 5, 600), lambda x: np.rint(2 * x) / 2, "steps of 0.5"),
        (lambda r: r.lognormal(10, 0.5, 600), lambda x: x.round(-3), "steps of 1000"),
        (lambda r: r.normal(0, 1e-9, 600), lambda x: written(x, "%.10f"), "steps of 1e-10"),
        (lambda r: r.lognormal(0, 3, 600), lambda x: written(x, "%.2g"), "2 significant digits"),
    ],
)
def test_finer_sample_is_rounded_alike(draw, round_off, grid, read, rng):
    fine, coarse = draw(rng), round_off(draw(rng))
    found = read(fine, coarse)
    np.testing.assert_allclose(found.sides, [round_off(fine), coarse], rtol=1e-15)
    assert f"rounded to {grid} in the second sample" in found.notes["rounded"]
    assert_array_equal(*read(fine, round_off(fine)).sides)


def test_rounded_and_through_float32(read, rng):
    fine = rng.normal(37, 0.5, 600)
    assert_array_equal(*read(fine, fine.round(1).astype(np.float32)).sides)


@pytest.mark.parametrize("rule", ["from the true value", "to even", "up"])
def test_half_way_ties_leave_no_trace(rule, read, rng):
    true = rng.normal(5, 0.3, (2, 100_000))
    hundredths = np.rint(100 * true)
    coarse = {
        "from the true value": np.rint(10 * true[1]),
        "to even": np.rint(hundredths[1] / 10),
        "up": np.floor(hundredths[1] / 10 + 0.5),
    }[rule]
    assert p_value(*read(hundredths[0] / 100, coarse / 10).sides) > 0.01


def test_half_way_ties_do_not_depend_on_the_order_of_rows(read, rng):
    fine, coarse = rng.normal(5, 0.5, (2, 500, 2))
    fine[:, 0], coarse[:, 0] = fine[:, 0].round(2), coarse[:, 0].round(1)
    order = rng.permutation(500)
    assert_array_equal(read(fine, coarse).sides[0][order], read(fine[order], coarse).sides[0])


def test_rounding_keeps_a_real_shift(read, rng):
    first, second = read(rng.normal(0, 1, 2000), rng.normal(0.5, 1, 2000).round(1)).sides
    assert second.mean() - first.mean() == pytest.approx(0.5, abs=0.1)


REAL_DIFFERENCES = {
    "few doses": (lambda r: (r.choice([0.1, 0.2, 0.5], 500), r.uniform(0.1, 0.5, 500)), True),
    "doses with holes": (
        lambda r: (r.choice(np.arange(12) ** 2 / 10, 500), r.uniform(0, 12, 500)),
        True,
    ),
    "inches": (lambda r: (r.normal(67, 3, 500).round() / 0.3937, r.normal(170, 8, 500)), True),
    "float32 would merge": (
        lambda r: (r.normal(1e6, 0.5, 500).astype(np.float32), r.normal(1e6, 0.5, 500)),
        True,
    ),
    "constant": (lambda r: (np.zeros(500), r.normal(0, 0.1, 500)), False),
    "tiny": (lambda r: (np.array([1.1, 1.1, 1.2, 1.5, 1.3]), r.uniform(1, 1.5, 5)), False),
    "even and odd": (
        lambda r: (2 * r.integers(99, size=500), 2 * r.integers(99, size=500) + 1),
        False,
    ),
    "prices": (lambda r: (10 * r.integers(1, 30, 500), 10 * r.integers(1, 30, 500) - 0.01), False),
    "a billionth": (lambda r: (np.ones(50), np.ones(50) + 1e-9), False),
    "a second": (lambda r: (np.full(50, 1.7e9), np.full(50, 1.7e9 + 1)), False),
    "last bits only": (lambda r: 1 + 2.0**-52 * r.integers(50, size=(2, 99)), False),
    "copied rows": (lambda r: (np.tile(r.normal(size=100), 5), r.normal(size=500)), False),
    "zeros in one": (lambda r: (r.normal(size=500).clip(0), r.normal(size=500)), False),
}


@pytest.mark.parametrize("name", REAL_DIFFERENCES)
def test_values_are_left_alone(name, read, rng):
    draw, is_named = REAL_DIFFERENCES[name]
    samples = draw(rng)
    found = read(*samples)
    assert_array_equal(found.column.values, np.concatenate(samples))
    assert (found.notes, "possible_rounding" in found.warnings) == ({}, is_named)


@pytest.mark.parametrize(
    "draw",
    [
        lambda r, n: r.poisson(20, n),
        lambda r, n: r.lognormal(3, 1.5, n).round(),
        lambda r, n: r.normal(size=n).round(1),
        lambda r, n: r.normal(52, 1e-4, n).round(6),
        lambda r, n: r.normal(size=n).round(2).astype(np.float32),
        lambda r, n: r.integers(1, 30, n) / r.integers(1, 30, n),
        lambda r, n: np.where(r.random(n) < 0.7, 5 * r.integers(4, 16, n), r.integers(20, 80, n)),
    ],
)
def test_samples_that_were_recorded_alike_are_rarely_touched(draw, read, rng):
    trials = [read(draw(rng, n), draw(rng, m)) for n, m in [(10, 10), (30, 2000), (300, 300)] * 34]
    assert sum(bool(found.notes or found.warnings) for found in trials) <= 1
