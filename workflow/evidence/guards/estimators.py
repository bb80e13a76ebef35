"""Which of the library's guards fire on a table. No guard needs a fit, so none is made."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.dataset import Column
from knndiv._data.diagnostics import diagnose
from knndiv._data.inputs import to_dataset
from knndiv._data.paired import to_paired
from knndiv._data.pool import pool_rows
from knndiv._information.doubts import find_giveaways, find_groups
from knndiv._information.sides import to_sides
from knndiv._messages import Remark
from knndiv.experiments.protocols import Answers, one_fit

# The codes of the warnings about how rows and columns belong together, by what they say.
KINDS = {
    "a column marks the subject": {"marks_subjects"},
    "one column tells the classes apart": {"gives_away"},
    "copies, or a left-out column that differs": {
        *("clumps", "leak", "repeated_rows", "shared_rows", "copied_pairs"),
        "left_out_differs",
    },
}
SERIAL_KINDS = {True: "runs in a category", False: "neighbours alike in a number"}


@one_fit
def guards(
    table: pd.DataFrame, is_second: np.ndarray, functionals: Sequence[str], rng: np.random.Generator
) -> Answers:
    """1 or 0: whether each function warns, and whether the first two give each kind of warning."""
    found = {
        "compare": _kinds_of(*_compare_warnings(table[~is_second], table[is_second])),
        "bayes_error": _paired_kinds(table, is_second, labelled=True),
        "mutual_information": _paired_kinds(table, rng.normal(3 * is_second), labelled=False),
    }
    kinds = found["compare"] | found["bayes_error"]
    by_function = {function: float(bool(own)) for function, own in found.items()}
    return by_function | {kind: float(kind in kinds) for kind in (*SERIAL_KINDS.values(), *KINDS)}


@one_fit
def input_warnings(
    x0: Any, x1: Any, functionals: Sequence[str], rng: np.random.Generator
) -> Answers:
    """1 or 0: whether `compare` warns of anything in the rows of two samples."""
    warnings, _ = _compare_warnings(x0, x1)
    return {"a warning": float(bool(warnings))}


def _compare_warnings(x0: Any, x1: Any) -> tuple[tuple[Remark, ...], list[Column]]:
    dataset = to_dataset(x0, x1)
    pool = pool_rows(dataset)
    diagnosis = diagnose(dataset, pool)
    signs = tuple(reading.sign for reading in diagnosis.readings)
    return dataset.warnings + pool.warnings + diagnosis.warnings + signs, dataset.columns


def _paired_kinds(table: pd.DataFrame, y: np.ndarray, labelled: bool) -> set[str]:
    paired = to_paired(table, y, None, None, None, labelled=labelled)
    sides = to_sides(paired, symmetric=not labelled)
    signs = tuple(sign for sign, _ in find_groups(sides))
    warnings = paired.warnings + sides.warnings + find_giveaways(sides) + signs
    return _kinds_of(warnings, paired.x)


def _kinds_of(warnings: tuple[Remark, ...], columns: list[Column]) -> set[str]:
    categories = {repr(column.name) for column in columns if column.kind == "category"}
    kinds = set()
    for warning in warnings:
        if warning.code == "serial_correlation":
            kinds.add(SERIAL_KINDS[warning.details["column"] in categories])
        kinds.update(kind for kind, codes in KINDS.items() if warning.code in codes)
    return kinds
