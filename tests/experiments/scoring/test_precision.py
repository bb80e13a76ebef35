import numpy as np
import pandas as pd

from knndiv.experiments.scoring.precision import next_counts, precision_notes

SUMMARY = pd.DataFrame(
    [
        (100, "good", 1.0, 0.01),
        (100, "exact", 0.0, 0.0),
        (100, "failed", np.nan, np.nan),
        (200, "good", 1.0, 0.01),
        (200, "noisy", 2.0, 0.3),
        (300, "wild", 1.0, 0.9),
    ],
    columns=["n", "estimator", "mse", "mse_mcse"],
).assign(quantity="kl")


def test_each_size_grows_by_what_its_least_known_mse_needs(configure):
    run = configure("{precision: 0.1, trials: 300}")
    grown = next_counts(run, SUMMARY, {100: 100, 200: 100, 300: 100})
    assert grown == {100: 100, 200: 225, 300: 300}  # 100 × (0.15 / 0.1)², and the cap
    notes = precision_notes(run, SUMMARY, grown)
    assert "N = 100: the precision of 10% was reached with 100 trials" in notes[0]
    assert "the cap of 300 trials was reached first. The MSE of wild for kl" in notes[2]
