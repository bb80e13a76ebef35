"""Score the information study, from each trial's estimate, truth and error, and draw its figure."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.summary import judged, share_error
from knndiv.experiments.scoring.tables import write_table
from workflow.evidence.information.catalogue import CZYZ_TASKS
from workflow.plots.style import finish, look, save

# An estimate of information is close within this share of the truth, or within so many nats.
CLOSE_SHARE, CLOSE_NATS = 0.1, 0.03
KEYS = ["quantity", "n", "estimator"]


def tolerance(truth: pd.Series) -> pd.Series:
    return (CLOSE_SHARE * truth).clip(lower=CLOSE_NATS)


def task_scores(errors: pd.DataFrame) -> pd.DataFrame:
    """By task and estimator. `close` is about the mean of the trials, as in Czyż et al. (2023)."""
    trials = judged(errors).assign(
        square=errors["error"] ** 2, is_close=errors["error"].abs() <= tolerance(errors["truth"])
    )
    tasks = trials.groupby(["scenario", *KEYS], sort=False).agg(
        trials=("error", "count"),
        truth=("truth", "first"),
        bias=("error", "mean"),
        bias_mcse=("error", "sem"),
        mse=("square", "mean"),
        mse_mcse=("square", "sem"),
        trials_close=("is_close", "mean"),
        too_high=("too_high", "mean"),
        too_low=("too_low", "mean"),
        width=("width", "mean"),
    )
    tasks = tasks.reset_index()
    tasks["close"] = (tasks["bias"].abs() <= tolerance(tasks["truth"])).astype(float)
    tasks.loc[tasks["quantity"] != "mutual_information", ["close", "trials_close"]] = np.nan
    return tasks


def pooled_scores(errors: pd.DataFrame) -> pd.DataFrame:
    """By estimator, over the tasks of a run."""
    tasks = task_scores(errors)
    groups = tasks.assign(variance=tasks["mse_mcse"] ** 2).groupby(KEYS, sort=False)
    count, trials, rmse = groups.size(), groups["trials"].sum(), np.sqrt(groups["mse"].mean())
    coverage = 1 - groups["too_high"].mean() - groups["too_low"].mean()
    columns = {
        "tasks": count,
        "trials": trials,
        "tasks_close": groups["close"].sum(min_count=1),
        "trials_close": groups["trials_close"].mean(),
        "rmse": rmse,
        "rmse_mcse": np.sqrt(groups["variance"].sum(min_count=1)) / count / (2 * rmse),
        "coverage": coverage,
        "coverage_mcse": share_error(coverage, trials),
        "too_high": groups["too_high"].mean(),
        "too_low": groups["too_low"].mean(),
        "median_width": groups["width"].median(),
    }
    return pd.DataFrame(columns).reset_index()


PEERS = {
    "ksg": ("KSG", "#D55E00", "^"),
    "cca": ("CCA", "#0072B2", "s"),
    "cca_of_ranks": ("CCA of ranks", "#56B4E9", "D"),
    "knn": ("k-NN, conditional", "#882255", "v"),
    "best_classifier": ("Best classifier", "#000000", "o"),
    "nn_lower": ("1-NN, lower bound", "#E69F00", "<"),
    "nn_upper": ("1-NN, upper bound", "#E69F00", ">"),
    "tree_lower": ("Spanning tree, lower bound", "#CC79A7", "<"),
    "tree_upper": ("Spanning tree, upper bound", "#CC79A7", ">"),
}
# The error beyond which a point is drawn at the edge.
INFORMATION_EDGE, BAYES_ERROR_EDGE = 0.5, 0.25


def information_figure(tasks: pd.DataFrame) -> Figure:
    """From `task_scores`. Independent tasks are left out, and each task has its largest N."""
    is_largest = tasks["n"] == tasks.groupby("scenario")["n"].transform("max")
    tasks = tasks[is_largest & (tasks["truth"] > 0)]
    is_information = tasks["quantity"] == "mutual_information"
    is_czyz = tasks["scenario"].isin(CZYZ_TASKS)
    panels = {
        "Information, in nats: 40 tasks": (is_czyz, INFORMATION_EDGE),
        "Further and conditional tasks": (is_information & ~is_czyz, INFORMATION_EDGE),
        "Bayes error": (~is_information, BAYES_ERROR_EDGE),
    }
    figure = Figure(figsize=(12.5, 8.5))
    for axes, (title, (is_shown, edge)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        _draw_errors(axes, tasks[is_shown], edge)
        axes.set(title=title, xlabel="Mean estimate − truth", xlim=(-1.05 * edge, 1.05 * edge))
    caption = (
        f"Grey bars reach {CLOSE_SHARE:.0%} of the truth, or {CLOSE_NATS} nats if that is more."
        " Errors beyond an axis are drawn at its end. A real table's name ends in the percentage"
        " of its labels that were drawn anew."
    )
    return finish(figure, caption)


def _draw_errors(axes: Axes, tasks: pd.DataFrame, edge: float) -> None:
    rows = {name: row for row, name in enumerate(tasks["scenario"].unique())}
    judged = tasks.dropna(subset="close").drop_duplicates("scenario")
    reach = tolerance(judged["truth"])
    axes.barh(judged["scenario"].map(rows), 2 * reach, left=-reach, color="0.88")
    axes.axvline(0, color="0.4", lw=0.8)
    looks = {"auto": look("auto") | {"ms": 7, "zorder": 3}} | {
        name: {"label": label, "color": color, "marker": marker, "mfc": "none", "ms": 4.5}
        for name, (label, color, marker) in PEERS.items()
    }
    for name, style in looks.items():
        if len(own := tasks[tasks["estimator"] == name]):
            axes.plot(own["bias"].clip(-edge, edge), own["scenario"].map(rows), ls="", **style)
    axes.set_yticks(list(rows.values()), list(rows))
    axes.set_ylim(len(rows), -1)


def main(job: Any) -> None:
    errors = {run.entry: table for run, table in stored.errors(job.input)}
    tasks, pooled = (
        pd.concat({entry: score(table) for entry, table in errors.items()}, names=["run"])
        .reset_index("run")
        .reset_index(drop=True)
        for score in (task_scores, pooled_scores)
    )
    write_table(job.output.tasks, tasks, digits=4)
    write_table(job.output.pooled, pooled, digits=4)
    save({"information": information_figure(tasks)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
