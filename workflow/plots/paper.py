"""The paper's figures, two for each quantity, and the panel that combines them."""

from collections.abc import Iterator, Sequence
from itertools import product
from string import ascii_lowercase

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from knndiv._text import percent
from knndiv.experiments.runs import Counts, Run
from knndiv.experiments.scoring.estimates import load_trials
from knndiv.experiments.scoring.notes import short_subsamples
from knndiv.paper.settings import PLUGINS
from workflow.plots.captions import (
    chosen,
    contest_terms,
    missing_trials,
    scenario_words,
    trial_counts,
)
from workflow.plots.names import PANELS, drawn_quantities, figure_name
from workflow.plots.panels import MSE_BARS, estimates_panel, mse_panel
from workflow.plots.style import (
    CAPTION_HEIGHT,
    LEGEND_HEIGHT,
    TWO_COLUMNS,
    finish,
    names_of,
    own_looks,
)

COLUMNS = ["estimator", "n", "signed_mean", "signed_mean_mcse", "negative_share"]


def plugin_signs(run: Run, counts: Counts) -> pd.DataFrame:
    """The mean of 1 − BC in each order and at each N, and the share of trials below zero."""
    if run.settings["plugin_k"] is None:
        return pd.DataFrame(columns=COLUMNS)
    rows = []
    for n in counts:
        signed = load_trials(run, run.designs[0], n, counts)["signed_plugin"]
        for name, values in zip(PLUGINS, signed.T, strict=True):
            finite = pd.Series(values[np.isfinite(values)])
            rows.append((name, n, finite.mean(), finite.sem(), (finite < 0).mean()))
    return pd.DataFrame(rows, columns=COLUMNS).sort_values("estimator", kind="stable")


SPREADS = {
    "estimates": (
        "Bars on a mean are ±2 Monte Carlo errors; the strip below it is the standard deviation"
        " (SD) of one trial's estimate."
    ),
    "mse": f"{MSE_BARS}, often smaller than the marker.",
}
# In inches.
SINGLE_WIDTH, COMBINED_WIDTH = 4.4, 7.2


def paper_figures(
    run: Run,
    summary: pd.DataFrame,
    signs: pd.DataFrame | None = None,
    width: float | None = None,
    caption: bool = True,
    estimators: Sequence[str] | None = None,
) -> Iterator[tuple[str, Figure]]:
    """Each figure with its name. `signs` is from `plugin_signs`; the rest is the key `figure`."""
    panels = list(product(drawn_quantities(run.settings), PANELS))
    about, terms = describe(run, summary), contest_terms([(run, summary)])
    summary = chosen(summary, estimators)
    plugin = _plugin_sentence(summary, signs)
    margins = LEGEND_HEIGHT + (CAPTION_HEIGHT if caption else 0)

    for quantity, panel in panels:
        single_width = width or SINGLE_WIDTH
        single = Figure(figsize=(single_width, 0.78 * single_width + margins))
        _draw(single.subplots(), run, summary, quantity, panel, letter="")
        sentences = [SPREADS[panel], plugin if quantity == "hellinger2" else "", about]
        text = " ".join(filter(None, sentences)) if caption else ""
        yield figure_name(quantity, panel), finish(single, text, 3 if width else 2, terms)

    combined_width = width or COMBINED_WIDTH
    columns = 2 if combined_width >= TWO_COLUMNS else 1
    rows = len(panels) // columns
    row_height = max(1.9, 0.43 * combined_width)
    combined = Figure(figsize=(combined_width, rows * row_height + margins))
    # In one column, a panel of estimates needs more height than one of MSE, for its strip.
    heights = [1.4 if panel == "estimates" else 1 for _, panel in panels] if columns == 1 else None
    places = combined.subplots(rows, columns, height_ratios=heights).flat
    for number, (axes, (quantity, panel)) in enumerate(zip(places, panels, strict=True)):
        _draw(axes, run, summary, quantity, panel, letter=f"({ascii_lowercase[number % 26]}) ")
    text = " ".join(filter(None, [*SPREADS.values(), plugin, about])) if caption else ""
    yield "paper_figure", finish(combined, text, 4, terms)


def describe(run: Run, summary: pd.DataFrame) -> str:
    """The part of a caption that says what was run."""
    settings = run.settings
    trials = trial_counts(summary)
    text = f"Scenario “{settings['scenario']}” ({scenario_words(settings)});"
    text += f" {trials} trials at each N."
    if capped := short_subsamples(run):
        text += f" At N ≤ {max(capped)}, k is cut to fit the smallest subsamples."
    if missing_trials(summary).any():
        text += " Some estimates failed or were not finite, and are left out: see notes.txt."
    return text


def _draw(
    axes: Axes, run: Run, summary: pd.DataFrame, quantity: str, panel: str, letter: str
) -> None:
    name, symbol = names_of(quantity)
    if quantity not in set(summary["quantity"]):
        axes.text(0.5, 0.5, f"{letter}No chosen estimator gives {symbol}.", ha="center")
        axes.set_axis_off()
    elif panel == "estimates":
        estimates_panel(axes, summary, quantity, own=own_looks(run.settings))
        axes.set_title(f"{letter}Estimates of {name}")
        if axes.figure.bbox_inches.width < SINGLE_WIDTH:  # type: ignore[union-attr]
            axes.set_ylabel("Mean")
    else:
        mse_panel(axes, summary, quantity, own=own_looks(run.settings))
        axes.set_title(f"{letter}MSE of the estimates of {symbol}")


def _plugin_sentence(summary: pd.DataFrame, signs: pd.DataFrame | None) -> str:
    if not summary["estimator"].isin(PLUGINS).any():
        return ""
    text = "A plug-in's curve is the absolute value of its estimate, as in the toolbox ITE."
    if signs is None:
        return text
    shares = signs.groupby("estimator")["negative_share"].mean().fillna(0).map(percent)
    return (
        f"{text} The estimate itself is negative in {shares['plugin']} of the trials in the order"
        f" (f0, f1), and in {shares['plugin_reversed']} in the order (f1, f0)."
    )
