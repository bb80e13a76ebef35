"""The two kinds of panel, estimates against N and MSE against N, from a summary."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter
from numpy.typing import ArrayLike

from workflow.plots.style import Looks, look, names_of

# The share of an estimates panel's height that goes to the standard deviations.
STRIP = 0.32
MSE_BARS = "Bars on an MSE are ±2 Monte Carlo errors"


def estimates_panel(
    axes: Axes, summary: pd.DataFrame, quantity: str, *, own: Looks | None = None
) -> None:
    """The means, over a strip that takes the foot of `axes` and shows the spread of one trial.

    Drawn as bars, the spread at small N would leave the panel or flatten every curve.
    """
    place = axes.get_subplotspec()
    assert place is not None
    parts = place.subgridspec(2, 1, height_ratios=(1 - STRIP, STRIP), hspace=0)
    axes.set_subplotspec(parts[0])
    strip = axes.figure.add_subplot(parts[1], sharex=axes)
    rows = summary[summary["quantity"] == quantity]
    for estimator, line in rows.groupby("estimator", sort=False):
        style = look(estimator, own)
        axes.errorbar(line["n"], line["mean"], 2 * line["mean_mcse"], elinewidth=0.7, **style)
        ring_failures(axes, line["n"], line["mean"], line)
        style.update(label=None, ms=3)
        strip.plot(line["n"], line["sd"], **style)
    axes.axhline(rows["truth"].iloc[0], color="0.45", ls="--", lw=1, label="Truth", zorder=1)
    axes.set_ylabel(f"Mean estimate of {names_of(quantity)[1]}")
    axes.tick_params(labelbottom=False)
    strip.set_ylabel("SD")
    if (rows["sd"] > 0).any():  # one trial has no spread
        strip.set_yscale("log")
        low, high = strip.get_ylim()
        _plain_ticks(strip.yaxis, (1,) if high > 40 * low else (1, 3), "{x:g}")
        if high < 10 * low:
            # With too few ticks in range, the log locator would fill the strip with others.
            strip.yaxis.set_major_locator(MaxNLocator(nbins=3, steps=[1, 2, 5], min_n_ticks=1))
    size_axis(strip)


def mse_panel(
    axes: Axes,
    summary: pd.DataFrame,
    quantity: str,
    *,
    guide: bool = True,
    own: Looks | None = None,
) -> None:
    rows = summary[summary["quantity"] == quantity]
    for estimator, line in rows.groupby("estimator", sort=False):
        mse_line(axes, line["n"], line, look(estimator, own))
    axes.set(yscale="log", ylabel=f"MSE of {names_of(quantity)[1]}")
    size_axis(axes)
    if guide:
        # The guide starts just under the data, and leaves the panel if the data fall more slowly.
        ends = np.array([rows["n"].min(), rows["n"].max()])
        start = 0.7 * rows.loc[(rows["n"] == ends[0]) & (rows["mse"] > 0), "mse"].min()
        bottom = axes.get_ylim()[0]
        axes.plot(ends, start * ends[0] / ends, color="0.45", ls=":", label="Slope of 1/N")
        axes.set_ylim(bottom=min(bottom, start / 8))
    mse_ticks(axes)


def mse_line(axes: Axes, x: ArrayLike, rows: pd.DataFrame, style: Mapping[str, Any]) -> None:
    """The MSE of these rows of a summary, with bars of two Monte Carlo errors."""
    above = 2 * rows["mse_mcse"]
    # A bar that reaches zero has no end on a log axis; it is cut a decade down.
    below = np.minimum(above, 0.9 * rows["mse"])
    axes.errorbar(x, rows["mse"], [below, above], elinewidth=0.7, **style)
    ring_failures(axes, x, rows["mse"], rows)


def ring_failures(axes: Axes, x: ArrayLike, y: ArrayLike, rows: pd.DataFrame) -> None:
    """Mark the points that leave out failed trials, which may flatter them."""
    if "failed" in rows and rows["failed"].any():
        x, y = (np.asarray(each)[rows["failed"] > 0] for each in (x, y))
        axes.plot(x, y, "o", ms=11, mfc="none", mec="#C00000", label="Some trials failed", zorder=4)


def mse_ticks(axes: Axes) -> None:
    """Powers of ten on a log axis, or plain numbers if it spans too little for those."""
    low, high = axes.get_ylim()
    if high < 100 * low:
        _plain_ticks(axes.yaxis, (1, 2, 5), "{x:g}")
    else:
        axes.yaxis.set(major_formatter=_power_of_ten, minor_locator=NullLocator())


def _power_of_ten(value: float, _: int) -> str:
    """In plain letters. Matplotlib's own are formulas, which are slow to set and to embed."""
    return "10" + f"{np.log10(value):.0f}".translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def size_axis(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="Sample size N")
    low, high = axes.get_xlim()
    _plain_ticks(axes.xaxis, (1,) if high > 100 * low else (1, 3), "{x:,.0f}")


def _plain_ticks(axis: Axis, multiples: tuple[int, ...], pattern: str) -> None:
    axis.set_major_locator(LogLocator(subs=multiples))
    axis.set_major_formatter(StrMethodFormatter(pattern))
    axis.set_minor_locator(NullLocator())
