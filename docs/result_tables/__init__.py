"""The tables of the docs, a module for each topic. `@table` names one after its function."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from knndiv.experiments.scoring.tables import read_table

ROOT = Path(__file__).parents[2]
SYMBOLS = {"r1": "R1", "hellinger2": "H²", "total_variation": "TV", "kl": "KL"}
TABLES: dict[str, Callable[[], pd.DataFrame]] = {}


def table(function: Callable[[], pd.DataFrame]) -> Callable[[], pd.DataFrame]:
    TABLES[function.__name__] = function
    return function


def result(name: str) -> pd.DataFrame:
    return read_table(ROOT / "results" / f"{name}.csv")


def grid(
    rows: pd.DataFrame, index: list[str], columns: list[str], cell: str, is_full: bool = True
) -> pd.DataFrame:
    """A cross-table in order of first appearance. `cell` is a format string over the columns.

    A combination that has no row is NaN, or blank if the table is not meant to be full.
    """
    cells: dict[tuple[str, ...], dict[str, str]] = {}
    for row in _records(rows):
        heading = " ".join(str(row[name]) for name in columns)
        cells.setdefault(tuple(row[name] for name in index), {})[heading] = cell.format(**row)
    lines = pd.DataFrame(dict(zip(index, key, strict=True)) | line for key, line in cells.items())
    return lines if is_full else lines.fillna("")


def listing(rows: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """One line for each row. `columns` maps a heading to a format string."""
    return pd.DataFrame(
        [{k: v.format(**row) for k, v in columns.items()} for row in _records(rows)]
    )


def _records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    # A mean's last bit differs between versions of pandas, and must not decide a rounding.
    return rows.round(12).replace({"quantity": SYMBOLS}).to_dict("records")
