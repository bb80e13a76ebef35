"""The file of --rows: the input rows as they were written, each with its log ratio."""

import csv
import re
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.tables.containers import Table
from knndiv._data.tables.spelling import looks_like_number
from knndiv.cli.splitting.choosing import TwoTables

_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def format_rows(split: TwoTables, log_ratios: tuple[np.ndarray, np.ndarray]) -> bytes:
    """A row that was not compared has no log ratio, and one of neither sample no sample either."""
    taken = {name for table in split.inputs for name in map(str, table.names)}
    sample, row, log_ratio = (_free_name(name, taken) for name in ("sample", "row", "log_ratio"))
    tables = [_as_texts(table) for table in split.inputs]
    added = [pd.DataFrame({sample: "", row: t.index, log_ratio: np.nan}, t.index) for t in tables]
    for side, (rows, ratios) in enumerate(zip(split.source.rows, log_ratios, strict=True)):
        own = added[side % len(added)]
        own.loc[rows, sample], own.loc[rows, log_ratio] = str(side), ratios.round(6)
    whole = pd.concat([pd.concat(tables), pd.concat(added)], axis=1).rename(columns=_as_text)
    # Every cell is quoted, so that a spreadsheet with another separator cannot split one.
    text = whole.to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\r\n")
    # Excel takes a file for UTF-8 only if it has a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def _as_texts(table: Table) -> pd.DataFrame:
    """Objects, so that whole numbers stay whole beside the gaps of the other file."""
    columns = {
        name: np.frompyfunc(_as_text, 1, 1)(pd.Series(table.column(position)).to_numpy(object))
        for position, name in enumerate(table.names)
    }
    return pd.DataFrame(columns, table.row_labels, dtype=object)


def _as_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running the cell as a formula (OWASP's advice)."""
    if isinstance(cell, bytes):
        cell = cell.decode("utf-8", "backslashreplace")
    if not isinstance(cell, str):
        return cell
    # A terminal would obey these if the file were printed.
    cell = _CONTROL.sub(lambda found: ascii(found[0])[1:-1], cell)
    if not cell.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return cell
    return cell if looks_like_number(cell) else f"'{cell}"


def _free_name(name: str, taken: set[str]) -> str:
    return _free_name(f"knndiv_{name}", taken) if name in taken else name
