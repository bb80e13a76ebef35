"""The one scorer: each estimator's errors, intervals and tests, with their Monte Carlo errors."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from knndiv.experiments.runs import Counts, Run
from knndiv.experiments.scoring.tables import CELL
from knndiv.paper.settings import PLUGINS, points_of

Truths = Mapping[str, Mapping[str, float]]  # by scenario, then quantity

SIGNIFICANCE = 0.05


def summarise(
    estimates: pd.DataFrame,
    truths: Truths,
    trials: int | Mapping[int, int],
    significance: float = SIGNIFICANCE,
) -> pd.DataFrame:
    """One row for each cell, of which there must be `trials`, or `trials[n]`.

    The column `trials` counts those with a finite result. `coverage` and `median_width` are added
    if any estimator gives intervals, and `rejection_rate` if any gives p-values.
    """
    rows = []
    for key, cell in estimates.groupby(CELL, sort=False):
        names = dict(zip(CELL, key, strict=True))
        expected = trials[names["n"]] if isinstance(trials, Mapping) else trials
        if not np.array_equal(np.sort(cell["trial"]), np.arange(expected)):
            raise ValueError(
                f"The estimates for {names} do not hold each of {expected} trials exactly once."
                " Delete this run's estimates.csv and run again."
            )
        truth = truths[names["scenario"]].get(names["quantity"], np.nan)
        rows.append(names | _scores(cell, truth, significance))
    # Sorting by first appearance keeps r1, r3, ... and the estimators in their natural order.
    order = {name: list(estimates[name].unique()).index for name in CELL}
    return pd.DataFrame(sorted(rows, key=lambda row: [order[name](row[name]) for name in CELL]))


def with_terms(run: Run, summary: pd.DataFrame, counts: Counts) -> pd.DataFrame:
    """Where other estimators stand beside the paper's, add the terms of that contest.

    `failed` counts the trials with no finite result. `points` is how many each method got: on a
    scenario the plug-in has N, and the rest have the held-out points too.
    """
    if not any(design.estimator for design in run.designs):
        return summary
    if "definition" in run.settings:
        has_n = summary["estimator"].isin(PLUGINS)
        points = summary["n"].where(has_n, points_of(run.settings, summary["n"]))
        summary = summary.assign(points=points)
    return summary.assign(failed=summary["n"].map(counts) - summary["trials"])


def with_errors(estimates: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """The estimates with their truth and error. An error that is not finite is NaN."""
    table = estimates.merge(summary[[*CELL, "truth"]], on=CELL, validate="many_to_one")
    error = table["estimate"] - table["truth"]
    return table.assign(error=error.where(np.isfinite(error)))


def judged(trials: pd.DataFrame, significance: float = SIGNIFICANCE) -> pd.DataFrame:
    """The trials, which have their `truth`, with how each one's interval and test came out.

    `covers`, `too_high`, `too_low` and `rejects` are 1 or 0, or NaN where there is none to judge.
    """
    low, high, p_value = trials.reindex(columns=["ci_low", "ci_high", "p_value"]).T.to_numpy(float)
    truth = trials["truth"].to_numpy(float)
    unknown = np.where(np.isnan(low) | np.isnan(truth), np.nan, 0)
    too_high, too_low = (low > truth) + unknown, (high < truth) + unknown
    return trials.assign(
        too_high=too_high,
        too_low=too_low,
        covers=1 - too_high - too_low,
        width=high - low,
        rejects=np.where(np.isnan(p_value), np.nan, p_value < significance),
    )


def share_error(share: float | pd.Series, trials: int | pd.Series) -> float | pd.Series:
    """The Monte Carlo error of the share of trials in which something happens."""
    return np.sqrt(share * (1 - share) / trials)


def _scores(cell: pd.DataFrame, truth: float, significance: float) -> dict[str, float]:
    values = cell["estimate"][np.isfinite(cell["estimate"])]
    squared_errors = (values - truth) ** 2
    scores = {
        "trials": len(values),
        "truth": truth,
        "mean": values.mean(),
        "mean_mcse": values.sem(),
        "sd": values.std(),
        "bias": values.mean() - truth,
        "mse": squared_errors.mean(),
        "mse_mcse": squared_errors.sem(),
    }
    if "ci_low" in cell or "p_value" in cell:
        cell = judged(cell.assign(truth=truth), significance)
    if "ci_low" in cell:
        scores |= _share("coverage", cell["covers"]) | {"median_width": cell["width"].median()}
    if "p_value" in cell:
        scores |= _share("rejection_rate", cell["rejects"])
        scores["trials"] = max(len(values), cell["rejects"].count())
    return scores


def _share(name: str, happened: pd.Series) -> dict[str, float]:
    share = happened.mean()
    return {name: share, f"{name}_mcse": share_error(share, max(happened.count(), 1))}
