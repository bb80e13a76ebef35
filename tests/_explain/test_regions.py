"""The rules, and the honesty of their shares."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

DAYS = pd.to_datetime(["2024-03-01", "2024-03-02", "2024-04-01 12:30"], format="ISO8601")


@pytest.mark.parametrize(
    ("shared", "own", "rule"),
    [
        (range(18, 54), range(54, 60), "x > 53"),
        ([0.1, 0.2, 0.7, 1.1], [0.3, 0.4], "0.2 < x <= 0.4"),
        ([1, 2, 3], [np.nan], "x is missing"),
        ([1, 2, 3], [np.inf], "x = inf"),
        (np.arange(1, 9, 0.5), ["<0.5"], "x is <0.5"),
        (["a", "b", "c"], ["d"], "x is 'd'"),
        (["a", "b", "c"], ["d", None], "x in ('d', missing)"),
        (["a"], list("bcdefgh"), "x is not 'a'"),
        (DAYS[:2], DAYS[2:], "x = 2024-04-01 12:30"),
        (10**18 + np.arange(5), 10**18 + np.arange(5, 8), "x > 1000000000000000004"),
    ],
)
def test_rules_are_in_the_users_terms(shared, own, rule, find_regions):
    rng, shared, own = np.random.default_rng(0), list(shared), list(own)
    first = [shared[i] for i in rng.integers(len(shared), size=700)]
    second = first[400:] + [own[i] for i in rng.integers(len(own), size=100)]
    (region,) = find_regions({"x": first[:400]}, {"x": second}, columns=["x"]).itertuples()
    assert (region.rule, region.share0) == (rule, 0)
    # A quarter, counted on half of the rows.
    assert region.share1 == pytest.approx(0.25, abs=3 * np.sqrt(0.25 * 0.75 / 400))


def test_rule_of_two_columns(find_regions):
    rng = np.random.default_rng(0)
    x0, x1 = (
        pd.DataFrame({"age": rng.integers(40, 70, 2000), "income": rng.lognormal(size=2000)})
        for _ in range(2)
    )
    x0["income"], x1["income"] = x0.income.mask(x0.age <= 53), x1.income.mask(x1.age > 53)
    assert "age > 53 and income is missing" in set(find_regions(x0, x1).rule)


def draw(design, rng, shift):
    """Two samples of a unit normal column, with the options that their design calls for."""
    if design == "weights":
        samples = rng.normal(size=300), rng.normal(shift, 1.5, 300)
        weights = norm.pdf(samples[1], shift) / norm.pdf(samples[1], shift, 1.5)
        return samples, {"weights": (None, weights)}
    if design == "independent":
        return rng.normal([[0], [shift]], size=(2, 200)), {}
    rows = 0.95 * np.repeat(rng.normal(size=(2, 60)), 8, axis=1)
    rows += np.sqrt(1 - 0.95**2) * rng.normal(size=rows.shape) + [[0], [shift]]
    groups = tuple(np.arange(960).reshape(2, -1) // 8)
    return rows, {"groups": groups} if design == "groups" else {"ordered": True}


@pytest.mark.parametrize("design", ["independent", "groups", "ordered", "weights"])
def test_shares_are_covered_and_chance_makes_no_region(design, find_regions):
    rng, covered, alarms = np.random.default_rng(0), [], 0
    for shift in [0, 2] * 20:
        samples, options = draw(design, rng, shift)
        regions = find_regions(*({"x": sample} for sample in samples), **options)
        alarms += not shift and len(regions) > 0
        for region in regions.to_dict("records") if shift else []:
            low, sign, end = re.fullmatch(r"(?:(\S+) < )?x (<=|>) (\S+)", region["rule"]).groups()
            ends = [float(end), np.inf] if sign == ">" else [float(low or "-inf"), float(end)]
            for y in 0, 1:
                truth = np.diff(norm.cdf(ends, y * shift)).item()
                covered.append(region[f"share{y}_low"] <= truth <= region[f"share{y}_high"])
    # The nominal rates, with three standard errors.
    assert alarms <= 3
    assert len(covered) >= 30
    assert np.mean(covered) > 0.95 - 3 * np.sqrt(0.95 * 0.05 / len(covered))
