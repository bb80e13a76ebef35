"""The paper's claims, each as a rule on the trials.

A rule is a set of margins, all of which the claim says are positive. It holds if each is more
than three Monte Carlo errors above zero, fails if any is that far below, and is otherwise
inconclusive.

1. For R1, the mean over N of |bias| is smaller for λ = 0.1 than raw, and for λ = 1 than λ = 0.1.
2. For R1, the slope of log MSE on log N is steeper for both ensembles than for raw. Part of
   λ = 1's slope comes from a worse start.
3. For H², the mean over N of |bias| is smaller for both ensembles than for raw. Sizes where we cut
   k are left out, since that is our choice.
4. For H², λ = 0.1 has the lower MSE at the smallest N, and λ = 1 at the largest.
5. At the smallest N the plug-in's |bias| is over twice each ensemble's. It moves further in the
   truth's direction than they do. It does not cross in the lower half of the sizes, and moves on in
   the upper half.
6. For H², the median over N of log(plug-in's MSE / the better ensemble's) is positive. Claims 11
   and 12 say the same of λ = 0.1 and of λ = 1, since this one picks the better afterwards.
7. For R1 at the smallest N, the variance with the exact weights is over ten times the raw MSE.

With fewer than 30 trials, every claim is inconclusive.
"""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.bootstrap import (
    Moments,
    Replicated,
    log_log_slope,
    value_and_error,
)
from knndiv.experiments.scoring.notes import short_subsamples
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.experiment import relaxed_name
from workflow.plots.captions import contest_terms
from workflow.plots.panels import MSE_BARS, mse_panel
from workflow.plots.paper import paper_figures
from workflow.plots.style import finish, own_looks, plain, save

DECISIVE_ERRORS = 3
# With fewer trials than this, the Monte Carlo error is itself too uncertain to judge by.
FEWEST_TRIALS = 30
MUCH_LARGER_BIAS = 2
UNUSABLE_VARIANCE = 10

Margins = dict[str, Replicated]


@dataclass(frozen=True)
class Reading:
    """A run's results, and which estimator plays each part in the paper's sentences."""

    moments: Moments
    low: str  # the ensemble with the smallest λ
    high: str  # the one with the largest
    plugin: str
    capped_sizes: tuple[int, ...] = ()  # where our own rule for k > M is at work

    @classmethod
    def from_run(cls, run: Run, moments: Moments) -> "Reading":
        lambdas = run.settings["lambdas"]
        if len(lambdas) < 2:
            raise ValueError(f"readings.{run.entry} has one λ. The claims compare two: add one.")
        if run.settings["plugin_k"] is None:
            raise ValueError(f"readings.{run.entry} has no plug-in to judge: set plugin_k.")
        low, high = relaxed_name(min(lambdas)), relaxed_name(max(lambdas))
        return cls(moments, low, high, run.settings["judged_plugin"], (*short_subsamples(run),))


def ensembles_cut_r1_bias(reading: Reading) -> Margins:
    raw, low, high = (
        np.abs(reading.moments.bias("r1", estimator)).mean(axis=1)
        for estimator in ("raw", reading.low, reading.high)
    )
    return {
        f"mean |bias| of raw − {reading.low}": raw - low,
        f"mean |bias| of {reading.low} − {reading.high}": low - high,
    }


def mse_falls_faster(reading: Reading) -> Margins:
    def slope(estimator: str) -> Replicated:
        return log_log_slope(reading.moments.sizes, reading.moments.mse("r1", estimator))

    return {
        f"MSE slope of raw − {estimator}": slope("raw") - slope(estimator)
        for estimator in (reading.low, reading.high)
    }


def gain_carries_over(reading: Reading) -> Margins:
    uncapped = ~np.isin(reading.moments.sizes, reading.capped_sizes)

    def bias(estimator: str) -> Replicated:
        sizes = np.abs(reading.moments.bias("hellinger2", estimator))[:, uncapped]
        return sizes.sum(axis=1) / (uncapped.sum() or np.nan)

    return {
        f"mean |bias| of raw − {estimator}": bias("raw") - bias(estimator)
        for estimator in (reading.low, reading.high)
    }


def best_lambda_grows(reading: Reading) -> Margins:
    moments, low, high = reading.moments, reading.low, reading.high
    gap = moments.mse("hellinger2", high) - moments.mse("hellinger2", low)
    return {
        f"MSE of {high} − {low} at N = {moments.sizes[0]}": gap[:, 0],
        f"MSE of {low} − {high} at N = {moments.sizes[-1]}": -gap[:, -1],
    }


def plugin_crosses_late(reading: Reading) -> Margins:
    def starting_positive(estimator: str) -> Replicated:
        bias = reading.moments.bias("hellinger2", estimator)
        return bias * np.sign(bias[0, 0])

    sizes = reading.moments.sizes
    plugin = starting_positive(reading.plugin)
    ensembles = np.array([starting_positive(reading.low), starting_positive(reading.high)])
    lower_half = (len(sizes) + 1) // 2
    return {
        f"|bias| of {reading.plugin} − {MUCH_LARGER_BIAS} × the ensembles' at N = {sizes[0]}": (
            plugin[:, 0] - MUCH_LARGER_BIAS * ensembles[:, :, 0].max(axis=0)
        ),
        "its move towards the truth − the ensembles'": (
            plugin[:, 0] - plugin[:, -1] - (ensembles[:, :, 0] - ensembles[:, :, -1]).max(axis=0)
        ),
        f"its least distance from crossing up to N = {sizes[lower_half - 1]}": (
            plugin[:, :lower_half].min(axis=1)
        ),
        f"its further move by N = {sizes[-1]}": plugin[:, lower_half - 1] - plugin[:, -1],
    }


def method_beats_plugin(reading: Reading) -> Margins:
    """The better λ is picked at each N afterwards, which favours the paper."""
    low, high = (reading.moments.mse("hellinger2", name) for name in (reading.low, reading.high))
    return _beats_plugin(reading, np.minimum(low, high), "the better ensemble's")


def low_lambda_beats_plugin(reading: Reading) -> Margins:
    return _beats_plugin(reading, reading.moments.mse("hellinger2", reading.low), reading.low)


def high_lambda_beats_plugin(reading: Reading) -> Margins:
    return _beats_plugin(reading, reading.moments.mse("hellinger2", reading.high), reading.high)


def _beats_plugin(reading: Reading, mse: Replicated, name: str) -> Margins:
    advantage = np.median(np.log(reading.moments.mse("hellinger2", reading.plugin) / mse), axis=1)
    return {f"median over N of log(MSE of {reading.plugin} / {name})": advantage}


def exact_weights_are_unusable(reading: Reading) -> Margins:
    moments = reading.moments
    ratio = moments.variance("r1", "ensemble_exact")[:, 0] / moments.mse("r1", "raw")[:, 0]
    name = f"variance of ensemble_exact / MSE of raw at N = {moments.sizes[0]}"
    return {f"{name}, less {UNUSABLE_VARIANCE}": ratio - UNUSABLE_VARIANCE}


# In a statement, {low} and {high} stand for the two λ that its rule compares.
# dimension.py has the claims 8 to 10.
CLAIMS: dict[int, tuple[str, Callable[[Reading], Margins]]] = {
    1: ("The ensembles cut the bias of R1, and {high} cuts more", ensembles_cut_r1_bias),
    2: ("Their MSE falls faster with N than the raw estimate's", mse_falls_faster),
    3: ("The gain carries over to H²", gain_carries_over),
    4: ("{low} is better at small N, and {high} at large N", best_lambda_grows),
    5: ("The plug-in starts far off, moves faster, and crosses late", plugin_crosses_late),
    6: ("The method generally beats the plug-in", method_beats_plugin),
    7: ("The exact weights vary too much to be used at small N", exact_weights_are_unusable),
    11: ("{low} alone generally beats the plug-in", low_lambda_beats_plugin),
    12: ("{high} alone generally beats the plug-in", high_lambda_beats_plugin),
}


def judge(rule: Callable[[Reading], Margins], reading: Reading) -> tuple[str, str]:
    with np.errstate(divide="ignore", invalid="ignore"):
        return verdict(rule(reading), reading.moments.trials)


def verdict(replicated: Margins, trials: int) -> tuple[str, str]:
    """The verdict, and its evidence: each margin ± its Monte Carlo error."""
    margins = {name: value_and_error(margin) for name, margin in replicated.items()}
    evidence = "; ".join(f"{name}: {m:.3g} ± {error:.2g}" for name, (m, error) in margins.items())
    if trials < FEWEST_TRIALS:
        return "inconclusive", f"fewer than {FEWEST_TRIALS} trials; {evidence}"
    if any(margin < -DECISIVE_ERRORS * error for margin, error in margins.values()):
        return "fails", evidence
    if all(margin > DECISIVE_ERRORS * error for margin, error in margins.values()):
        return "holds", evidence
    return "inconclusive", evidence


def _lambda_words(readings: Iterable[Reading]) -> dict[str, str]:
    """The values of the two λ, if all of the readings compare the same two."""
    pairs = {(reading.low, reading.high) for reading in readings}
    if len(pairs) != 1:
        return {"low": "The least λ", "high": "the greatest λ"}
    low, high = (name.replace("ensemble_", "λ = ") for name in pairs.pop())
    return {"low": low, "high": high}


def claims_table(runs: Iterable[tuple[Run, Moments]]) -> pd.DataFrame:
    readings = {run.entry: Reading.from_run(run, moments) for run, moments in runs}
    lambdas = _lambda_words(readings.values())
    rows = [
        (number, name, *judge(rule, reading), reading.moments.trials, statement.format(**lambdas))
        for number, (statement, rule) in CLAIMS.items()
        for name, reading in readings.items()
    ]
    columns = ["claim", "reading", "verdict", "evidence", "trials", "statement"]
    return pd.DataFrame(rows, columns=columns)


VERDICT_COLORS = {"holds": "#B9E2F8", "fails": "#F6C5A0", "inconclusive": "0.93"}
COLUMNS = 3
HEADING_WIDTH = 13  # letters


def verdict_figure(claims: pd.DataFrame, titles: Mapping[str, str] | None = None) -> Figure:
    """`titles` has the words for each reading, which is otherwise shown by its key."""
    statements, readings = list(claims["statement"].unique()), list(claims["reading"].unique())
    numbers = dict(zip(claims["statement"], claims["claim"], strict=True))
    figure = Figure(figsize=(3.9 + 0.85 * len(readings), 1.1 + 0.35 * len(statements)))
    axes = figure.subplots()
    for row in claims.itertuples():
        x, y = readings.index(row.reading), statements.index(row.statement)
        axes.bar(x, 0.9, 0.95, y - 0.45, color=VERDICT_COLORS[row.verdict])
        axes.text(x, y, row.verdict, ha="center", va="center", fontsize=7.5)
    headings = [
        textwrap.fill(plain((titles or {}).get(key, key)), HEADING_WIDTH) for key in readings
    ]
    axes.set_xticks(range(len(readings)), headings, fontsize=7.5)
    axes.set_yticks(range(len(statements)), [f"{each} ({numbers[each]})" for each in statements])
    axes.set(xlim=(-0.5, len(readings) - 0.5), ylim=(len(statements) - 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.grid(False)
    caption = (
        "The paper's claims (rows) under each reading of the paper (columns). A claim holds if all"
        " of its margins are over three Monte Carlo errors above zero, and fails if one is that far"
        " below. claims.csv has the margins."
    )
    return finish(figure, caption)


def readings_figure(runs: list[tuple[Run, pd.DataFrame]]) -> Figure:
    rows = math.ceil(len(runs) / COLUMNS)
    figure = Figure(figsize=(8.4, 0.8 + 2.5 * rows))
    for place, (run, summary) in enumerate(runs, start=1):
        axes = figure.add_subplot(rows, COLUMNS, place)
        estimator = summary["estimator"]
        other_plugin = estimator.str.startswith("plugin") & (
            estimator != run.settings["judged_plugin"]
        )
        shown = summary[~other_plugin & (estimator != "ensemble_exact")]
        mse_panel(axes, shown, "hellinger2", guide=False, own=own_looks(run.settings))
        axes.set_title(plain(run.title))
    caption = (
        "MSE of the squared Hellinger distance under each reading, beside the plug-in that the"
        f" reading is judged against. A plug-in's estimate is taken in absolute value."
        f" Each panel has its own vertical scale. {MSE_BARS}."
    )
    return finish(figure, caption, legend_columns=5, terms=contest_terms(runs))


def main(job: Any) -> None:
    claims, runs = claims_table(stored.moments(job.input)), stored.summaries(job.input)
    write_table(job.output.table, claims)
    titles = {run.entry: run.title for run, _ in runs}
    figures = {"claims": verdict_figure(claims, titles), "readings": readings_figure(runs)}
    for run, summary in runs:
        if run.entry == "small_shift":
            shown = summary[summary["estimator"] != "ensemble_exact"]
            figures["small_shift"] = dict(paper_figures(run, shown))["paper_figure"]
    save(figures, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
