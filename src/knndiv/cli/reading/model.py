"""What the steps of reading hand to one another."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

NO_HEADER = 0


@dataclass(frozen=True)
class ReadOptions:
    """The flags that settle an ambiguous file. ``None`` asks for detection."""

    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


# The non-empty rows of a text file or sheet, by the number that an editor shows beside each.
Rows = dict[int, list[Any]]


@dataclass(frozen=True)
class Grid:
    """Cells that are sorted into columns, but not yet read as numbers or words."""

    names: list[str] | None
    columns: list[np.ndarray]
    rows: np.ndarray
    index_positions: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Column:
    name: str
    position: int
    numbers: np.ndarray  # NaN where the cell is not a number
    words: np.ndarray  # "" where the cell is empty or written as a number
    missing: np.ndarray
    named: bool = True
    is_index: bool = False  # the file itself marks it as one
    signs: frozenset[str] = frozenset()  # "%" or currencies, and "" for bare numbers
    doubt: str = ""  # about the decimal mark; it matters only if the column is used
    point_is_likely: bool = False  # the doubt is slight

    @property
    def is_number(self) -> np.ndarray:
        return np.isfinite(self.numbers)

    @property
    def is_word(self) -> np.ndarray:
        return np.isnan(self.numbers) & ~self.missing

    def take(self, which: np.ndarray | slice) -> Self:
        return replace(
            self, numbers=self.numbers[which], words=self.words[which], missing=self.missing[which]
        )


@dataclass(frozen=True)
class Table:
    name: str
    columns: list[Column]
    rows: np.ndarray
    has_header: bool
    hints: list[str] = field(default_factory=list)  # why a name might not be found
