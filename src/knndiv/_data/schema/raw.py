"""One column of every sample, parsed, but not yet read as numbers, dates or categories."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.containers import Table
from knndiv._data.tables.dates import Dates, read_dates
from knndiv._data.tables.nested import part_name
from knndiv._data.tables.parsing import flat, read_part
from knndiv._data.tables.selection import Header
from knndiv._data.tables.spelling import is_placeholder
from knndiv._messages import Remarks
from knndiv._text import quote, row_listing


@dataclass(frozen=True)
class RawColumn:
    """Each tuple has an entry for each sample, or side."""

    label: Hashable  # what the tables call the column
    name: str  # what reports call it
    sides: tuple[Cells, ...]
    tables: tuple[Table, ...]
    rows: tuple[np.ndarray, ...]  # the position of each cell in its table
    row_keys: tuple[Callable[[], np.ndarray], ...]  # order a sample's rows by their content
    is_marked: bool = False  # `categories` names it
    path: tuple[Hashable, ...] = ()  # the positions and keys that lead to this part of a column
    whole: str | None = None  # the name of the column, if this is a part of it

    @classmethod
    def of_cells(cls, name: str, sides: Sequence[Cells]) -> "RawColumn":
        """A column that stands outside any table, such as an array of groups."""
        rows = tuple(np.arange(len(side.numbers)) for side in sides)
        return cls(name, name, tuple(sides), tables=(), rows=rows, row_keys=())

    @property
    def title(self) -> str:
        """The column's name in a sentence."""
        is_named = any(table.is_named for table in self.tables)
        return quote(self.name) if is_named else f"column {self.name}"

    @property
    def is_category(self) -> bool:
        """By its type, or by `categories`."""
        return self.is_marked or any(side.declared == "category" for side in self.sides)

    @property
    def labels(self) -> np.ndarray:
        """The number of each row's sample."""
        return np.repeat(np.arange(len(self.rows)), [len(rows) for rows in self.rows])

    @cached_property
    def tally(self) -> Counter[str]:
        """How often each word occurs in all samples."""
        tally: Counter[str] = Counter()
        for side in self.sides:
            tally.update(side.tally)
        return tally

    @cached_property
    def dates(self) -> list[Dates]:
        return [read_dates(side, self.name) for side in self.sides]

    @property
    def missing(self) -> np.ndarray:
        return np.concatenate([side.missing for side in self.sides])

    def part(self, key: Hashable) -> "RawColumn":
        """One position or field of a column of vectors or records."""
        return replace(
            self,
            name=part_name(self.name, key),
            sides=tuple(read_part(side, key) for side in self.sides),
            path=(*self.path, key),
            whole=self.whole or self.name,
        )

    def flat(self) -> "RawColumn":
        """The column with any nested cell taken whole, as a word."""
        if not any(side.nested for side in self.sides):
            return self
        return replace(self, sides=tuple(map(flat, self.sides)))

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        """A view of each sample's part of the values."""
        return np.split(values, np.cumsum([len(rows) for rows in self.rows[:-1]], dtype=int))

    def by_word(self, meaning: Callable[[str], Any], otherwise: Any) -> np.ndarray:
        """Give each row of every sample the meaning of its word."""
        return np.concatenate([side.by_word(meaning, otherwise) for side in self.sides])

    def warn_of_strays(self, strays: np.ndarray, kind: str, remarks: Remarks) -> None:
        """Name the rows whose cells hold something, and yet count as missing."""
        found: dict[str, list[Any]] = {}
        for table, rows, is_stray in zip(self.tables, self.rows, self.split(strays), strict=True):
            if is_stray.any():
                found.setdefault(table.file or table.name, []).extend(
                    table.row_names(rows[is_stray])
                )
        for file, names in found.items():
            remarks.warn(
                "stray_cells", file=file, column=self.title, kind=kind, rows=row_listing(names)
            )


def raw_columns(
    header: Header,
    labels: Sequence[Hashable],
    rows: Sequence[np.ndarray] | None = None,
    *,
    marked: Collection[Hashable] = (),
    usual_mark: str | None = None,
) -> list[RawColumn]:
    """Parse the columns with these labels in each of the header's tables, and keep these rows.

    Those that are `marked` are codes. `usual_mark` is the decimal mark, if a table shows none.
    """
    tables = header.tables
    rows = tuple(rows or (np.arange(table.length) for table in tables))

    def parse(label: Hashable, side: int) -> Cells:
        table, position = tables[side], header.positions(label)[side] or 0
        cells = table.labels(position) if label in marked else table.cells(position)
        cells = cells.with_mark(usual_mark)
        return cells.take(rows[side]) if len(rows[side]) < table.length else cells

    cells = [[parse(label, side) for label in labels] for side in range(len(tables))]
    row_keys = tuple(cache(partial(_row_keys, parsed)) for parsed in cells)
    return [
        RawColumn(
            label,
            header.name_of(label),
            sides=tuple(parsed[j] for parsed in cells),
            tables=tables,
            rows=rows,
            row_keys=row_keys,
            is_marked=label in marked,
        )
        for j, label in enumerate(labels)
    ]


def _row_keys(columns: list[Cells]) -> np.ndarray:
    """A number for each row of a table that depends on neither the order nor any name."""
    keys = np.zeros(len(columns[0].numbers), dtype=np.int64)
    for cells in columns:
        counts = {word: n for word, n in cells.tally.items() if not is_placeholder(word)}
        ranks = np.unique(cells.numbers, return_inverse=True)[1] + 1
        ranks += cells.by_word(lambda word, counts=counts: counts.get(word, 0), 0)  # type: ignore[misc]
        # One step of the generator of Park and Miller, so that unlike rows seldom share a sum.
        keys += ranks**2 * 48271 % (2**31 - 1)
    return keys
