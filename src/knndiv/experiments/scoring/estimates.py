"""Turn stored trials into tables: of each trial's estimates, of its failures, and of time taken."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from knndiv.experiments.design import Design
from knndiv.experiments.runs import Counts, Run
from knndiv.experiments.schedule import batch_path
from knndiv.experiments.trial_file import Arrays, read_batch
from knndiv.functionals import NAMED
from knndiv.paper.experiment import estimates

# Columns of results, by (estimator, quantity).
Series = dict[tuple[str, str], Arrays]


def estimate_table(run: Run, counts: Counts | None = None) -> pd.DataFrame:
    """A row for each trial's estimate of each quantity. One that failed or is missing is NaN."""
    counts, parts = counts or run.counts, []
    for design in run.designs:
        by_size = {n: _series(run, n, load_trials(run, design, n, counts)) for n in counts}
        # An estimator that failed throughout at one N still has its rows there.
        cells = dict.fromkeys(cell for series in by_size.values() for cell in series)
        for n, series in by_size.items():
            for estimator, quantity in cells:
                cell = {"scenario": design.scenario, "quantity": quantity, "estimator": estimator}
                columns = {"estimate": np.nan, **series.get((estimator, quantity), {})}
                parts.append(pd.DataFrame({**cell, "n": n, "trial": range(counts[n]), **columns}))
    if not parts:
        raise ValueError(f"No estimator of {run.name} gave a result. See its failures.csv.")
    return pd.concat(parts, ignore_index=True)


def trial_log(run: Run, counts: Counts | None = None) -> pd.DataFrame:
    """A row for each trial of each estimator and stage, with its `seconds` and its `error`."""
    counts, parts = counts or run.counts, []
    for design in run.designs:
        name = design.estimator.get("name", design.kind)
        for n, trials in counts.items():
            arrays = load_trials(run, design, n, counts)
            columns = {"seconds": arrays.get("seconds", np.nan), "error": arrays.get("error", "")}
            cell = {"scenario": design.scenario, "estimator": name, "n": n}
            parts.append(pd.DataFrame({**cell, "trial": range(trials), **columns}))
    return pd.concat(parts, ignore_index=True)


def failure_table(log: pd.DataFrame) -> pd.DataFrame:
    """The failed trials of a `trial_log`. The scenario is named where a run has several."""
    columns = ["estimator", "n", "trial", "error"]
    if log["scenario"].nunique() > 1:
        columns.insert(0, "scenario")
    return log.loc[log["error"] != "", columns]


def timing_table(log: pd.DataFrame) -> pd.DataFrame:
    """The seconds of one trial, over the trials of a `trial_log` that did not fail."""
    seconds = log["seconds"].where(log["error"] == "")
    cells = seconds.groupby([log["scenario"], log["estimator"], log["n"]], sort=False)
    times = cells.agg(trials="count", median_seconds="median", mean_seconds="mean")
    return times.reset_index()


def load_trials(run: Run, design: Design, n: int, counts: Counts | None = None) -> Arrays:
    """The run's trials in order, so that nothing later depends on how they were batched."""
    plan = run.batches(design, n, counts=counts)
    batches = [read_batch(batch_path(design, n, trials), design, n, trials) for trials in plan]
    examples = {name: array for batch in batches for name, array in batch.items()}
    wanted = counts[n] if counts else run.settings["trials"]
    arrays = {}
    for name, example in sorted(examples.items()):
        # A batch lacks a result if all of its trials failed, and an older one lacks the times.
        filler = "" if name == "error" else np.nan
        parts = [
            batch[name] if name in batch else np.full((len(trials), *example.shape[1:]), filler)
            for batch, trials in zip(batches, plan, strict=True)
        ]
        arrays[name] = np.concatenate(parts)[:wanted]
    return arrays


def _series(run: Run, n: int, arrays: Arrays) -> Series:
    series: Series = {}
    for estimator, quantity, column, values in _columns(run.settings, n, arrays):
        series.setdefault((estimator, quantity), {})[column] = values
    return series


def _columns(settings: Any, n: int, arrays: Arrays) -> Iterator[tuple[str, str, str, np.ndarray]]:
    if "definition" in settings:
        for estimator, quantity, values in estimates(settings, n, arrays):
            yield estimator, quantity, "estimate", values
    # An estimator's trials store finished results, named estimator/quantity/column.
    for name, values in arrays.items():
        if name.count("/") == 2:
            estimator, quantity, column = name.split("/")
            # In the studies of the tool, ours and the peers keep to the range, and so must all.
            if "problems" in settings and quantity in NAMED and column == "estimate":
                values = in_range(quantity, values)
            yield estimator, quantity, column, values


def in_range(functional: str, values: np.ndarray) -> np.ndarray:
    """The nearest possible values. With many classes, the Bayes error can be over ½.

    >>> values = np.array([-0.1, 0.7, 1.2])
    >>> in_range("hellinger2", values).tolist(), in_range("bayes_error", values).tolist()
    ([0.0, 0.7, 1.0], [0.0, 0.7, 1.0])
    """
    return np.clip(values, *((0, 1) if functional == "bayes_error" else NAMED[functional].bounds))
