import numpy as np
import pandas as pd
import pytest
from sklearn.neighbors import KNeighborsClassifier

from knndiv.experiments.running.problems import build_scenario
from knndiv.experiments.running.trial import trial_stream
from knndiv.experiments.scoring.estimates import estimate_table
from knndiv.experiments.scoring.notes import non_finite_notes
from knndiv.experiments.scoring.summary import summarise
from knndiv.experiments.scoring.tables import read_table, write_table
from knndiv.paper.experiment import draw

TRUTHS = {"null": {"r1": 1.0}}


def table(values):
    cell = {"scenario": "null", "quantity": "r1", "estimator": "raw", "n": 100}
    return pd.DataFrame({**cell, "trial": range(len(values)), "estimate": values})


def test_a_summary_worked_by_hand():
    row = summarise(table([1.0, 2.0, 6.0]), TRUTHS, 3).iloc[0]
    expected = [3, 1, 3, np.sqrt(7 / 3), np.sqrt(7), 2, 26 / 3, np.sqrt(601 / 9)]
    assert row["trials":].tolist() == pytest.approx(expected)


def test_intervals_and_tests_are_scored_where_they_are_given():
    given = table([1.0, 2.0, 6.0, np.nan]).assign(
        ci_low=[0, 1.5, -np.inf, np.nan],
        ci_high=[1, 3.5, 0.5, np.nan],
        p_value=[0.01, 0.05, 0.9, np.nan],
    )
    plain = table([1.0, 1.0, 1.0, 1.0]).assign(estimator="other")
    scored, other = summarise(pd.concat([given, plain]), TRUTHS, 4).to_dict("records")
    assert (scored["trials"], scored["median_width"]) == (3, 2)
    assert (scored["coverage"], scored["rejection_rate"]) == pytest.approx((1 / 3, 1 / 3))
    assert scored["coverage_mcse"] == pytest.approx(np.sqrt(2 / 27))
    assert np.isnan([other["coverage"], other["rejection_rate"]]).all()


@pytest.mark.parametrize("rows", [[0, 1], [0, 1, 1], [0, 1, 2, 2]])
def test_each_trial_must_be_there_exactly_once(rows):
    with pytest.raises(ValueError, match="each of 3 trials exactly once"):
        summarise(table([1.0, 2.0, 6.0]).iloc[rows], TRUTHS, 3)


def test_estimates_that_are_not_finite_survive_the_table_and_are_reported(configure, tmp_path):
    write_table(tmp_path / "estimates.csv", table([1.0, np.nan, 2.0, np.inf]))
    summary = summarise(read_table(tmp_path / "estimates.csv"), TRUTHS, 4)
    assert summary[["trials", "mean"]].to_numpy().tolist() == [[2, 1.5]]
    assert non_finite_notes(configure("trials: 4"), summary) == [
        "null, N = 100: 2 of 4 raw estimates of r1 are not finite. The summary uses the other 2."
    ]


@pytest.fixture
def run_estimates(run_all):
    def estimates(run):
        run_all(run)
        return estimate_table(run).set_index(["quantity", "estimator", "trial"])["estimate"]

    return estimates


def test_a_class_too_small_for_the_plugin_costs_that_estimate_alone(configure, run_estimates):
    estimates = run_estimates(configure("{sample_sizes: [11], trials: 30}"))
    missing = estimates[estimates.isna()].index.unique("estimator")
    assert list(missing) == ["plugin", "plugin_reversed"]


@pytest.mark.parametrize(("protocol", "sizes"), [("held_out", (201, 201)), ("split", (101, 100))])
def test_a_trial_can_be_redone_from_its_stream(configure, run_estimates, protocol, sizes):
    run = configure(f"{{sample_sizes: [201], trials: 3, batch_size: 2, protocol: {protocol}}}")
    stream = trial_stream(run.settings["seed"], "paper", 201, 2)
    data = draw(build_scenario(run.settings["definition"]), 201, protocol, stream)
    assert (len(data.train), len(data.test)) == sizes
    accuracy = KNeighborsClassifier(3).fit(*data[:2]).score(*data[2:])
    assert run_estimates(run)["r3", "raw", 2] == pytest.approx(1 - accuracy)


def test_averaging_sees_the_same_data_as_the_drawn_ensemble(configure, run_estimates):
    # The only subsample of all N points is the training set.
    changes = "{sample_sizes: [50], trials: 4, fractions: [1], extra_estimators: [exact_averaging]}"
    estimates = run_estimates(configure(changes)).unstack("estimator")
    assert estimates["averaged_1"].to_numpy() == pytest.approx(estimates["raw"], abs=1e-6)


def test_each_of_its_four_keys_changes_a_stream():
    keys = [(1, "a", 10, 0), (2, "a", 10, 0), (1, "b", 10, 0), (1, "a", 11, 0), (1, "a", 10, 1)]
    assert len({trial_stream(*key).random() for key in keys + keys}) == len(keys)
