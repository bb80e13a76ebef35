import numpy as np
import pandas as pd
import pytest
import yaml

from workflow.evidence.accuracy.catalogue import PROBLEMS
from workflow.evidence.accuracy.results import (
    head_to_head,
    interval_scores,
    lower_ends,
    pooled_rmse,
)


def trials(estimator, errors, **columns):
    cell = {
        "scenario": "paper",
        "quantity": "kl",
        "estimator": estimator,
        "truth": 1.0,
        "group": "core",
        "n": 4000,
    }
    errors = np.array(errors)
    return pd.DataFrame(
        {**cell, "trial": range(len(errors)), "error": errors, "estimate": 1 + errors, **columns}
    )


def test_pooling_is_the_root_of_the_mean_mse_of_a_group():
    cells = {"scenario": ["paper", "shift", "unequal"], "quantity": "kl", "estimator": "auto"}
    cells |= {"group": ["core", "core", "further"], "n": 4000, "failed": 0}
    table = pooled_rmse(pd.DataFrame({**cells, "mse": [1, 7, 9], "mse_mcse": [3, 4, 6]}))
    assert table["group"].tolist() == ["core", "further"]
    assert table[["families", "rmse", "rmse_mcse"]].to_numpy().tolist() == [
        [2, 2, 0.625],
        [1, 3, 1],
    ]


def test_a_loss_to_the_best_peer_has_a_positive_z():
    errors = [trials("auto", [2, -3]), trials("good", [1, 2]), trials("bad", [5, 5])]
    row = head_to_head(pd.concat(errors)).iloc[0]
    # The squared errors differ by 3 and 5: mean 4, standard error 1.
    assert (row["best_peer"], row["z"]) == ("good", pytest.approx(4))


def test_a_users_estimator_is_judged_as_ours_is():
    mine = trials("mine", [1, np.nan], ci_low=[0, np.nan], ci_high=[3, np.nan])
    errors = pd.concat([trials("auto", [2, -3]), mine])
    contests = head_to_head(errors, ["auto", "mine"])
    assert contests[["estimator", "best_peer", "failed"]].to_numpy().tolist() == [
        ["auto", "mine", 0],
        ["mine", "auto", 1],
    ]
    assert interval_scores(errors, ["mine"]).loc[0, ["coverage", "failed"]].tolist() == [1, 1]


def test_intervals_that_miss_on_either_side():
    limits = {"ci_low": [0, 1.5, 0, 0], "ci_high": [2, 2, 0.5, np.inf]}
    table = trials("auto", [-1, 1, -1, 1], standard_error=1.0, p_value=[0.01, 1, 1, 1], **limits)
    row = interval_scores(table).iloc[0]
    scores = ["se_over_sd", "coverage", "lower_end_holds", "median_width", "rejection_rate"]
    assert row[scores].tolist() == pytest.approx([np.sqrt(3 / 4), 0.5, 0.75, 1.25, 0.25])


def test_lower_ends_leave_out_estimators_without_an_interval():
    table = pd.concat([trials("auto", [0, 0], ci_low=[0.5, 1]), trials("peer", [0, 0])])
    assert lower_ends(table)[["estimator", "ci_low"]].to_numpy().tolist() == [["auto", 0.75]]


def test_the_study_leaves_no_family_out(root):
    study = yaml.safe_load((root / "workflow/evidence/accuracy/accuracy.yaml").read_bytes())
    assert study["accuracy"]["suite"]["families"] == list(PROBLEMS)
