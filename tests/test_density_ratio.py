"""The fitted ratio on new rows, as a scikit-learn estimator, and through a pickle."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from sklearn.utils.estimator_checks import check_estimator

import knndiv
from knndiv import DensityRatio

SHARES = np.array([[0.5, 0.3, 0.2], [0.2, 0.3, 0.5]])  # of three wards, by sample
WARDS = np.array(["a", "b", "c"], object)


def draw(rng, label, n):
    """A table, and its exact log ratios."""
    age, ward = rng.normal(label, size=n), rng.choice(3, n, p=SHARES[label])
    table = pd.DataFrame({"age": age, "ward": WARDS[ward], "noise": rng.normal(size=n)})
    return table, age - 0.5 + np.log(SHARES[1] / SHARES[0])[ward]


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(0)
    return draw(rng, 0, 400), draw(rng, 1, 700)


@pytest.fixture(scope="module")
def comparison(samples):
    return knndiv.compare(samples[0][0], samples[1][0], rng=0, n_jobs=1)


@pytest.fixture(scope="module")
def new():
    return draw(np.random.default_rng(1), 0, 2000)


def test_new_rows_are_scored_as_well_as_held_out_ones(samples, comparison, new):
    held_out = np.mean((comparison.log_ratios[0] - samples[0][1]) ** 2)
    assert np.mean((comparison.ratio.log_ratio(new[0]) - new[1]) ** 2) < min(1.2 * held_out, 0.1)


def test_fit_sorts_the_classes_and_equals_compare(samples, comparison, new):
    table = pd.concat([samples[1][0], samples[0][0]], ignore_index=True)
    ratio = DensityRatio(random_state=0, n_jobs=1).fit(table, ["later"] * 700 + ["earlier"] * 400)
    assert ratio.classes_.tolist() == ["earlier", "later"]
    assert ratio.feature_names_in_.tolist() == ["age", "ward", "noise"]
    log_ratio = ratio.log_ratio(new[0])
    assert log_ratio == pytest.approx(comparison.ratio.log_ratio(new[0]))
    zero, one = ratio.predict_proba(new[0]).T
    assert np.log(one / zero) == pytest.approx(log_ratio + np.log(700 / 400))


def test_weights_make_the_first_sample_stand_for_the_second(comparison, new):
    weights = comparison.ratio.weights(new[0])
    assert weights.mean() == pytest.approx(1)
    # The standard error has a part from these rows, and one from the 700 that were fitted.
    error = np.sqrt(weights @ weights / len(weights) ** 2 + 1 / 700)
    assert np.average(new[0].age, weights=weights) == pytest.approx(1, abs=4 * error)


def test_weights_warn_of_heavy_rows_and_of_rows_that_miss_the_second_sample(comparison, new):
    young = new[0].nsmallest(200, "age")
    with pytest.warns(UserWarning, match="reach only about"):
        comparison.ratio.weights(young)
    with pytest.warns(UserWarning, match="Half of the weight is on 1 of the 21 rows"):
        comparison.ratio.weights(pd.concat([young[:20], new[0].nlargest(1, "age")]))


def test_other_orders_containers_levels_and_gaps(comparison, new):
    ratio, table = comparison.ratio, new[0][:5]
    usual = ratio.log_ratio(table)
    for same in table.iloc[:, ::-1].assign(more=1), table.to_dict("records"), table.to_numpy():
        assert ratio.log_ratio(same) == pytest.approx(usual)
    assert ratio.log_ratio(table[:1]) == pytest.approx(usual[:1], abs=1e-4)
    assert ratio.weights(table[:0]).shape == (0,)
    odd = {"age": [0.5, None, 1e300, -np.inf], "ward": ["new", "b", None, "b"], "noise": [0] * 4}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        new_ward, no_age, very_old, very_young = ratio.log_ratio(odd)
    assert [new_ward, no_age] == pytest.approx([0, 0], abs=0.5)
    assert very_young < -1 < 1 < very_old <= 30
    with pytest.raises(ValueError, match="no column 'ward'"):
        ratio.log_ratio(table.drop(columns="ward"))


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([0] * 12, "y has 1 class"),
        ([0, 1, 2] * 4, "y has 3 classes"),
        ([0, 1] * 5, "X has 12 rows and y has 10"),
        (["a", "b", None] * 4, "y has gaps"),
        ([0] * 10 + [1] * 2, "class 1 has 2 rows"),
    ],
)
def test_bad_classes_are_named(y, message):
    with pytest.raises(ValueError, match=message):
        DensityRatio().fit({"x": np.arange(12) / 7}, y)


def test_a_pickle_scores_the_same_and_that_of_a_comparison_has_no_ratio(comparison, new):
    loaded = pickle.loads(pickle.dumps(comparison.ratio))
    np.testing.assert_array_equal(loaded.log_ratio(new[0]), comparison.ratio.log_ratio(new[0]))
    with pytest.raises(ValueError, match="pickle its `ratio`"):
        _ = pickle.loads(pickle.dumps(comparison)).ratio


def test_an_arrow_batch_and_labels_in_another_order_give_the_same_fit(samples, new):
    table = pd.concat([samples[0][0][:60], samples[1][0][:60]]).set_axis(range(1000, 1120))
    labels = pd.Series(np.repeat([0, 1], 60), table.index)

    def fitted(X, y):
        return DensityRatio(random_state=0, n_jobs=1).fit(X, y).log_ratio(new[0])

    usual = fitted(table, labels)
    assert usual.std() > 0.5
    assert fitted(table, labels.sample(frac=1, random_state=0)) == pytest.approx(usual)
    assert fitted(pa.record_batch(table.to_dict("list")), labels) == pytest.approx(usual)


def test_weights_and_groups_give_the_fit_of_compare(samples, new):
    rng = np.random.default_rng(2)
    x0, x1 = (
        each[:120].assign(w=rng.uniform(1, 3 * scale, 120), g=np.arange(120) // 2 + 60 * scale)
        for scale, (each, _) in enumerate(samples, start=1)
    )
    expected = knndiv.compare(x0, x1, weights="w", groups="g", rng=0, n_jobs=1).ratio
    table, y = pd.concat([x0, x1], ignore_index=True), np.repeat([0, 1], 120)
    ratio = DensityRatio(random_state=0, n_jobs=1)
    for X, weights, groups in (table, "w", "g"), (table[list(new[0])], table.w, table.g.tolist()):
        log_ratio = ratio.fit(X, y, sample_weight=weights, groups=groups).log_ratio(new[0])
        assert log_ratio == pytest.approx(expected.log_ratio(new[0]))
        prior = np.log(x1.w.sum() / x0.w.sum())
        assert ratio.decision_function(new[0]) == pytest.approx(log_ratio + prior)


def test_a_rows_ratio_does_not_depend_on_the_rows_beside_it():
    rng = np.random.default_rng(0)
    x, order = rng.uniform(size=(60, 3)), rng.permutation(60)
    ratio = DensityRatio(random_state=0, n_jobs=1).fit(x, x[:, 0] > 0.4)
    together = ratio.log_ratio(x)
    assert together.std() > 1
    single_precision = pytest.approx(together[order], rel=1e-5, abs=1e-4)
    assert ratio.log_ratio(x[order]) == single_precision
    assert np.concatenate([ratio.log_ratio(x[[row]]) for row in order]) == single_precision


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_checks_of_scikit_learn():
    results = check_estimator(DensityRatio(n_jobs=1), on_fail=None)
    failed = {
        each["check_name"]: each["exception"] for each in results if each["status"] == "failed"
    }
    # Ours are sampling weights, and these checks take them for counts of repeated rows.
    for kind in "dense", "sparse":
        failed.pop(f"check_sample_weight_equivalence_on_{kind}_data", None)
    # These ask for more digits than single precision has, and pass only on some processors.
    for kind in "subset", "sample_order":
        failed.pop(f"check_methods_{kind}_invariance", None)
    # These leave a class under five rows, the last only in an older scikit-learn.
    small = "fit2d_1feature", "all_zero_sample_weights_error", "n_features_in_after_fitting"
    assert failed.keys() <= {f"check_{name}" for name in small}
    for error in failed.values():
        assert "at least 5 are needed" in f"{error} {error.__cause__}"
    assert len(results) > 40
