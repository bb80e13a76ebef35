"""What averaging over all subsamples gains against drawing one of each size."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.bootstrap import Moments, value_and_error
from knndiv.experiments.scoring.tables import write_table
from workflow.plots.panels import size_axis
from workflow.plots.style import QUANTITIES, finish, look, save


def gain_table(runs: Iterable[tuple[Run, Moments]]) -> pd.DataFrame:
    """The MSE of each ensemble over that of its averaged twin, on the same trials."""
    rows = []
    for run, moments in runs:
        for quantity in ("r1", "hellinger2"):
            for twin in moments.estimators(quantity):
                if twin.startswith("averaged_"):
                    drawn = twin.replace("averaged_", "ensemble_")
                    ratios = moments.mse(quantity, drawn) / moments.mse(quantity, twin)
                    for n, ratio in zip(moments.sizes, ratios.T, strict=True):
                        rows.append((run.entry, quantity, drawn, n, *value_and_error(ratio)))
    columns = ["run", "quantity", "estimator", "n", "mse_ratio", "mse_ratio_mcse"]
    return pd.DataFrame(rows, columns=columns)


def gain_figure(gains: pd.DataFrame) -> Figure:
    runs = gains.groupby("run", sort=False)
    figure = Figure(figsize=(7.2, 0.8 + 2.6 * len(runs)))
    grid = figure.subplots(len(runs), 2, squeeze=False, sharey=True)
    for row, (name, table) in zip(grid, runs, strict=True):
        for axes, (quantity, symbol) in zip(row, QUANTITIES.items(), strict=True):
            lines = table[table["quantity"] == quantity].groupby("estimator", sort=False)
            for estimator, line in lines:
                bars = 2 * line["mse_ratio_mcse"]
                axes.errorbar(line["n"], line["mse_ratio"], bars, elinewidth=0.7, **look(estimator))
            axes.axhline(1, color="0.45", ls="--", lw=1, label="No gain")
            axes.set_title(f"{symbol}, scenario “{name}”")
            size_axis(axes)
        row[0].set_ylabel("MSE as drawn / MSE averaged")
    caption = (
        "The factor by which averaging over all subsamples cuts each ensemble's MSE, against"
        " drawing one subsample of each size. Bars are ±2 paired Monte Carlo errors."
    )
    return finish(figure, caption)


def main(job: Any) -> None:
    gains = gain_table(stored.moments(job.input))
    write_table(job.output.table, gains, digits=4)
    save({"averaging": gain_figure(gains)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
