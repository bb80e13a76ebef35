import numpy as np
import pandas as pd
import pytest

from knndiv.experiments.scoring.bootstrap import Moments
from workflow.studies.tuning import tuning_table

SCALES = {
    "ensemble_0.1": (0.5, 2),
    "ensemble_1": (1, 1),
    "ensemble_10": (3, 0.8),
    "whole_1": (0.9, 1.1),
}


def test_the_best_lambda_and_its_gain_at_each_size(planner):
    noise = np.random.default_rng(0).normal(size=40)
    errors = pd.concat(
        pd.DataFrame(
            {
                "n": n,
                "trial": range(40),
                "quantity": quantity,
                "estimator": name,
                "error": scale * noise,
            }
        )
        for name, scales in SCALES.items()
        for n, scale in zip((100, 200), scales, strict=True)
        for quantity in ("r1", "hellinger2")
    )
    run = planner("tuning: {a: {lambdas: [0.1, 1, 10]}}").run("tuning/a/")
    table = tuning_table([(run, Moments(errors))]).query("quantity == 'r1'")
    assert list(table["best_lambda"]) == [0.1, 10]
    assert list(table["best_gain"]) == pytest.approx([0.75, 0.36])
    assert list(table["whole_gain"]) == pytest.approx([0.19, -0.21])
