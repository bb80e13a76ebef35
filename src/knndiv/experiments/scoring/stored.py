"""Open the files of finished runs, for the rules that draw on them."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from knndiv.experiments.looks import read_look
from knndiv.experiments.runs import Counts, Run, group_of
from knndiv.experiments.scoring.bootstrap import Moments
from knndiv.experiments.scoring.summary import with_errors
from knndiv.experiments.scoring.tables import read_table

# `files` is a rule's input: parallel lists named settings, summary and estimates.


def counts(run: Run, files: Any) -> Counts:
    """The trials at each N: all of them, or as many as the `last_look` of a precision found."""
    return read_look(files.last_look[0])[0] if files.last_look else run.counts


def summaries(files: Any) -> list[tuple[Run, pd.DataFrame]]:
    return list(zip(map(Run.read, files.settings), map(read_table, files.summary), strict=True))


def errors(files: Any) -> Iterator[tuple[Run, pd.DataFrame]]:
    for (run, summary), path in zip(summaries(files), files.estimates, strict=True):
        yield run, with_errors(read_table(path), summary)


def moments(files: Any) -> Iterator[tuple[Run, Moments]]:
    for run, table in errors(files):
        yield run, Moments(table[table["quantity"].isin(["r1", "hellinger2"])])


def with_titles(run: Run, table: pd.DataFrame) -> pd.DataFrame:
    """A table of a run that lists its problems, with the `title` and `group` of each line's."""
    problems = run.settings["problems"]
    return table.assign(
        title=[problems[name].get("title", name) for name in table["scenario"]],
        group=[group_of(problems[name]) for name in table["scenario"]],
    )


def with_terms_of(runs: list[tuple[Run, pd.DataFrame]], table: pd.DataFrame) -> pd.DataFrame:
    """A study's table by `run`, with each line's `points` and `failed`, if its run has them."""
    keys = ["quantity", "estimator", "n"]
    terms = pd.concat(
        summary.filter([*keys, "points", "failed"]).assign(run=run.entry) for run, summary in runs
    )
    return table.merge(terms, how="left", on=["run", *keys])
