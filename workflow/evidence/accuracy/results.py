"""Score the accuracy study: pooled errors, head-to-head results, and the honesty of intervals.

Each function takes a run's summary or its trials, with the `group` of each family.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.summary import judged, share_error
from knndiv.experiments.scoring.tables import CELL, write_table
from workflow.plots.captions import contest_terms
from workflow.plots.panels import ring_failures
from workflow.plots.style import finish, look, own_looks, save


def pooled_rmse(summary: pd.DataFrame) -> pd.DataFrame:
    """The root of the mean MSE over each group's families, with its Monte Carlo error.

    `families` counts those where the estimator gave any finite value; the rest are not scored.
    """
    keys = ["group", "quantity", "estimator", "n"]
    cells = summary.assign(mse_variance=summary["mse_mcse"] ** 2)
    pooled = cells.groupby(keys, sort=False).agg(
        families=("mse", "count"),
        failed=("failed", "sum"),
        mse=("mse", "mean"),
        variance=("mse_variance", "sum"),
    )
    rmse = np.sqrt(pooled["mse"])
    mcse = np.sqrt(pooled["variance"]) / pooled["families"] / (2 * rmse)
    return (
        pooled[["families"]]
        .assign(rmse=rmse, rmse_mcse=mcse, failed=pooled["failed"])
        .reset_index()
    )


def head_to_head(errors: pd.DataFrame, subjects: Sequence[str] = ("auto",)) -> pd.DataFrame:
    """Each subject against the best other estimator on each family. With z > 0 that does better.

    z is the mean paired difference of squared errors, in Monte Carlo errors.
    """
    rows = []
    for cell, trials in errors.groupby(["scenario", "quantity", "n", "group"], sort=False):
        squares = trials.pivot(index="trial", columns="estimator", values="error") ** 2
        rmse, failed = np.sqrt(squares.mean()), squares.isna().sum()
        for name in subjects:
            peers = rmse.drop(name, errors="ignore").dropna()
            if name in rmse and len(peers):
                best = peers.idxmin()
                gap = squares[name] - squares[best]
                z = gap.mean() / gap.sem() if gap.any() else 0.0
                rows.append(
                    (*cell, name, rmse[name], best, rmse[best], z, failed[name], failed[best])
                )
    columns = [
        "scenario",
        "quantity",
        "n",
        "group",
        "estimator",
        "rmse",
        "best_peer",
        "best_peer_rmse",
    ]
    return pd.DataFrame(rows, columns=[*columns, "z", "failed", "best_peer_failed"])


def interval_scores(errors: pd.DataFrame, subjects: Sequence[str] = ("auto",)) -> pd.DataFrame:
    """How each subject's standard error, 95% interval and p-value behave, by family and in all."""
    trials = errors[errors["estimator"].isin(subjects)]
    if trials.empty:
        return pd.DataFrame()
    trials = judged(trials)
    trials = trials.assign(
        variance=trials.groupby(CELL)["estimate"].transform("var"),
        squared_se=trials.get("standard_error", np.nan) ** 2,
        failed=trials["error"].isna(),
        lower_holds=1 - trials["too_high"],
    )
    cells = pd.concat([trials.assign(scenario="all"), trials])
    scores = cells.groupby(CELL, sort=False).agg(
        trials=("trial", "size"),
        failed=("failed", "sum"),
        squared_se=("squared_se", "mean"),
        variance=("variance", "mean"),
        coverage=("covers", "mean"),
        lower_end_holds=("lower_holds", "mean"),
        median_width=("width", "median"),
        rejection_rate=("rejects", "mean"),
    )
    scores.insert(1, "se_over_sd", np.sqrt(scores.pop("squared_se") / scores.pop("variance")))
    for share in ("coverage", "lower_end_holds", "rejection_rate"):
        scores[f"{share}_mcse"] = share_error(scores[share], scores["trials"])
    return scores.reset_index()


def lower_ends(errors: pd.DataFrame) -> pd.DataFrame:
    """The mean lower end of each interval. A better fit shows more of the difference."""
    cells = errors.reindex(columns=[*CELL, "ci_low"]).groupby(CELL, sort=False)
    return cells["ci_low"].mean().dropna().reset_index()


TITLES = {"hellinger2": "H²", "total_variation": "Total variation", "kl": "KL"}
# Errors outside this range are drawn at its ends, so that one wild peer does not set the scale.
SHOWN = (1e-3, 3)


def accuracy_figure(run: Run, summary: pd.DataFrame) -> Figure:
    """At the run's largest N."""
    summary, own = summary[summary["n"] == summary["n"].max()], own_looks(run.settings)
    families = summary[["scenario", "group"]].drop_duplicates()
    # An empty row parts one group from the next.
    gaps = (families["group"] != families["group"].shift()).cumsum()
    rows = pd.Series((np.arange(len(families)) + gaps).to_numpy(), families["scenario"])
    figure = Figure(figsize=(9, 2.2 + 0.2 * rows.max()))
    grid = figure.subplots(1, len(TITLES), sharey=True)
    for axes, (quantity, title) in zip(grid, TITLES.items(), strict=True):
        cells = summary[summary["quantity"] == quantity]
        for estimator, line in cells.groupby("estimator", sort=False):
            ours = (
                {"ms": 7, "zorder": 3}
                if estimator in ("auto", *own)
                else {"mfc": "none", "ms": 4.5}
            )
            rmse = np.sqrt(line["mse"]).clip(*SHOWN)
            axes.plot(rmse, rows[line["scenario"]], **look(estimator, own) | ours | {"ls": ""})
            ring_failures(axes, rmse, rows[line["scenario"]], line)
        axes.set(xscale="log", xlabel="RMSE", title=title)
        axes.xaxis.set(major_formatter=StrMethodFormatter("{x:g}"), minor_formatter=NullFormatter())
    grid[0].set_yticks(rows.to_numpy(), rows.index)
    grid[0].set_ylim(rows.max() + 1, -0.7)
    for group, members in families.groupby("group", sort=False):
        place = (-0.03, rows[members["scenario"]].min() - 1)
        axes = grid[0]
        style = {"ha": "right", "va": "center", "weight": "bold"}
        axes.annotate(f"{group} families", place, xycoords=axes.get_yaxis_transform(), **style)
    caption = (
        f"Root mean squared error over {summary['trials'].max()} trials, with"
        f" N = {summary['n'].max()}; further left is better."
        f" Errors below {SHOWN[0]} or above {SHOWN[1]} are drawn at those values. A peer is absent"
        " where it does not offer the quantity, or gave no finite value."
    )
    return finish(figure, caption, legend_columns=4, terms=contest_terms([(run, summary)]))


def main(job: Any) -> None:
    summaries = [(run, stored.with_titles(run, each)) for run, each in stored.summaries(job.input)]
    errors = [(run, stored.with_titles(run, each)) for run, each in stored.errors(job.input)]
    # The user's estimators are judged as ours is.
    subjects = [
        "auto",
        *dict.fromkeys(name for run, _ in errors for name in run.settings["estimators"]),
    ]
    scorers: list[tuple[str, Any, Any]] = [
        (job.output.rmse, pooled_rmse, summaries),
        (job.output.head_to_head, partial(head_to_head, subjects=subjects), errors),
        (job.output.intervals, partial(interval_scores, subjects=subjects), errors),
        (job.output.lower_ends, lower_ends, errors),
    ]
    for path, score, runs in scorers:
        scores = pd.concat({run.entry: score(table) for run, table in runs}, names=["run"])
        write_table(path, scores.reset_index("run"), digits=4)
    # The figure is of the first entry, which is `suite` unless that is skipped.
    run, summary = summaries[0]
    save({"accuracy": accuracy_figure(run, summary)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
