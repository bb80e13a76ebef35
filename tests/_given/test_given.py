"""`compare` with `given`, against closed forms."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import knndiv
from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows
from knndiv._given.overlap import find_overlap
from knndiv._given.pooling import split_pool
from knndiv._given.significance import conditional_p_value
from knndiv._report.findings import Findings
from knndiv._report.records import as_json, comparison_record

N = 500
APART = 1.2  # the given column's means, in standard deviations


def hospitals(rng, change=0.0, n=N):
    """Patients of the second are older, and stay `change` standard deviations longer for age."""
    ages = rng.normal([[0], [APART]], size=(2, n))
    stays = ages + ages**2 / 2 + 0.5 * rng.normal([[0], [change]], size=(2, n))
    idle = rng.normal(size=(2, n))
    return [pd.DataFrame({"age": ages[y], "stay": stays[y], "idle": idle[y]}) for y in (0, 1)]


def of_shift(shift):
    return 1 - np.exp(-(shift**2) / 8)


def is_near(estimate, truth):
    """Within three standard errors, and what the estimate allows for bias."""
    low, high = estimate.confidence_interval(0.997)
    return low <= truth <= high


@pytest.fixture(scope="module")
def changed():
    samples = hospitals(np.random.default_rng(0), change=1.5)
    return knndiv.compare(*samples, given=["age"], names=("North", "South"), rng=0)


def test_a_changed_mix_alone_is_no_difference():
    result = knndiv.compare(*hospitals(np.random.default_rng(0)), given=["age"], rng=0)
    assert result.p_value > 0.05
    assert result.estimates["hellinger2"].confidence_interval()[0] == 0
    assert result.estimates["hellinger2"].confidence_interval()[1] < 0.06
    assert is_near(result.given, of_shift(APART))


def test_a_changed_relation_has_the_divergences_of_its_noise(changed):
    assert changed.p_value < 0.001
    assert is_near(changed.estimates["hellinger2"], of_shift(1.5))
    assert is_near(changed.estimates["kl"], 1.5**2 / 2)
    assert is_near(changed.estimates["total_variation"], 2 * norm.cdf(0.75) - 1)
    assert changed.estimates["hellinger2"].standard_error < 0.05


def test_what_is_left_is_explained_and_the_mix_is_reported_apart(changed):
    columns = changed.explain().columns
    assert columns.column.tolist() == ["stay", "idle"]
    assert columns.loss_low[0] > 0.1
    report = " ".join(changed.summary().split())
    assert report.startswith("Allowing for 'age', the samples differ")
    assert "For the same 'age', 'stay' is higher in 'South' than in 'North'" in report
    assert f"mix of 'age' has a difference score of its own, {changed.given.value:.3f}" in report
    assert "Allowing for" in changed.to_html()
    assert json.loads(as_json(comparison_record(Findings.of(changed))))["given"]["columns"] == [
        "age"
    ]


def test_the_ratio_is_conditional_and_can_be_stored(changed):
    rows = hospitals(np.random.default_rng(1), change=1.5)[1].query("0 < age < 1.2")
    noise = (rows.stay - rows.age - rows.age**2 / 2) / 0.5
    ratios = changed.ratio.log_ratio(rows)
    assert np.corrcoef(ratios, noise)[0, 1] > 0.9
    # The ratio of all columns would rise with age, by 1.2 for each year.
    assert abs(np.polyfit(rows.age, ratios - 1.5 * noise, 1)[0]) < 0.6
    assert np.array_equal(pickle.loads(pickle.dumps(changed.ratio)).log_ratio(rows), ratios)
    assert pickle.loads(pickle.dumps(changed)).overlap == changed.overlap


def test_the_share_spoken_for_is_kishs():
    rng = np.random.default_rng(0)
    samples = hospitals(rng, n=20_000)
    dataset = to_dataset(*samples, given=["age"])
    ages = np.concatenate([each.age for each in samples])
    overlap = find_overlap(dataset, APART * (ages - APART / 2))
    for share, weights in zip(overlap.shares, np.split(overlap.dataset.weights, 2), strict=True):
        assert share == pytest.approx(weights.mean() ** 2 / np.mean(weights**2), abs=0.02)


def test_little_overlap_is_warned_of_and_none_is_refused():
    x0, x1 = hospitals(np.random.default_rng(0), n=300)
    result = knndiv.compare(x0, x1.assign(age=x1.age + 2), given=["age"], rng=0)
    assert "few rows that are alike in 'age'" in result.warnings[0]
    with pytest.raises(ValueError, match="next to no rows that are alike in 'age'"):
        knndiv.compare(x0, x1.assign(age=x1.age + 20), given=["age"], rng=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"given": ["height"]}, "height"),
        ({"given": ["age", "stay", "idle"]}, "given"),
        ({"given": ["age"], "method": "mst"}, "takes given"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        knndiv.compare(*hospitals(np.random.default_rng(0), n=50), **options)


def test_a_constant_given_column_changes_nothing():
    x0, x1 = (each.assign(year=2024) for each in hospitals(np.random.default_rng(0), n=60))
    plain, given = (knndiv.compare(x0, x1, given=names, rng=0) for names in (None, ["year"]))
    assert (given.estimates, given.overlap) == (plain.estimates, (1, 1))


def test_simpsons_paradox_in_categories_with_gaps():
    """Severe cases die more often, and the second hospital has more of them."""
    rng = np.random.default_rng(0)

    def hospital(shares):
        severity = rng.choice(3, N, p=shares)
        died = rng.random(N) < np.array([0.05, 0.3, 0.7])[severity]
        return {"severity": np.array(["mild", None, "severe"])[severity], "died": died}

    x0, x1 = hospital([0.7, 0.2, 0.1]), hospital([0.2, 0.2, 0.6])
    assert knndiv.compare(x0["died"], x1["died"], rng=0).p_value < 0.001
    assert knndiv.compare(x0, x1, given=["severity"], rng=0).p_value > 0.05


@pytest.mark.slow
@pytest.mark.parametrize("design", ["independent", "groups", "ordered", "weights"])
def test_level_and_power_when_the_ratio_of_the_given_column_is_wrong(design):
    """The regressions make up for a log ratio that is a third too flat."""
    rng = np.random.default_rng(0)

    def p_value(change):
        samples, options = hospitals(rng, change, n=300), {}
        if design in ("groups", "ordered"):
            for each in samples:
                each["stay"] += np.repeat(rng.normal(0, 0.4, 60), 5)
            groups = tuple(np.arange(600).reshape(2, -1) // 5)
            options = {"groups": groups} if design == "groups" else {"ordered": True}
        elif design == "weights":
            options = {"weights": tuple(rng.uniform(0.2, 1, (2, 300)))}
        dataset = to_dataset(*samples, given=["age"], **options)
        pool = pool_rows(dataset)
        ratios = np.empty(len(pool.labels))
        ratios[pool.places] = 0.8 * (np.concatenate([each.age for each in samples]) - APART / 2)
        return conditional_p_value(*split_pool(dataset, pool), ratios, rng)

    # 5% of 25, plus three standard errors.
    assert sum(p_value(change=0) < 0.05 for _ in range(25)) <= 4
    assert p_value(change=1.2) < 0.05
