"""The paper's claims about dimension: their rules, the slopes, the bias, and where ensembles pay.

Each rule is for R1 at every d, over the five largest sizes. dimension_figures.py draws the tables.

8. The slope of the raw estimate's log MSE on log N is within a third of max(−4/d, −1).
9. The ensemble's slope is below −⅔.
10. A line through N^(1/3) times the ensemble's bias, against log N, heads towards 0. That gives
    the squared bias the tolerance of claim 9. We had seen the bias on the Betas when we wrote it.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from knndiv.experiments.runs import Run
from knndiv.experiments.schedule import column_count
from knndiv.experiments.scoring.bootstrap import (
    Moments,
    Replicated,
    log_log_slope,
    value_and_error,
    value_and_interval,
)
from knndiv.paper.settings import assumed_d
from workflow.studies.claims import Margins, verdict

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


def bias_falls_as_one_over_root_n(runs: Mapping[int, Moments], estimator: str) -> Margins:
    """The squared bias gets the tolerance of the MSE: N^(1/3) times the bias must not grow.

    A bias can be lost in its Monte Carlo error, so a line is fitted to it, and not to its log. This
    rule was written after the bias on the Betas had been seen.
    """
    margins = {}
    for d, moments in runs.items():
        sizes = moments.sizes[-FITTED_SIZES:]
        scaled = moments.bias("r1", estimator)[:, -FITTED_SIZES:] * sizes ** ((1 - TOLERANCE) / 2)
        doublings = np.log2(sizes) - np.log2(sizes).mean()
        growth = scaled @ doublings / (doublings @ doublings)
        margins[f"d = {d}"] = -np.copysign(1, scaled[0].mean()) * growth
    return margins


# All are judged on R1, for which the paper states them: H² also has the floor of the basis.
RAW_CLAIM = "The raw MSE falls as 1/N up to d = 4, and as N^(−4/d) above"
ENSEMBLE_CLAIM = "The ensemble's MSE falls as 1/N whatever the dimension"
BIAS_CLAIM = "The ensemble's bias falls as 1/√N whatever the dimension"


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


def bias_table(runs: Runs) -> pd.DataFrame:
    """The bias of R1 at each N. The theorem has √N times it bounded."""
    rows = []
    for cell, moments in _cells(runs):
        if cell["quantity"] == "r1":
            about = {key: cell[key] for key in ("run", "family", "d", "plain", "estimator")}
            for n, bias in zip(moments.sizes, moments.bias("r1", cell["estimator"]).T, strict=True):
                value, error = value_and_error(bias)
                scaled = {"root_n_bias": value * n**0.5, "root_n_bias_mcse": error * n**0.5}
                rows.append(about | {"n": n, "bias": value, "bias_mcse": error} | scaled)
    return pd.DataFrame(rows)


def claims_table(runs: Runs) -> pd.DataFrame:
    """Each family's verdicts, from its runs that are neither embedded nor told another d."""
    families: dict[tuple[str, str], dict[int, Moments]] = {}
    for cell, moments in _cells(runs):
        if cell["plain"] and cell["quantity"] == "r1" and "whitened" not in cell["estimator"]:
            by_d = families.setdefault((cell["family"], cell["estimator"]), {})
            if cell["d"] in by_d:
                raise ValueError(
                    f"dimension.{cell['run']} is a second {cell['family']} run with"
                    f" d = {cell['d']}. The claims take one for each d: set the other to null."
                )
            by_d[cell["d"]] = moments
    rows = []
    for (family, estimator), by_d in families.items():
        slopes = {d: late_slope(moments, "r1", estimator) for d, moments in by_d.items()}
        # Their numbers follow those of the claims about the paper's own experiment.
        if estimator == "raw":
            claims = [(8, RAW_CLAIM, raw_follows_its_rate(slopes))]
        else:
            claims = [
                (9, ENSEMBLE_CLAIM, ensemble_falls_as_one_over_n(slopes)),
                (10, BIAS_CLAIM, bias_falls_as_one_over_root_n(by_d, estimator)),
            ]
        trials = min(moments.trials for moments in by_d.values())
        for number, statement, margins in claims:
            rows.append((number, family, estimator, *verdict(margins, trials), trials, statement))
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
    if all(definition.get(side, {}).get("beta") == 0 for side in ("f0", "f1")):
        family = f"round_{family}"
    return {"run": run.entry, "family": family, **dimensions, "plain": plain}


def _cells(runs: Runs) -> Iterator[tuple[dict[str, Any], Moments]]:
    for run, moments in runs:
        for quantity in ("r1", "hellinger2"):
            for estimator in moments.estimators(quantity):
                if re.fullmatch(r"raw|ensemble_exact|(ensemble|whitened)_\d.*", estimator):
                    yield describe(run) | {"quantity": quantity, "estimator": estimator}, moments
