"""What the figures and the LaTeX table say about a run: its scenario, trials and contestants."""

import reprlib
from collections.abc import Sequence

import pandas as pd

from knndiv._text import tidy
from knndiv.experiments.runs import Run
from knndiv.experiments.schedule import column_count
from knndiv.paper.settings import PLUGINS, Settings, prior_of
from workflow.plots.style import label_of

SYMBOLS = {"mu": "μ", "beta": "β"}


def scenario_words(settings: Settings) -> str:
    """The distributions of a run, with their parameters.

    >>> sides = {"f0": {"mu": 0.0, "beta": 0.8}, "f1": {"scipy": "t", "df": 5}}
    >>> scenario_words({"definition": {"family": "gaussian", "d": 2, **sides}})
    'd = 2; f0: Gaussian, μ = 0, β = 0.8; f1: t, df = 5'
    """
    definition = settings["definition"]
    parts = [f"d = {definition['d']}"]
    if column_count(definition) != definition["d"]:
        parts[0] += f" in {column_count(definition)} columns"
    for name in "f0", "f1":
        side = dict(definition[name])
        source = side.pop("scipy", None) or side.pop("python", None)
        side.pop("files", None)
        values = [
            f"{key if source else SYMBOLS.get(key, key)} = "
            + (f"{value:.4g}" if isinstance(value, float) else reprlib.repr(value))
            for key, value in sorted(side.items(), key=lambda item: item[0] != "mu")
        ]
        parts.append(f"{name}: {', '.join([source or definition['family'].capitalize(), *values])}")
    if prior_of(settings) != 0.5:
        parts.append(f"a share {prior_of(settings):g} of the points from f1")
    return tidy("; ".join(parts))


def contest_terms(runs: Sequence[tuple[Run, pd.DataFrame]]) -> str:
    """How many points each method got and how many trials it failed, if any is not the paper's."""
    contests = [(run, summary) for run, summary in runs if "failed" in summary]
    if not contests:
        return ""
    return f"{_points_words(contests)} {failure_words(contests)}"


def _points_words(runs: Sequence[tuple[Run, pd.DataFrame]]) -> str:
    cells = pd.concat(summary for _, summary in runs)
    if "points" not in cells:
        return "Each method gets the same points."
    protocols = {run.settings["protocol"] for run, _ in runs}
    if protocols == {"split"}:
        return "Each method gets N points."
    text = "Each method gets 2N points"
    if cells["estimator"].isin(PLUGINS).any():
        text += ", but a k-NN plug-in that is not marked 2N gets N"
    return text + ("; where N is split, all get N." if "split" in protocols else ".")


def failure_words(runs: Sequence[tuple[Run, pd.DataFrame]]) -> str:
    parts = []
    for run, summary in runs:
        # A trial that fails for several quantities counts once.
        cells = summary.assign(planned=summary["trials"] + summary["failed"])
        counts = cells.groupby(["estimator", "scenario", "n"], sort=False)[
            ["failed", "planned"]
        ].max()
        parts.append(
            counts.rename(index=lambda name, run=run: label_of(name, run.settings), level=0)
        )
    totals = pd.concat(parts).groupby(level=0, sort=False).sum().query("failed > 0")
    said = [f"{tidy(row.Index)}, {row.failed} of {row.planned}" for row in totals.itertuples()]
    text = f"Failed trials: {'; '.join(said)}." if said else "No trial failed."
    silent = {
        tidy(label_of(name, run.settings)): None
        for run, summary in runs
        for name in run.settings.get("estimators", {})
        if name not in set(summary["estimator"])
    }
    if silent:
        return f"{text.replace('No trial', 'No trial shown')} No estimate from {', '.join(silent)}."
    return text


def chosen(summary: pd.DataFrame, estimators: Sequence[str] | None) -> pd.DataFrame:
    """The rows of the config's `figure.estimators`, in that order, or else all."""
    if estimators is None:
        return summary
    known = list(summary["estimator"].unique())
    for name in estimators:
        if name not in known:
            raise ValueError(
                f"figure.estimators has {name!r}, which the summary lacks."
                f" It has: {', '.join(known)}."
            )
    return pd.concat(summary[summary["estimator"] == name] for name in estimators)


def trial_counts(summary: pd.DataFrame) -> str:
    """The trials at each N, such as "1000", or "50 to 800" where a precision set them."""
    counts = summary.groupby("n")["trials"].max()
    return f"{counts.min()} to {counts.max()}" if counts.nunique() > 1 else str(counts.max())


def missing_trials(summary: pd.DataFrame) -> pd.Series:
    """For each row, how many fewer trials it rests on than the fullest row at its N."""
    return summary.groupby("n")["trials"].transform("max") - summary["trials"]
