"""The figures of the study `dimension`, and the script of its rule."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.experiment import relaxed_name
from workflow.plots.captions import contest_terms
from workflow.plots.panels import MSE_BARS, mse_panel, size_axis
from workflow.plots.style import QUANTITIES, finish, look, own_looks, save
from workflow.studies.dimension import (
    bias_table,
    claims_table,
    describe,
    gain_table,
    raw_rate,
    slopes_table,
)

# In the order of the panels: the round families, and then the correlated ones.
FAMILY_TITLES = {
    "round_gaussian": "Round, Gaussian",
    "beta": "Round, bounded (Betas)",
    "gaussian": "Correlated, Gaussian",
    "bounded": "Correlated, bounded",
}
PANEL_WIDTH = 2.6  # inches
# Marks at one d are moved apart by this much, so that none hides another.
DODGE = 0.2
# "Never" is drawn at this multiple of the largest N.
NEVER = 3


def slope_figure(slopes: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(_width(slopes), 6.4))
    for axes, quantity, rows in _panels(figure, slopes):
        for x, line, style in _series(rows):
            axes.vlines(x, line["ci_low"], line["ci_high"], style["color"], lw=0.8)
            axes.plot(x, line["slope"], **style)
        d = np.linspace(rows["d"].min() - 0.5, rows["d"].max() + 0.5, 200)
        theory: dict[str, Any] = {"color": "0.55", "lw": 1.6, "zorder": 1}
        axes.plot(d, [*map(raw_rate, d)], ls="--", label="Theory, raw: −4/d above d = 4", **theory)
        axes.axhline(-1, ls=":", label="Theory, ensembles: −1", **theory)
        axes.set_ylabel(f"Slope of log MSE of {QUANTITIES[quantity]}")
    caption = (
        f"The slope of log MSE on log N, from N = {slopes['n_from'].min():,} to"
        f" {slopes['n_to'].max():,}, with 95% bootstrap intervals; lower is faster. Up to d = 4 the"
        " three ensembles are the same. A slope says nothing of the error's size: at high d that"
        " of the exact weights measures only their variance, which grows steeply with d. The"
        " bounded families meet the assumptions of the paper's theorem, and the Gaussians do not."
    )
    return finish(figure, caption, legend_columns=4)


def bias_figure(biases: pd.DataFrame, estimator: str) -> Figure:
    """√N times the bias of one estimator, with a panel for each family and a line for each d."""
    figure, dimensions = Figure(figsize=(_width(biases), 4.2)), sorted(biases["d"].unique())
    colors = dict(
        zip(dimensions, colormaps["viridis"](np.linspace(0.85, 0, len(dimensions))), strict=True)
    )
    families = _by_family(biases[biases["plain"] & (biases["estimator"] == estimator)])
    for place, (title, rows) in enumerate(families.items(), start=1):
        axes = figure.add_subplot(1, len(families), place)
        for d, line in rows.groupby("d"):
            bars, style = 2 * line["root_n_bias_mcse"], {"color": colors[d], "label": f"d = {d}"}
            axes.errorbar(
                line["n"], line["root_n_bias"], bars, marker="o", ms=3, elinewidth=0.7, **style
            )
        axes.axhline(0, color="0.45", lw=0.7)
        axes.set(title=title, ylabel="√N × bias of R₁" if place == 1 else "")
        size_axis(axes)
    caption = (
        f"√N times the bias of R₁ ({look(estimator)['label']}), ±2 Monte Carlo errors. The theorem"
        " has each line level off as N grows, but no finite run can refute a limit. Each panel has"
        " its own vertical scale."
    )
    return finish(figure, caption, legend_columns=len(dimensions))


def break_even_figure(gains: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(_width(gains), 6.2))
    least, most = gains["n_from"].min(), gains["n_to"].max()
    ticks = np.unique(np.geomspace(least, most, 5).round())
    for axes, quantity, rows in _panels(figure, gains):
        for x, line, style in _series(rows):
            start, low, high = (
                line[["pays_from", "ci_low", "ci_high"]].clip(upper=NEVER * most).T.values
            )
            axes.vlines(x, low, high, style["color"], lw=0.8)
            style["ls"] = ""
            axes.plot(x, start, **style)
        axes.axhspan(most * NEVER**0.5, most * NEVER**1.5, color="0.94", zorder=0)
        axes.set(yscale="log", ylim=(least / 1.5, most * NEVER**1.5))
        axes.set_yticks([*ticks, NEVER * most], [*map("{:,.0f}".format, ticks), "Not yet"])
        axes.minorticks_off()
        axes.set_ylabel(f"Beats raw for {QUANTITIES[quantity]} from N =")
    caption = (
        "The smallest N tried from which an ensemble's MSE stays below the raw estimate's, with 95%"
        f" bootstrap intervals; lower is better. Sizes run from {least:,} to {most:,}. “Not yet”"
        " means that the raw estimate is still ahead at the largest."
    )
    return finish(figure, caption)


def wrong_d_figure(runs: list[tuple[Run, pd.DataFrame]]) -> Figure:
    odd = [(describe(run), summary) for run, summary in runs if not describe(run)["plain"]]
    figure = Figure(figsize=(max(7.2, 2.6 * len(odd)), 5.8))
    if not odd:
        return finish(figure, "No run sets `columns` or `weights_d`.")
    own = own_looks(runs[0][0].settings)
    grid = figure.subplots(2, len(odd), squeeze=False, sharey="row")
    for column, (about, summary) in zip(grid.T, odd, strict=True):
        for axes, quantity in zip(column, QUANTITIES, strict=True):
            mse_panel(
                axes, summary.query("estimator != 'ensemble_exact'"), quantity, guide=False, own=own
            )
            axes.label_outer()
        column[0].set_title(
            "d = {d} in {columns} columns;\nweights for d = {weights_d}".format(**about)
        )
    caption = (
        "MSE when the data lie on a curved surface within more columns, by the dimension that the"
        " weights are told. The exact weights, whose error can be far larger, are in"
        f" dimension_gain.csv. {MSE_BARS}."
    )
    return finish(figure, caption, terms=contest_terms(runs))


def _panels(figure: Figure, table: pd.DataFrame) -> Iterator[tuple[Axes, str, pd.DataFrame]]:
    """A column of panels for each family, and a row for each quantity."""
    families = _by_family(table[table["plain"]])
    if not families:
        return
    grid = figure.subplots(2, len(families), squeeze=False, sharey=True)
    for column, (title, rows) in zip(grid.T, families.items(), strict=True):
        column[0].set_title(title)
        for axes, quantity in zip(column, QUANTITIES, strict=True):
            yield axes, quantity, rows[rows["quantity"] == quantity].sort_values("d", kind="stable")
            axes.set(xticks=rows["d"].unique(), xlabel="Dimension d")
            axes.label_outer()


def _by_family(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each family, by its title."""
    present = list(table["family"].unique())
    names = [name for name in dict.fromkeys([*FAMILY_TITLES, *present]) if name in present]
    return {FAMILY_TITLES.get(name, name): table[table["family"] == name] for name in names}


def _width(table: pd.DataFrame) -> float:
    return max(7.2, PANEL_WIDTH * table["family"].nunique())


def _series(rows: pd.DataFrame) -> Iterator[tuple[pd.Series, pd.DataFrame, dict[str, Any]]]:
    series = rows.groupby("estimator", sort=False)
    for place, (estimator, line) in enumerate(series):
        yield line["d"] + DODGE * (place - (len(series) - 1) / 2), line, look(estimator)


def main(job: Any) -> None:
    runs = list(stored.moments(job.input))
    slopes, gains, biases = slopes_table(runs), gain_table(runs), bias_table(runs)
    write_table(job.output.bias, biases, digits=4)
    write_table(job.output.slopes, slopes, digits=4)
    write_table(job.output.gain, gains, digits=8)  # a size must stay whole
    write_table(job.output.claims, claims_table(runs))
    figures = {
        "dimension_slopes": slope_figure(slopes),
        "dimension_bias": bias_figure(biases, relaxed_name(max(runs[0][0].settings["lambdas"]))),
        "dimension_gain": break_even_figure(gains),
        "wrong_d": wrong_d_figure(stored.summaries(job.input)),
    }
    save(figures, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
