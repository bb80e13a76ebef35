"""The best λ at each N and what it gains, and what the whole training set gains as a member."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter, StrMethodFormatter

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.bootstrap import Moments, value_and_error, value_and_interval
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.experiment import relaxed_name
from workflow.plots.panels import mse_ticks, size_axis
from workflow.plots.style import QUANTITIES, finish, plain, save

# Gains are measured from the larger of the paper's two.
PAPER_LAMBDA = 1.0
COLUMNS = [
    *("run", "quantity", "n", "best_lambda", "ci_low", "ci_high"),
    *("best_gain", "best_gain_mcse", "whole_gain", "whole_gain_mcse"),
]


def tuning_table(runs: Iterable[tuple[Run, Moments]]) -> pd.DataFrame:
    """A gain is the share of the MSE at λ = 1 that is saved.

    `best_gain` is that of the best λ, which is picked on the same trials and so is a little
    flattered. `whole_gain` is that of λ = 1 with the whole training set as one more member.
    """
    rows = []
    for (run, moments), quantity in product(runs, ("r1", "hellinger2")):
        lambdas = np.array(run.settings["lambdas"])
        if PAPER_LAMBDA not in lambdas:
            raise ValueError(f"tuning.{run.entry} measures gains from λ = 1: add 1 to its lambdas.")
        # By (λ, replicate, N).
        mse = np.array([moments.mse(quantity, relaxed_name(lam)) for lam in lambdas.tolist()])
        paper = moments.mse(quantity, relaxed_name(PAPER_LAMBDA))
        whole = moments.mse(quantity, relaxed_name(PAPER_LAMBDA, "whole"))
        best, best_gain, whole_gain = (
            lambdas[mse.argmin(axis=0)],
            1 - mse.min(axis=0) / paper,
            1 - whole / paper,
        )
        for place, n in enumerate(moments.sizes):
            choice = value_and_interval(best[:, place], method="inverted_cdf")
            gains = (*value_and_error(best_gain[:, place]), *value_and_error(whole_gain[:, place]))
            rows.append((run.entry, quantity, n, *choice, *gains))
    return pd.DataFrame(rows, columns=COLUMNS)


GAINS = {
    "best_gain": {"label": "The best λ", "color": "#D55E00", "marker": "o"},
    "whole_gain": {
        "label": "λ = 1, with the whole training set too",
        "color": "#000000",
        "marker": "s",
    },
}
MOST_CURVES = 5


def tuning_figure(runs: list[tuple[Run, pd.DataFrame]], gains: pd.DataFrame) -> Figure:
    """A column for each run and quantity. `gains` is from `tuning_table`."""
    cells = [(run, summary, quantity) for run, summary in runs for quantity in QUANTITIES]
    figure = Figure(figsize=(max(7.2, 2.7 * len(cells)), 6.4))
    grid = figure.subplots(2, len(cells), squeeze=False)
    for (top, bottom), (run, summary, quantity) in zip(grid.T, cells, strict=True):
        _draw_curves(top, run, summary[summary["quantity"] == quantity])
        top.set(title=f"{QUANTITIES[quantity]}, {plain(run.title)}", ylabel="MSE")
        own = gains[(gains["run"] == run.entry) & (gains["quantity"] == quantity)]
        for column, style in GAINS.items():
            bottom.errorbar(
                own["n"], own[column], 2 * own[f"{column}_mcse"], elinewidth=0.7, **style
            )
        bottom.axhline(0, color="0.45", lw=0.7)
        bottom.set_ylabel("MSE saved, against λ = 1")
        bottom.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        size_axis(bottom)
    caption = (
        "Top: the ensemble's MSE against λ, at some of the sizes N; a dot marks the best λ. Bottom:"
        " the share of the MSE at λ = 1 that the best λ saves, and that adding the whole training"
        " set as one more member saves. Bars are ±2 paired Monte Carlo errors."
    )
    return finish(figure, caption)


def _draw_curves(axes: Axes, run: Run, rows: pd.DataFrame) -> None:
    lambdas = run.settings["lambdas"]
    mse = rows.pivot(index="n", columns="estimator", values="mse")[list(map(relaxed_name, lambdas))]
    shown = np.unique(np.linspace(0, len(mse) - 1, MOST_CURVES).round().astype(int))
    colors = colormaps["viridis"](np.linspace(0, 0.8, len(shown)))
    lines = {}
    for color, (n, curve) in zip(colors, mse.iloc[shown].iterrows(), strict=True):
        (lines[f"N = {n:,}"],) = axes.plot(lambdas, curve, color=color)
        axes.plot(lambdas[curve.argmin()], curve.min(), "o", color=color)
    # The runs have different sizes, so these cannot go in the figure's one legend.
    axes.legend(lines.values(), lines.keys(), loc="upper left", fontsize=7, labelspacing=0.2)
    axes.set(xscale="log", yscale="log", xlabel="λ")
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    mse_ticks(axes)


def main(job: Any) -> None:
    gains = tuning_table(stored.moments(job.input))
    write_table(job.output.table, gains, digits=5)
    save({"tuning": tuning_figure(stored.summaries(job.input), gains)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
