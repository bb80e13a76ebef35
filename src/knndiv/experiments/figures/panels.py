"""The two kinds of panel, estimates against N and MSE against N, from a summary."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from knndiv.experiments.figures.style import QUANTITIES, look

# Bars at one N are moved apart by this factor, so that none hides another.
DODGE = 1.05
MSE_BARS = "Bars on an MSE are ±2 Monte Carlo errors"


def estimates_panel(axes: Axes, summary: pd.DataFrame, quantity: str) -> None:
    rows = summary[summary["quantity"] == quantity]
    series = rows.groupby("estimator", sort=False)
    for place, (estimator, line) in enumerate(series):
        n = line["n"] * DODGE ** (place - (len(series) - 1) / 2)
        axes.errorbar(n, line["mean"], line["sd"], elinewidth=0.7, **look(estimator))
    truth = rows["truth"].iloc[0]
    axes.axhline(truth, color="0.45", ls="--", lw=1, label="Truth", zorder=1)
    # The means set the scale: one long bar would otherwise flatten every curve.
    low, high = min(truth, rows["mean"].min()), max(truth, rows["mean"].max())
    margin = max(0.12 * (high - low), np.nan_to_num(rows["sd"].median()), 1e-3)
    axes.set_ylim(low - margin, high + margin)
    axes.set_ylabel(f"Estimate of {QUANTITIES[quantity]}")
    size_axis(axes)


def mse_panel(axes: Axes, summary: pd.DataFrame, quantity: str, *, guide: bool = True) -> None:
    rows = summary[summary["quantity"] == quantity]
    for estimator, line in rows.groupby("estimator", sort=False):
        bars = 2 * line["mse_mcse"]
        # A bar that reaches zero has no end on a log axis; it is cut a decade down.
        bars = [np.minimum(bars, 0.9 * line["mse"]), bars]
        axes.errorbar(line["n"], line["mse"], bars, elinewidth=0.7, **look(estimator))
    axes.set(yscale="log", ylabel=f"MSE of {QUANTITIES[quantity]}")
    size_axis(axes)
    if guide:
        # The guide starts just under the data, and leaves the panel if the data fall more slowly.
        ends = np.array([rows["n"].min(), rows["n"].max()])
        start = 0.7 * rows.loc[rows["n"] == ends[0], "mse"].min()
        bottom = axes.get_ylim()[0]
        axes.plot(ends, start * ends[0] / ends, color="0.45", ls=":", label="Slope of 1/N")
        axes.set_ylim(bottom=min(bottom, start / 8))
    low, high = axes.get_ylim()
    if high < 100 * low:
        _plain_ticks(axes.yaxis, (1, 2, 5), "{x:g}")


def size_axis(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="Sample size N")
    low, high = axes.get_xlim()
    _plain_ticks(axes.xaxis, (1,) if high > 100 * low else (1, 3), "{x:,.0f}")


def _plain_ticks(axis: Axis, multiples: tuple[int, ...], pattern: str) -> None:
    axis.set_major_locator(LogLocator(subs=multiples))
    axis.set_major_formatter(StrMethodFormatter(pattern))
    axis.set_minor_formatter(NullFormatter())
