"""Score the accuracy study: pooled errors, head-to-head results, and the honesty of intervals.

Each function takes a run's summary or its trials, with the `group` of each family.
"""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.summary import judged, share_error
from knndiv.experiments.scoring.tables import CELL, write_table
from workflow.plots.style import Looks, finish, look, own_looks, save


def pooled_rmse(summary: pd.DataFrame) -> pd.DataFrame:
    """The root of the mean MSE over each group's families, with its Monte Carlo error.

    `families` counts those where the estimator gave any finite value; the rest are not scored.
    """
    keys = ["group", "quantity", "estimator"]
    cells = summary.assign(mse_variance=summary["mse_mcse"] ** 2)
    pooled = cells.groupby(keys, sort=False).agg(
        families=("mse", "count"), mse=("mse", "mean"), variance=("mse_variance", "sum")
    )
    rmse = np.sqrt(pooled["mse"])
    mcse = np.sqrt(pooled["variance"]) / pooled["families"] / (2 * rmse)
    return pooled[["families"]].assign(rmse=rmse, rmse_mcse=mcse).reset_index()


def head_to_head(errors: pd.DataFrame) -> pd.DataFrame:
    """The default against each family's best peer. z > 0 means that the peer does better.

    z is the mean paired difference of squared errors, in Monte Carlo errors.
    """
    rows = []
    for (family, quantity), cell in errors.groupby(["scenario", "quantity"], sort=False):
        squares = cell.pivot(index="trial", columns="estimator", values="error") ** 2
        rmse = np.sqrt(squares.mean())
        peers = rmse.drop("auto", errors="ignore").dropna()
        if "auto" in rmse and len(peers):
            best = peers.idxmin()
            gap = squares["auto"] - squares[best]
            z = gap.mean() / gap.sem() if gap.any() else 0.0
            rows.append((family, quantity, rmse["auto"], best, rmse[best], z))
    columns = ["scenario", "quantity", "rmse", "best_peer", "best_peer_rmse", "z"]
    groups = errors.groupby("scenario")["group"].first()
    return pd.DataFrame(rows, columns=columns).join(groups, on="scenario")


def interval_scores(errors: pd.DataFrame) -> pd.DataFrame:
    """How the default's standard error, 95% interval and p-value behave, by family and in all."""
    trials = errors[errors["estimator"] == "auto"]
    if trials.empty:
        return pd.DataFrame()
    trials = judged(trials)
    trials = trials.assign(
        variance=trials.groupby(["scenario", "quantity"])["estimate"].transform("var"),
        squared_se=trials["standard_error"] ** 2,
        lower_holds=1 - trials["too_high"],
    )
    cells = pd.concat([trials.assign(scenario="all"), trials])
    scores = cells.groupby(["scenario", "quantity"], sort=False).agg(
        trials=("trial", "size"),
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
    cells = errors.reindex(columns=[*CELL, "ci_low"]).groupby(CELL[:3], sort=False)
    return cells["ci_low"].mean().dropna().reset_index()


TITLES = {"hellinger2": "H²", "total_variation": "Total variation", "kl": "KL"}
# Errors outside this range are drawn at its ends, so that one wild peer does not set the scale.
SHOWN = (1e-3, 3)


def accuracy_figure(summary: pd.DataFrame, own: Looks | None = None) -> Figure:
    families = summary[["scenario", "group"]].drop_duplicates()
    # An empty row parts one group from the next.
    gaps = (families["group"] != families["group"].shift()).cumsum()
    rows = pd.Series((np.arange(len(families)) + gaps).to_numpy(), families["scenario"])
    figure = Figure(figsize=(9, 2.2 + 0.2 * rows.max()))
    grid = figure.subplots(1, len(TITLES), sharey=True)
    for axes, (quantity, title) in zip(grid, TITLES.items(), strict=True):
        cells = summary[summary["quantity"] == quantity]
        for estimator, line in cells.groupby("estimator", sort=False):
            ours = {"ms": 7, "zorder": 3} if estimator == "auto" else {"mfc": "none", "ms": 4.5}
            rmse = np.sqrt(line["mse"]).clip(*SHOWN)
            axes.plot(rmse, rows[line["scenario"]], **look(estimator, own) | ours | {"ls": ""})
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
        f"Root mean squared error over {summary['trials'].max()} trials; further left is better."
        f" Errors below {SHOWN[0]} or above {SHOWN[1]} are drawn at those values. A peer is absent"
        " where it does not offer the quantity, or gave no finite value."
    )
    return finish(figure, caption, legend_columns=4)


def main(job: Any) -> None:
    summaries = [(run, stored.with_titles(run, each)) for run, each in stored.summaries(job.input)]
    errors = [(run, stored.with_titles(run, each)) for run, each in stored.errors(job.input)]
    for path, score, runs in [
        (job.output.rmse, pooled_rmse, summaries),
        (job.output.head_to_head, head_to_head, errors),
        (job.output.intervals, interval_scores, errors),
        (job.output.lower_ends, lower_ends, errors),
    ]:
        scores = pd.concat({run.entry: score(table) for run, table in runs}, names=["run"])
        write_table(path, scores.reset_index("run"), digits=4)
    # The figure is of the first entry, which is `suite` unless that is skipped.
    run, summary = summaries[0]
    save({"accuracy": accuracy_figure(summary, own_looks(run.settings))}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
