"""Numbers such as 1,234, whose decimal mark their own table does not show."""

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.containers import Table
from knndiv._errors import InputError, OptionError
from knndiv._text import quote

# The two readings are a thousand times apart. Another sample settles the mark if its numbers are
# within this factor of one of them.
_CLOSE = 10


def settle_marks(sides: list[Cells], tables: tuple[Table, ...], title: str) -> list[Cells]:
    """Read one column of each table by the mark that the other tables bear out, or refuse."""
    if not any(side.doubtful for side in sides):
        return sides
    known = typical_size(np.concatenate([[], *(s.numbers for s in sides if not s.doubtful)]))
    settled = []
    for side, table in zip(sides, tables, strict=True):
        if side.by_comma is not None:
            readings = {".": side.numbers, ",": side.by_comma}
            ratios = {mark: typical_size(each) / known for mark, each in readings.items()}
            mark = next((m for m, ratio in ratios.items() if 1 / _CLOSE < ratio < _CLOSE), None)
            if point_is_likely(side, table):
                # 1.234 beside 1234 may just as well be kilograms beside grams.
                mark = None if mark == "," else "."
            if mark is None:
                raise unknown_mark(side, table, f"column {title.removeprefix('column ')}")
            side = side.with_mark(mark)
        settled.append(side)
    return settled


def typical_size(numbers: np.ndarray) -> float:
    """The median size of the numbers other than 0; NaN if there are none."""
    sizes = abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return float(np.median(sizes)) if len(sizes) else np.nan


def point_is_likely(cells: Cells, table: Table) -> bool:
    """Three decimals are how programs print. Thousands come with semicolons, or beside hundreds."""
    bare = cells.numbers[cells.numbers == cells.by_comma]
    has_hundreds = table.separator != "," and (np.isfinite(bare) & (abs(bare) >= 100)).any()
    return "," not in cells.doubtful and table.separator != ";" and not has_hundreds


def unknown_mark(cells: Cells, table: Table, column: str) -> InputError:
    rows = np.flatnonzero(cells.is_number & (cells.numbers != cells.by_comma))
    place = "".join(f" in row {row}" for row in table.row_names(rows[:1]))
    cure = "Add --decimal point or --decimal comma." if table.file else "Convert it to numbers."
    return OptionError(
        "{table}: a cell such as {cell}{place} of {column} depends on the decimal mark, which "
        "nothing shows. {cure}",
        table=table.file or table.name,
        cell=quote(cells.doubtful),
        place=place,
        column=column,
        cure=cure,
    )
