"""`mutual_information` and `bayes_error` against theory. Tolerances are in standard errors."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import entr, ndtr

import knndiv
from knndiv import bayes_error, mutual_information

FIXED = {"rng": 0, "n_jobs": 1}


def assert_near(estimate, truth):
    low, high = estimate.confidence_interval(0.999)
    assert low <= truth <= high < math.inf
    assert abs(estimate.value - truth) < 4 * estimate.standard_error < truth


def codes(estimate):
    return [warning.code for warning in estimate.warnings]


def test_information_of_warped_normals_is_the_same_in_any_order():
    x, noise = np.random.default_rng(0).normal(size=(2, 300))
    x, y = np.exp(x), (x + noise / 2) ** 3
    estimate = mutual_information(x, y, **FIXED)
    assert_near(estimate, math.log(5) / 2)
    assert not estimate.warnings
    assert mutual_information(y[::-1], x[::-1], rng=0, n_jobs=2) == estimate


def test_a_function_of_x_gives_a_lower_bound():
    x = np.random.default_rng(1).random(200)
    estimate = mutual_information(x, 9 * x % 1, **FIXED)
    low, high = estimate.confidence_interval()
    assert (low > 0.5, high, codes(estimate)) == (True, math.inf, ["information_unbounded"])


def test_information_of_words_and_gaps_is_that_of_their_table():
    table, rng = np.array([[6, 1, 1], [1, 3, 0], [0, 1, 3]]) / 16, np.random.default_rng(2)
    row, column = np.divmod(rng.choice(9, 300, p=table.ravel()), 3)
    x = pd.DataFrame({"id": range(300), "word": np.array(["a", "b", None])[row]})
    estimate = mutual_information(x, pd.Categorical(column), **FIXED)
    assert_near(estimate, entr(table.sum(0)).sum() + entr(table.sum(1)).sum() - entr(table).sum())
    assert codes(estimate) == ["columns_unused"]


@pytest.mark.parametrize("given", ["groups", "copies"])
def test_related_rows_do_not_pass_for_dependence(given):
    rng = np.random.default_rng(3)
    groups = rng.permutation(np.repeat(np.arange(30), 5))
    x, y = rng.normal(size=(2, 30))[:, groups] + (given == "groups") * rng.random((2, 150)) / 100
    estimate = mutual_information(x, y, groups=groups if given == "groups" else None, **FIXED)
    assert estimate.confidence_interval()[0] == 0
    assert estimate.value < 2 * estimate.standard_error
    assert ("copied_pairs" in codes(estimate)) == (given == "copies")


def test_a_constant_says_nothing():
    assert mutual_information(np.ones(20), np.arange(20.0)).confidence_interval() == (0, 0)


def test_bayes_error_with_noisy_labels_and_a_class_of_one_row():
    rng = np.random.default_rng(4)
    clean = rng.integers(4, size=400)
    labels = np.where(rng.random(400) < 0.4, rng.integers(4, size=400), clean).astype(object)
    labels[:2] = "odd", None
    estimate = bayes_error(10 * clean + rng.normal(size=400), labels, **FIXED)
    assert_near(estimate, 0.4 * 3 / 4)
    assert codes(estimate) == ["unlabelled_rows"]


def test_two_equal_classes_agree_with_estimate():
    x0, x1 = np.random.default_rng(5).normal([[0], [2]], size=(2, 80))
    ours = bayes_error(np.r_[x0, x1], np.repeat(["a", "b"], 80), **FIXED)
    assert ours.value == pytest.approx(knndiv.estimate(x0, x1, "bayes_error", **FIXED).value)


def test_two_unequal_classes_take_their_shares_for_priors():
    labels = np.repeat([0, 1], [340, 60])
    x = np.random.default_rng(6).normal(labels)
    cut = 0.5 + math.log(340 / 60)
    assert_near(bayes_error(x, labels, **FIXED), 0.85 * ndtr(-cut) + 0.15 * ndtr(cut - 1))


X = np.arange(20.0) ** 2
FRAME = pd.DataFrame({"a": X, "b": np.sin(X)})


@pytest.mark.parametrize(
    ("function", "x", "y", "options", "message"),
    [
        (mutual_information, X, X[1:], {}, "x has 20 rows and y has 19"),
        (mutual_information, X[:4], X[:4], {}, "at least 5"),
        (mutual_information, X, None, {}, "y has 0 dimensions"),
        (mutual_information, FRAME[[]], X, {}, "x has no columns"),
        (mutual_information, FRAME, FRAME.a[::-1], {}, "indexes of y and x differ"),
        (mutual_information, FRAME, X, {"groups": "c"}, "no column 'c'"),
        (mutual_information, X, X, {"groups": [1, 2]}, "one value for each row"),
        (mutual_information, X, X, {"groups": X % 3}, "only 2 groups"),
        (mutual_information, X, X, {"rng": "seed"}, "rng must be"),
        (mutual_information, np.broadcast_to(0.0, (20, 5000)), X, {}, "limit of 4096"),
        (bayes_error, X, np.ones(20), {}, "only one class"),
        (bayes_error, X, X, {}, "20 classes in 20 rows"),
        (bayes_error, np.ones(3000), np.arange(3000) % 300, {}, "the limit is 200"),
        (bayes_error, X, FRAME, {}, "one label for each row"),
        (bayes_error, X, X % 2, {"n_jobs": 0}, "n_jobs must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(function, x, y, options, message):
    with pytest.raises(ValueError, match=message):
        function(x, y, **options)


def test_a_copy_in_a_tenth_of_the_rows_is_found():
    rng = np.random.default_rng(0)
    x, other, noise = rng.normal(size=(3, 1000))
    y = np.where(np.arange(1000) % 10 == 0, x + 0.001 * noise, other)
    assert_near(mutual_information(x, y, **FIXED), 0.373)


def test_a_small_shared_point_mass_is_found():
    x, y = np.random.default_rng(0).lognormal(size=(2, 1000))
    x[::100] = y[::100] = 0
    estimate = mutual_information(x, y, **FIXED)
    low, high = estimate.confidence_interval()
    assert 0 < low < entr([0.01, 0.99]).sum() < high


def test_the_interval_ends_at_the_entropy_of_a_label():
    rng = np.random.default_rng(0)
    y = rng.permutation(np.arange(300) < 30)
    estimate = mutual_information(rng.normal(size=(300, 3)) + 3 * y[:, None], y, **FIXED)
    assert estimate.confidence_interval()[1] == pytest.approx(entr([0.1, 0.9]).sum())


def test_a_common_cause_leaves_no_information():
    z, u, v = np.random.default_rng(0).normal(size=(3, 300))
    estimate = mutual_information(np.sin(2 * z) + u / 4, np.sin(2 * z) + v / 4, given=z, **FIXED)
    low, high = estimate.confidence_interval()
    assert low == 0 < high < math.inf
    assert estimate.value < 2 * estimate.standard_error


def test_a_common_effect_makes_information():
    x, y, noise = np.random.default_rng(0).normal(size=(3, 300))
    # Given their sum, x and y have the correlation −1 / (1 + 0.25).
    assert_near(mutual_information(x, y, given=x + y + noise / 2, **FIXED), -math.log(0.36) / 2)


@pytest.mark.parametrize(
    ("given", "message"), [("a", "columns themselves"), (X[1:], "given has 19")]
)
def test_bad_given_columns_are_refused(given, message):
    with pytest.raises(ValueError, match=message):
        mutual_information(X, X, given=given)


def test_a_constant_given_column_changes_nothing():
    x, noise = np.random.default_rng(0).normal(size=(2, 60))
    plain = mutual_information(x, x + noise, **FIXED)
    assert mutual_information(x, x + noise, given=np.ones(60), **FIXED) == plain
