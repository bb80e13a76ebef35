"""The record of one look at a run that has a `precision`. Planning reads it without NumPy."""

import json
from pathlib import Path

from knndiv._files import write_text
from knndiv.experiments.runs import Counts, Run

# With fewer trials, a Monte Carlo error is itself too uncertain to stop by.
FIRST_TRIALS = 50


def first_counts(run: Run) -> Counts:
    return {n: min(cap, FIRST_TRIALS) for n, cap in run.counts.items()}


def write_look(path: str | Path, seen: Counts, wanted: Counts) -> None:
    write_text(path, json.dumps({"seen": seen, "wanted": wanted}))


def read_look(path: str | Path) -> tuple[Counts, Counts]:
    """The trials at each N that the look saw, and those that it asks for. Equal ones end it."""
    look = json.loads(Path(path).read_text())
    seen, wanted = ({int(n): count for n, count in look[key].items()} for key in ("seen", "wanted"))
    return seen, wanted
