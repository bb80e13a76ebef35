"""One table of all the sweeps, and a figure of each."""

import json
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.settings import functionals_of
from workflow.plots.captions import chosen, contest_terms
from workflow.plots.panels import mse_line, mse_ticks, ring_failures
from workflow.plots.style import (
    Looks,
    finish,
    look,
    names_of,
    own_looks,
    plain,
    save,
)


def sweep_table(runs: Iterable[tuple[Run, pd.DataFrame]]) -> pd.DataFrame:
    """The summaries one below another, each behind the name of its `sweep` and its `value`."""
    parts = []
    for run, summary in runs:
        about = run.settings["sweep"]
        value = value_text(about["value"])
        if isinstance(about["value"], str) and value.startswith(("=", "+", "-", "@")):
            value = json.dumps(value)  # A spreadsheet would take it for a formula.
        parts.append(pd.DataFrame({"sweep": about["name"], "value": value, **summary}))
    return pd.concat(parts, ignore_index=True)


def value_text(value: Any) -> str:
    """
    >>> value_text("split"), value_text(0.2), value_text([1, 3])
    ('split', '0.2', '[1, 3]')
    """
    return value if isinstance(value, str) else json.dumps(value)


# In inches. A figure has the smallest, the middle and the largest N, as far as they fit.
PANEL_WIDTH, PANEL_HEIGHT = 2.7, 2.2
# Positive values that span this factor go on a log axis.
LOG_SPAN = 20


def sweep_figure(
    runs: list[tuple[Run, pd.DataFrame]],
    width: float | None = None,
    caption: bool = True,
    estimators: list[str] | None = None,
) -> Figure:
    """A column for each of up to three N, and two rows for each functional."""
    settings = runs[0][0].settings
    key, values = settings["sweep"]["key"], [run.settings["sweep"]["value"] for run, _ in runs]
    is_numeric = all(type(value) in (int, float) for value in values)
    places = values if is_numeric else range(len(values))
    table = pd.concat(summary.assign(x=x) for x, (_, summary) in zip(places, runs, strict=True))
    table = chosen(table, estimators).sort_values("x", kind="stable")
    own = {name: style for run, _ in runs for name, style in own_looks(run.settings).items()}
    if key == "lambdas" and is_numeric:
        # Each value names another estimator, and these belong on one line.
        table["estimator"] = table["estimator"].replace(r"^ensemble_\d.*", "ensemble", regex=True)
        own["ensemble"] = look("ensemble_1") | {"label": "Ensemble"}

    sizes = _sizes_shown(table, most=3 if width is None else max(1, int(width // PANEL_WIDTH)))
    quantities = list(dict.fromkeys(q for run, _ in runs for q in functionals_of(run.settings)))
    height = 2 * len(quantities) * PANEL_HEIGHT + (1.3 if caption else 0.7)
    figure = Figure(figsize=(width or max(4.4, PANEL_WIDTH * len(sizes)), height))
    grid = figure.subplots(2 * len(quantities), len(sizes), squeeze=False, sharex=True)
    for (row, quantity), (column, n) in product(enumerate(quantities), enumerate(sizes)):
        rows = table[table["quantity"] == quantity]
        rows = rows[rows["n"] == (n or rows.groupby("x")["n"].transform("max"))]
        top, bottom = grid[2 * row : 2 * row + 2, column]
        _draw(top, bottom, rows, names_of(quantity)[1], own)
        grid[0, column].set_title(f"N = {n:,}" if n else "At the largest N of each value")
    for axes in grid[-1]:
        axes.set_xlabel(plain(settings.get("title") or key))
        if not is_numeric:
            axes.set_xticks(places, [plain(value_text(value)) for value in values])
        elif min(values) > 0 and max(values) >= LOG_SPAN * min(values):
            axes.set_xscale("log")
    text = (
        f"The mean estimate and its MSE as {key} is varied, from up to {table['trials'].max()}"
        " trials at each value. Bars are ±2 Monte Carlo errors. sweeps.csv has every N."
    )
    return finish(figure, text if caption else "", legend_columns=4, terms=contest_terms(runs))


def _sizes_shown(table: pd.DataFrame, most: int) -> list[int]:
    """Of those that every value has. If they share none, 0 stands for the largest of each."""
    is_shared = table.groupby("n")["x"].nunique() == table["x"].nunique()
    shared = is_shared.index[is_shared].to_numpy()
    if len(shared) == 0:
        return [0]
    from_largest = np.linspace(len(shared) - 1, 0, min(most, 3)).round().astype(int)
    return shared[np.unique(from_largest)].tolist()


def _draw(top: Axes, bottom: Axes, rows: pd.DataFrame, symbol: str, own: Looks) -> None:
    for estimator, line in rows.groupby("estimator", sort=False):
        style = look(estimator, own)
        top.errorbar(line["x"], line["mean"], 2 * line["mean_mcse"], elinewidth=0.7, **style)
        ring_failures(top, line["x"], line["mean"], line)
        mse_line(bottom, line["x"], line, style)
    truths = rows.drop_duplicates("x")
    top.plot(truths["x"], truths["truth"], color="0.45", ls="--", lw=1, label="Truth", zorder=1)
    top.set_ylabel(f"Mean estimate of {symbol}")
    bottom.set(yscale="log", ylabel=f"MSE of {symbol}")
    mse_ticks(bottom)


def main(job: Any) -> None:
    runs = stored.summaries(job.input)
    write_table(job.output.table, sweep_table(runs))
    by_sweep: dict[str, list[tuple[Run, pd.DataFrame]]] = {}
    for run, summary in runs:
        by_sweep.setdefault(run.settings["sweep"]["name"], []).append((run, summary))
    layout = job.params.layout
    figures = {f"sweep_{name}": sweep_figure(own, **layout) for name, own in by_sweep.items()}
    save(figures, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
