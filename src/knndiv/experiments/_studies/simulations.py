"""The table of each of the smaller studies of the library.

Each takes a rule's input files, as `stored` does.
"""

from typing import Any

import numpy as np
import pandas as pd

from knndiv.experiments._core.runs import Run, known_problems
from knndiv.experiments._core.scoring import stored
from knndiv.experiments._core.scoring.summary import SIGNIFICANCE, share_error

# The power of the best published test for each problem that has one. Their sources are in `power`.
PUBLISHED_POWER = {
    "narrower_cluster": 0.51,
    "wider_cluster": 0.91,
    "bumps_1": 0.60,
    "bumps_2": 0.88,
    "blobs": 0.56,
}
# The range in which each share of the study of `explain` should lie.
EXPLANATION_TARGETS = {
    "all three losses are close": (0.9, 1),
    "planted columns first": (0.9, 1),
    "pocket rows on top": (0.9, 1),
    "a region is reported": (0, 0.05),
    "interval covers share": (0.95, 1),
}


def real_rows(files: Any) -> pd.DataFrame:
    """A line for each trial, estimator and quantity, beside the RMSE of the oracle."""
    trials = pd.concat(_with_setting(run, errors) for run, errors in stored.errors(files))
    is_oracle = trials["estimator"] == "oracle"
    cell = ["scenario", "quantity", "n"]
    squares = trials[is_oracle].assign(square=lambda rows: rows["error"] ** 2)
    limits = np.sqrt(squares.groupby(cell)["square"].mean()).rename("oracle_rmse")
    lines = trials[~is_oracle].join(limits, on=cell).rename(columns={"n": "rows"})
    columns = [
        *("kept_aside", "table", "score", "level", "rows", "estimator", "quantity", "truth"),
        *("oracle_rmse", "estimate", "standard_error", "ci_low", "ci_high", "p_value", "group"),
    ]
    return lines.reindex(columns=columns)


def new_rows(files: Any) -> pd.DataFrame:
    """A line for each family, with each fit's error in the log ratio on new or held-out rows."""
    cells = pd.concat(summary for _, summary in stored.summaries(files))
    cells["fit"] = cells["estimator"] + " on " + cells["quantity"]
    errors = cells.pivot_table("mean", ["scenario", "trials"], "fit", sort=False)
    return errors.reset_index().rename(columns={"scenario": "family"})


def power(files: Any) -> pd.DataFrame:
    """A line for each problem, and a column for each test."""
    cells = pd.concat(_with_titles(run, summary) for run, summary in stored.summaries(files))
    cells = cells.replace({"estimator": {"permutation_test": "knndiv"}})
    lines = cells.groupby("title", sort=False).agg(
        name=("scenario", "first"), trials=("trials", "min")
    )
    lines["published"] = lines.pop("name").map(PUBLISHED_POWER)
    rates = cells.pivot_table("rejection_rate", "title", "estimator", sort=False)
    return lines.join(rates).rename_axis("problem").reset_index()


def calibration(files: Any) -> pd.DataFrame:
    """How often each problem draws a warning, or has its samples told apart."""
    lines = []
    for run, summary in stored.summaries(files):
        level = run.settings.get("significance", SIGNIFICANCE)
        for row in _with_titles(run, summary).itertuples():
            share = getattr(row, "rejection_rate", np.nan)
            event = f"p < {level}" if row.estimator == "auto" else f"p < {level} by {row.estimator}"
            if row.quantity == "a warning":
                event, share = row.quantity, row.mean
            lines.append((row.title, event, row.trials, share, share_error(share, row.trials)))
    return pd.DataFrame(lines, columns=["samples", "event", "trials", "share", "share_mcse"])


def explanation(files: Any) -> pd.DataFrame:
    """Each share, and whether it `meets_target`, within two Monte Carlo errors."""
    names = {"scenario": "difference", "quantity": "measure", "trials": "count"}
    names |= {"mean": "share", "mean_mcse": "share_mcse"}
    cells = pd.concat(summary for _, summary in stored.summaries(files))
    table = cells[list(names)].rename(columns=names)
    low, high = np.transpose([EXPLANATION_TARGETS.get(each, (0, 1)) for each in table["measure"]])
    slack = 2 * table["share_mcse"].fillna(0)
    return table.assign(meets_target=table["share"].between(low - slack, high + slack))


def guards(files: Any) -> pd.DataFrame:
    """The share of trials in which each problem draws a warning, by function and by kind."""
    parts = []
    for run, summary in stored.summaries(files):
        keys = ["group", "scenario", "trials"]
        shares = _with_titles(run, summary).pivot_table("mean", keys, "quantity", sort=False)
        parts.append(shares.reset_index().rename(columns={"scenario": "problem"}))
    return pd.concat(parts)


def given(files: Any) -> pd.DataFrame:
    """A line for each problem and contender: how often it rejects, and how close its H² is."""
    cells = pd.concat(_with_titles(run, summary) for run, summary in stored.summaries(files))
    cells = cells.rename(columns={"title": "population", "group": "change"})
    columns = [
        *("change", "population", "estimator", "trials", "rejection_rate"),
        *("truth", "bias", "mse", "coverage"),
    ]
    return cells.reindex(columns=columns)


def many(files: Any) -> pd.DataFrame:
    """A line for each problem, contender and measure, with the mean over the trials."""
    cells = pd.concat(_with_titles(run, summary) for run, summary in stored.summaries(files))
    cells = cells.rename(columns={"title": "problem", "quantity": "measure"})
    return cells[["group", "problem", "estimator", "measure", "trials", "mean", "mean_mcse"]]


def _with_titles(run: Run, summary: pd.DataFrame) -> pd.DataFrame:
    """With the title and the group of each line's problem."""
    entries = known_problems(run.settings)
    return summary.assign(
        title=[entries[name].title or name for name in summary["scenario"]],
        group=[entries[name].group for name in summary["scenario"]],
    )


def _with_setting(run: Run, trials: pd.DataFrame) -> pd.DataFrame:
    """The trials of real rows, each with the table and the score that its problem was made of."""
    settings = {
        name: {
            "group": entry.group,
            "kept_aside": entry.group == "kept aside",
            "table": entry.options.get("table", name),
            "score": entry.options.get("score"),
            "level": entry.options.get("hellinger2"),
        }
        for name, entry in known_problems(run.settings).items()
    }
    return trials.join(pd.DataFrame.from_dict(settings, orient="index"), on="scenario")
