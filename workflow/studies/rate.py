"""How fast the error falls with N, and what it is made of."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.bootstrap import Moments, log_log_slope, value_and_interval
from knndiv.experiments.scoring.tables import CELL, write_table
from knndiv.paper.experiment import basis_limit
from knndiv.paper.settings import prior_of
from workflow.plots.captions import contest_terms
from workflow.plots.panels import MSE_BARS, mse_panel, size_axis
from workflow.plots.style import finish, look, own_looks, plain, save

# A slope is fitted to all sizes, and again to this many of the largest.
LAST_SIZES = 4


def slopes_table(runs: Iterable[tuple[Run, Moments]]) -> pd.DataFrame:
    """Slopes of log MSE on log N, with 95% bootstrap intervals. The 1/N rate is −1."""
    rows = []
    for run, moments in runs:
        sizes = moments.sizes
        for quantity in ("r1", "hellinger2"):
            for estimator in moments.estimators(quantity):
                mse = moments.mse(quantity, estimator)
                for first in sorted({0, max(0, len(sizes) - LAST_SIZES)}):
                    fit = value_and_interval(log_log_slope(sizes[first:], mse[:, first:]))
                    rows.append((run.entry, quantity, estimator, sizes[first], sizes[-1], *fit))
    columns = ["run", "quantity", "estimator", "n_from", "n_to", "slope", "ci_low", "ci_high"]
    return pd.DataFrame(rows, columns=columns)


def error_split(run: Run, summary: pd.DataFrame) -> pd.DataFrame:
    """MSE of H² = (floor + finite-sample bias)² + variance, for each estimator on the basis.

    The floor is the error that would be left with the true error rates.
    """
    if prior_of(run.settings) != 0.5:
        raise ValueError(
            f"rate.{run.entry} has unequal priors, but its study needs a prior of 0.5."
        )
    truths = summary.groupby("quantity")["truth"].first().to_dict()
    floor = basis_limit(run.settings, "hellinger2", truths) - truths["hellinger2"]
    on_basis = summary["estimator"].isin(summary.query("quantity == 'r1'")["estimator"])
    rows = summary[on_basis & (summary["quantity"] == "hellinger2")]
    return rows[CELL].assign(
        floor=floor,
        finite_sample_bias=rows["bias"] - floor,
        finite_sample_bias_mcse=rows["mean_mcse"],
        variance=rows["mse"] - rows["bias"] ** 2,
        mse=rows["mse"],
        mse_mcse=rows["mse_mcse"],
        efficiency_limit=efficiency_limit(
            truths["hellinger2"], rows["n"], run.settings["protocol"]
        ),
        **rows.filter(["points", "failed"]),
    )


def efficiency_limit(truth: float, n: Any, protocol: str, prior: float = 0.5) -> Any:
    """The least variance of a regular estimator of H², given all the points of a trial.

    This is (1 − BC²)(1/n0 + 1/n1)/4, where a share `prior` of the points is of f1.
    """
    points = n if protocol == "split" else 2 * n
    return (1 - (1 - truth) ** 2) / (4 * prior * (1 - prior) * points)


Summaries = list[tuple[Run, pd.DataFrame]]


def rate_figure(runs: Summaries) -> Figure:
    figure = Figure(figsize=(max(7.2, 3 * len(runs)), 6.4))
    grid = figure.subplots(2, len(runs), squeeze=False)
    for (top, bottom), (run, summary) in zip(grid.T, runs, strict=True):
        mse_panel(top, summary, "r1", own=own_looks(run.settings))
        top.set_title(heading(run))
        hellinger_panel(bottom, run, summary)
        floor = error_split(run, summary)["floor"].iloc[0]
        bottom.axhline(floor**2, color="0.45", ls="-.", lw=1, label="Basis floor, squared")
    caption = (
        "MSE of the limiting 1-NN error rate (top) and of the squared Hellinger distance (bottom)."
        " The efficiency limit, which falls as 1/N, is the least variance of a regular estimator"
        f" on the same points. The floor is the error left with perfect error rates. {MSE_BARS}."
    )
    return finish(figure, caption, legend_columns=4, terms=contest_terms(runs))


def split_figure(runs: Summaries) -> Figure:
    splits = [(run, error_split(run, summary)) for run, summary in runs]
    figure = Figure(figsize=(max(7.2, 3 * len(runs)), 6.0))
    grid = figure.subplots(2, len(runs), squeeze=False)
    for (top, bottom), (run, split) in zip(grid.T, splits, strict=True):
        own = own_looks(run.settings)
        for estimator, line in split.groupby("estimator", sort=False):
            bias, bars = line["finite_sample_bias"], 2 * line["finite_sample_bias_mcse"]
            # Bars far wider than every bias would flatten the panel.
            if bars.median() < split.query("estimator == 'raw'")["finite_sample_bias"].abs().max():
                top.errorbar(line["n"], bias, bars, elinewidth=0.7, **look(estimator, own))
            bottom.plot(line["n"], line["variance"], **look(estimator, own))
        top.axhline(0, color="0.45", lw=0.7)
        top.axhline(line["floor"].iloc[0], color="0.45", ls="-.", lw=1, label="Basis floor")
        top.set(title=heading(run), ylabel="Finite-sample bias of H²")
        _draw_limit(bottom, line["n"], line["efficiency_limit"])
        bottom.set(yscale="log", ylabel="Variance of H²")
        size_axis(top)
        size_axis(bottom)
    caption = (
        "The error of H² in three parts: MSE = (basis floor + finite-sample bias)² + variance."
        " Bars are ±2 Monte Carlo errors. An estimator is left out of the top row where that error"
        " exceeds the raw estimate's largest bias."
    )
    return finish(figure, caption, legend_columns=3, terms=contest_terms(runs))


def hellinger_panel(axes: Axes, run: Run, summary: pd.DataFrame) -> None:
    """The MSE of H² beside the efficiency limit."""
    mse_panel(axes, summary, "hellinger2", guide=False, own=own_looks(run.settings))
    rows = summary.query("quantity == 'hellinger2' and estimator == 'raw'")
    protocol, prior = run.settings["protocol"], prior_of(run.settings)
    _draw_limit(axes, rows["n"], efficiency_limit(rows["truth"], rows["n"], protocol, prior))


def heading(run: Run) -> str:
    trials = f"{'up to ' if run.settings.get('precision') else ''}{run.settings['trials']} trials"
    return f"{plain(run.title)}\nd = {run.settings['definition']['d']}, {trials}"


def _draw_limit(axes: Axes, sizes: pd.Series, limit: pd.Series) -> None:
    axes.plot(sizes, limit, color="0.6", lw=2.5, label="Efficiency limit", zorder=1)


def main(job: Any) -> None:
    write_table(job.output.slopes, slopes_table(stored.moments(job.input)), digits=4)
    runs = stored.summaries(job.input)
    splits = [error_split(run, summary).assign(run=run.entry) for run, summary in runs]
    write_table(job.output.split, pd.concat(splits), digits=4)
    save({"rate": rate_figure(runs), "error_split": split_figure(runs)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
