"""Ask each problem of a run for its true values."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pandas as pd

from knndiv.experiments.protocols import Truth
from knndiv.experiments.running.problems import build_problem
from knndiv.experiments.scoring.summary import Truths

COLUMNS = ["scenario", "quantity", "truth", "error"]


def truth_table(question: Mapping[str, Any]) -> pd.DataFrame:
    """The answers to a run's `truth_question`, each with the standard error of its computation."""
    rows = []
    for name, asked in question["problems"].items():
        # No truth depends on the protocol.
        problem = build_problem(asked["definition"], protocol="held_out")
        for quantity, truth in problem.truths(asked["quantities"]).items():
            value, error = truth if isinstance(truth, Truth) else Truth(truth)
            rows.append((name, quantity, float(value), float(error)))
    return pd.DataFrame(rows, columns=COLUMNS)


def by_scenario(table: pd.DataFrame) -> Truths:
    """The values of a `truth_table`, by scenario and then by quantity."""
    truths: dict[str, dict[str, float]] = defaultdict(dict)
    for row in table.itertuples():
        truths[row.scenario][row.quantity] = row.truth
    return truths
