import numpy as np
import pandas as pd
import pytest

from knndiv.experiments.scoring.head_to_head import head_to_head

CELL = {"scenario": "s", "quantity": "kl", "n": 10}


def contest(errors, **terms):
    trials = pd.DataFrame(errors).rename_axis("trial").reset_index()
    table = trials.melt("trial", var_name="estimator", value_name="error").assign(**CELL)
    summary = pd.DataFrame({**CELL, "estimator": list(errors), **terms})
    return head_to_head(table, summary).set_index(["estimator", "other"])


def test_an_estimator_gains_nothing_by_failing_on_the_hard_trials():
    table = contest({"mine": [1, -1, np.nan], "plugin": [1, 1, 9]}, points=[20, 10], failed=[1, 0])
    row = table.loc[("mine", "plugin")]
    assert (row["trials"], row["mse_ratio"], row["mse_ratio_mcse"]) == (2, 1, 0)
    assert row[["points", "other_points", "failed", "other_failed"]].tolist() == [20, 10, 1, 0]


def test_the_error_of_a_ratio_is_its_spread_between_runs():
    rng, rows = np.random.default_rng(0), []
    for _ in range(120):
        shared, own = rng.normal(size=(2, 400))
        table = contest({"a": shared, "b": 2 * shared + 0.5 * own})
        rows.append(table.loc[("b", "a"), ["mse_ratio", "mse_ratio_mcse"]].to_numpy(float))
    assert table["mse_ratio"].prod() == pytest.approx(1)
    ratios, errors = np.transpose(rows)
    assert ratios.mean() == pytest.approx(4.25, abs=4 * ratios.std() / np.sqrt(120))
    assert errors.mean() == pytest.approx(ratios.std(), rel=4 / np.sqrt(2 * 120))
