"""Values that go with each row of a table, such as its weight or its group."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.marks import point_is_likely, unknown_mark
from knndiv._data.tables.selection import Header
from knndiv._data.tables.spelling import spell
from knndiv._errors import InputError, OptionError
from knndiv._messages import Remarks
from knndiv._text import count, listing, quote


def one_column(given: Any, table: Table, name: str, remarks: Remarks) -> Table:
    """An array with a value for each row of the table, such as its weight, in the table's order."""
    values = as_table(given, name).aligned_with(table, remarks)
    if (values.length, len(values.names)) != (table.length, 1):
        raise InputError(
            f"{name} has {count(values.length * len(values.names), 'value')}, and {table.name} has "
            f"{count(table.length, 'row')}. Give a column's name, or one value for each row."
        )
    return values


def read_arrays(
    arrays: Any, tables: tuple[Table, ...], option: str, remarks: Remarks
) -> list[Cells | None]:
    """Read the arrays, one for each sample, that were given as `groups` or `weights`."""
    is_sequence = hasattr(arrays, "__len__") and not isinstance(arrays, dict)
    if not (is_sequence and len(arrays) == len(tables)) or any(
        each is not None and not hasattr(each, "__len__") for each in arrays
    ):
        several = "a pair of arrays" if len(tables) == 2 else f"{len(tables)} arrays"
        raise InputError(f"{option} must be a column's name, or {several}, one for a sample.")
    return [
        None
        if values is None
        else _read(one_column(values, table, f"{option}[{side}]", remarks), 0, option)
        for side, (values, table) in enumerate(zip(arrays, tables, strict=True))
    ]


def read_named(header: Header, label: Hashable, option: str) -> list[Cells | None]:
    """Read the column that was named as `groups` or `weights`; None for a table that lacks it."""
    return [
        None if position is None else _read(table, position, option)
        for table, position in zip(header.tables, header.positions(label), strict=True)
    ]


def _read(table: Table, position: int, option: str) -> Cells:
    if option == "groups":
        return table.labels(position)
    cells = table.cells(position)
    if cells.doubtful and not point_is_likely(cells, table):
        raise unknown_mark(cells, table, f"the {option}")
    return cells


def to_weights(
    sides: list[Cells | None], tables: tuple[Table, ...], remarks: Remarks
) -> list[np.ndarray]:
    weighted = [remarks.sample(side) for side, cells in enumerate(sides) if cells]
    if 0 < len(weighted) < len(sides):
        remarks.note("one_side_weighted", sample=listing(weighted))
    weights = []
    for cells, table in zip(sides, tables, strict=True):
        if cells is None:
            weights.append(np.ones(table.length))
            continue
        own = np.where(
            cells.is_word,
            cells.by_word(lambda w: {"true": 1, "false": 0}.get(w, np.nan), np.nan),
            cells.numbers,
        )
        bad = np.flatnonzero(~(np.isfinite(own) & (own >= 0)) | (cells.declared == "date"))
        if len(bad):
            row = bad[0]
            cell = cells.by_word(str, "")[row] or ("" if np.isnan(own[row]) else spell(own[row]))
            raise OptionError(
                "`weights` must be finite numbers, and not negative, but {sample} has {cell} in "
                "row {row}. Correct it, or give the row weight 0.",
                sample=table.file or table.name,
                cell=quote(cell) if cell else "none",
                row=table.row_names(bad)[0],
            )
        weights.append(own)
    return weights
