"""The tables of the docs, a module for each topic. `@table` names one after its function."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from knndiv.experiments._core.scoring.tables import read_table

ROOT = Path(__file__).parents[2]
SYMBOLS = {"r1": "R1", "hellinger2": "H²", "total_variation": "TV", "kl": "KL"}
TABLES: dict[str, Callable[[], pd.DataFrame]] = {}


def table(function: Callable[[], pd.DataFrame]) -> Callable[[], pd.DataFrame]:
    TABLES[function.__name__] = function
    return function


def result(name: str) -> pd.DataFrame:
    return read_table(ROOT / "results" / f"{name}.csv")


def grid(rows: pd.DataFrame, index: list[str], columns: list[str], cell: str) -> pd.DataFrame:
    """A cross-table in order of first appearance. `cell` is a format string over the columns."""
    rows = rows.replace({"quantity": SYMBOLS})
    cells: dict[tuple[str, ...], dict[str, str]] = {}
    for row in rows.to_dict("records"):
        heading = " ".join(str(row[name]) for name in columns)
        cells.setdefault(tuple(row[name] for name in index), {})[heading] = cell.format(**row)
    lines = [dict(zip(index, key, strict=True)) | line for key, line in cells.items()]
    return pd.DataFrame(lines).fillna("")


def listing(rows: pd.DataFrame, columns: dict[str, str]) -> pd.DataFrame:
    """One line for each row. `columns` maps a heading to a format string."""
    records = rows.replace({"quantity": SYMBOLS}).to_dict("records")
    return pd.DataFrame([{k: v.format(**row) for k, v in columns.items()} for row in records])
