"""Add trials at each N until every MSE there is known well enough, or the cap is reached.

Each look decides the next count from the trials so far and from nothing else. So the final counts
do not depend on the batches, or on how many trials were on the disk before.
"""

import math

import numpy as np
import pandas as pd

from knndiv.experiments.runs import Counts, Run

# The error of an MSE falls as 1/√trials. That forecast is noisy, so a step is kept in these bounds.
LEAST_GROWTH, MOST_GROWTH = 1.25, 4.0


def next_counts(run: Run, summary: pd.DataFrame, counts: Counts) -> dict[int, int]:
    """The counts of the next look. They equal `counts` when no N needs, or may have, more."""
    grown = dict(counts)
    for n, worst in _least_known(summary).items():
        shortfall = worst["relative_error"] / run.settings["precision"]
        if shortfall > 1:
            growth = min(max(shortfall**2, LEAST_GROWTH), MOST_GROWTH)
            grown[n] = min(math.ceil(growth * counts[n]), run.settings["trials"])
    return grown


def precision_notes(run: Run, summary: pd.DataFrame, counts: Counts) -> list[str]:
    """For each N, whether the precision or the cap ended it."""
    wanted, notes = run.settings["precision"], []
    for n, worst in _least_known(summary).items():
        error = f"{worst['relative_error']:.1%}"
        if worst["relative_error"] <= wanted:
            ending = (
                f"the precision of {100 * wanted:g}% was reached with {counts[n]} trials."
                f" Every MSE is known to {error}."
            )
        else:
            ending = (
                f"the cap of {counts[n]} trials was reached first. The MSE of {worst['estimator']}"
                f" for {worst['quantity']} is known to {error}, not {100 * wanted:g}%."
            )
        notes.append(f"{run.settings['scenario']}, N = {n}: {ending}")
    return notes


def _least_known(summary: pd.DataFrame) -> dict[int, pd.Series]:
    """At each N, the row whose MSE has the largest relative Monte Carlo error."""
    cells = summary.dropna(subset="mse")
    # An MSE of 0 is known exactly, and that of a single trial not at all.
    relative = (cells["mse_mcse"] / cells["mse"]).fillna(np.inf).where(cells["mse"] > 0, 0)
    cells = cells.assign(relative_error=relative)
    return {n: rows.loc[rows["relative_error"].idxmax()] for n, rows in cells.groupby("n")}
