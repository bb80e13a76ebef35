"""The paper's two claims about dimension: their rules, the slopes, and where the ensembles pay."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.schedule import column_count
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.bootstrap import (
    Moments,
    Replicated,
    log_log_slope,
    value_and_error,
    value_and_interval,
)
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.settings import assumed_d
from workflow.plots.panels import MSE_BARS, mse_panel
from workflow.plots.style import QUANTITIES, finish, look, own_looks, save
from workflow.studies.claims import CLAIMS, Margins, verdict

# The claims are about large N, so a slope is fitted to this many of the largest sizes. With 100
# trials and sizes that double, five give a Monte Carlo error of about 0.06.
FITTED_SIZES = 5
# How far a slope may be from theory, as a share of it. A third is the gap between 1/N and the
# raw rate at d = 6, the first dimension at which the two claims differ.
TOLERANCE = 1 / 3

Slopes = Mapping[int, Replicated]  # by dimension


def late_slope(moments: Moments, quantity: str, estimator: str) -> Replicated:
    """The slope of log MSE on log N over the largest sizes."""
    mse = moments.mse(quantity, estimator)
    return log_log_slope(moments.sizes[-FITTED_SIZES:], mse[:, -FITTED_SIZES:])


def raw_rate(d: float) -> float:
    """The raw error rate's slope in theory: the squared bias N^(−4/d), or the variance 1/N.

    >>> raw_rate(2), raw_rate(8)
    (-1.0, -0.5)
    """
    return max(-4 / d, -1.0)


def raw_follows_its_rate(slopes: Slopes) -> Margins:
    margins = {}
    for d, slope in slopes.items():
        miss = slope - raw_rate(d)
        # Folding each replicate about zero would understate the Monte Carlo error.
        margins[f"d = {d}"] = TOLERANCE * -raw_rate(d) - np.copysign(1, miss[0]) * miss
    return margins


def ensemble_falls_as_one_over_n(slopes: Slopes) -> Margins:
    """O(1/N) is an upper bound, so a steeper slope is no failure."""
    return {f"d = {d}": TOLERANCE - 1 - slope for d, slope in slopes.items()}


# Both are judged on R1, for which the paper states them: H² also has the floor of the basis.
RAW_CLAIM = "The raw MSE falls as 1/N up to d = 4, and as N^(−4/d) above"
ENSEMBLE_CLAIM = "The ensemble's MSE falls as 1/N whatever the dimension"


Runs = list[tuple[Run, Moments]]


def slopes_table(runs: Runs) -> pd.DataFrame:
    """Slopes of log MSE on log N over the largest sizes, with 95% bootstrap intervals."""
    rows = []
    for cell, moments in _cells(runs):
        slope = late_slope(moments, cell["quantity"], cell["estimator"])
        sizes = moments.sizes[-FITTED_SIZES:]
        fit = dict(zip(["slope", "ci_low", "ci_high"], value_and_interval(slope), strict=True))
        rows.append(cell | {"n_from": sizes[0], "n_to": sizes[-1]} | fit)
    return pd.DataFrame(rows)


def gain_table(runs: Runs) -> pd.DataFrame:
    """From which N each ensemble beats the raw estimate, and by what factor at the largest."""
    rows = []
    for cell, moments in _cells(runs):
        if cell["estimator"] != "raw":
            raw, mse = (moments.mse(cell["quantity"], e) for e in ("raw", cell["estimator"]))
            start = value_and_interval(pays_from(moments.sizes, mse < raw), "inverted_cdf")
            ratio = value_and_error(raw[:, -1] / mse[:, -1])
            names = ["pays_from", "ci_low", "ci_high", "mse_ratio", "mse_ratio_mcse"]
            found = dict(zip(names, [*start, *ratio], strict=True))
            rows.append(cell | {"n_from": moments.sizes[0], "n_to": moments.sizes[-1]} | found)
    return pd.DataFrame(rows)


def pays_from(sizes: NDArray[np.int_], wins: NDArray[np.bool_]) -> Replicated:
    """For each row, the first size from which it wins at all sizes; ∞ if it loses at the last.

    >>> pays_from(np.array([1, 2, 4]), np.array([[True, False, True], [True, True, False]]))
    array([ 4., inf])
    """
    final_wins = np.logical_and.accumulate(wins[:, ::-1], axis=1).sum(axis=1)
    return np.append(sizes, np.inf)[len(sizes) - final_wins]


def claims_table(runs: Runs) -> pd.DataFrame:
    """Each family's verdicts, from its runs that are neither embedded nor told another d."""
    slopes: dict[tuple[str, str], dict[int, Replicated]] = {}
    trials: dict[str, int] = {}
    for cell, moments in _cells(runs):
        family, estimator = cell["family"], cell["estimator"]
        if cell["plain"] and cell["quantity"] == "r1":
            by_d = slopes.setdefault((family, estimator), {})
            if cell["d"] in by_d:
                raise ValueError(
                    f"dimension.{cell['run']} is a second {family} run with d = {cell['d']}."
                    " The claims take one for each family and d: set the other to null."
                )
            by_d[cell["d"]] = late_slope(moments, "r1", estimator)
            trials[family] = min(moments.trials, trials.get(family, moments.trials))
    rows = []
    for (family, estimator), by_d in slopes.items():
        # Their numbers follow those of the claims about the paper's own experiment.
        if estimator == "raw":
            number, statement, margins = 1, RAW_CLAIM, raw_follows_its_rate(by_d)
        else:
            number, statement = 2, ENSEMBLE_CLAIM
            margins = ensemble_falls_as_one_over_n(by_d)
        judged = verdict(margins, trials[family])
        rows.append((len(CLAIMS) + number, family, estimator, *judged, trials[family], statement))
    columns = ["claim", "family", "estimator", "verdict", "evidence", "trials", "statement"]
    return pd.DataFrame(rows, columns=columns).sort_values("claim", kind="stable")


def describe(run: Run) -> dict[str, Any]:
    """What tells a run from the others. It is `plain` if its three dimensions agree."""
    definition = run.settings["definition"]
    dimensions = {
        "d": definition["d"],
        "columns": column_count(definition),
        "weights_d": assumed_d(run.settings),
    }
    plain = len(set(dimensions.values())) == 1
    # The user's own distributions have no family, and are judged together.
    family = definition.get("family", "own")
    return {"run": run.entry, "family": family, **dimensions, "plain": plain}


def _cells(runs: Runs) -> Iterator[tuple[dict[str, Any], Moments]]:
    for run, moments in runs:
        for quantity in ("r1", "hellinger2"):
            for estimator in moments.estimators(quantity):
                if re.fullmatch(r"raw|ensemble_(exact|\d.*)", estimator):
                    yield describe(run) | {"quantity": quantity, "estimator": estimator}, moments


FAMILY_TITLES = {"gaussian": "Gaussians", "beta": "Betas (compact, smooth)"}
# Marks at one d are moved apart by this much, so that none hides another.
DODGE = 0.22
# "Never" is drawn at this multiple of the largest N.
NEVER = 3


def slope_figure(slopes: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.2, 6.4))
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
        " of the exact weights measures only their variance, which grows steeply with d."
    )
    return finish(figure, caption, legend_columns=3)


def break_even_figure(gains: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.2, 6.2))
    least, most = gains["n_from"].min(), gains["n_to"].max()
    ticks = np.unique(np.geomspace(least, most, 5).round())
    for axes, quantity, rows in _panels(figure, gains):
        for x, line, style in _series(rows):
            start, low, high = (
                line[["pays_from", "ci_low", "ci_high"]].clip(upper=NEVER * most).T.values
            )
            axes.vlines(x, low, high, style["color"], lw=0.8)
            axes.plot(x, start, ls="", **style)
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
    return finish(figure, caption)


def _panels(figure: Figure, table: pd.DataFrame) -> Iterator[tuple[Axes, str, pd.DataFrame]]:
    """A column of panels for each family, and a row for each quantity."""
    families = table[table["plain"]].groupby("family", sort=False)
    if len(families) == 0:
        return
    grid = figure.subplots(2, len(families), squeeze=False, sharey=True)
    for column, (family, rows) in zip(grid.T, families, strict=True):
        column[0].set_title(FAMILY_TITLES.get(family, family))
        for axes, quantity in zip(column, QUANTITIES, strict=True):
            yield axes, quantity, rows[rows["quantity"] == quantity].sort_values("d", kind="stable")
            axes.set(xticks=rows["d"].unique(), xlabel="Dimension d")
            axes.label_outer()


def _series(rows: pd.DataFrame) -> Iterator[tuple[pd.Series, pd.DataFrame, dict[str, Any]]]:
    series = rows.groupby("estimator", sort=False)
    for place, (estimator, line) in enumerate(series):
        yield line["d"] + DODGE * (place - (len(series) - 1) / 2), line, look(estimator)


def main(job: Any) -> None:
    runs = list(stored.moments(job.input))
    slopes, gains = slopes_table(runs), gain_table(runs)
    write_table(job.output.slopes, slopes, digits=4)
    write_table(job.output.gain, gains, digits=8)  # a size must stay whole
    write_table(job.output.claims, claims_table(runs))
    figures = {
        "dimension_slopes": slope_figure(slopes),
        "dimension_gain": break_even_figure(gains),
        "wrong_d": wrong_d_figure(stored.summaries(job.input)),
    }
    save(figures, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
