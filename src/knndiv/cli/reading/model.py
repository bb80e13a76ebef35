"""What the steps of reading hand to one another.

A `Reader` yields `Batch`es of rows in the form that costs it least. Those that are kept become a
`Grid` of columns, and that a `File`, which holds the library's own `Table`.
"""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from knndiv._data.tables.containers import Table
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import shorten, tidy

NO_HEADER = 0
NO_ROWS = "it has no rows of data. Check that the export finished."
_BATCH_ROWS, _BATCH_CELLS = 2**17, 2**21

# Some rows of a text file or sheet as cells, by the number that an editor shows beside each.
Rows = dict[int, list[str]]


@dataclass(frozen=True)
class ReadOptions:
    """The flags that settle an ambiguous file. ``None`` asks for detection."""

    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    # From a file's names, the positions of the columns that will be used.
    wanted: Callable[[Sequence[str]], Sequence[int]] = lambda names: range(len(names))


@dataclass(frozen=True)
class Batch:
    rows: np.ndarray  # their numbers in the file
    records: Any  # lines, Arrow records or a DataFrame: anything with `take`

    def take(self, positions: np.ndarray) -> "Batch":
        return Batch(self.rows[positions], self.records.take(positions))


@dataclass(frozen=True)
class Grid:
    """Cells that are sorted into columns, but not yet read as numbers or words."""

    names: Sequence[str] | None
    columns: Sequence[Any]  # NumPy, pandas or Arrow arrays
    indexes: Sequence[str] = ()  # the names of those that were a pandas index
    decimal: str | None = "."  # None where the format does not fix the mark
    separator: str | None = None


class Reader(ABC):
    """A file that is read once, in batches, so that only the rows that are kept are converted."""

    width = 1  # the number of columns that are held, as far as it is known

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """Yield every row of data, in order."""

    @abstractmethod
    def grid(self, batches: Sequence[Batch]) -> Grid:
        """Sort the cells of these batches into columns."""


@dataclass(frozen=True)
class File:
    table: Table  # its row labels are the numbers of the rows in the file
    positions: dict[str, int]  # of each column in the file, from 1
    has_header: bool
    remarks: Remarks

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def hint(self) -> str:
        """A further line for an error, on why a name might not be found."""
        guesses = [each for each in self.remarks.notes if each.code == "code_page"]
        return "".join(f"\n{each}" for each in [*guesses, *self.remarks.warnings][:1])

    def position(self, name: str) -> int:
        """Of a column in the table, from 0."""
        return list(self.positions).index(name)


def batch_rows(width: int) -> int:
    """Return how many rows to read at a time: enough for speed, and some tens of megabytes."""
    return max(1, min(_BATCH_ROWS, _BATCH_CELLS // max(width, 1)))


def row_numbers(batches: Sequence[Batch]) -> np.ndarray:
    return np.concatenate([batch.rows for batch in batches])


@contextmanager
def library_errors(kind: str) -> Iterator[None]:
    """Turn whatever another library raises on a damaged file into a refusal."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    # These libraries promise no particular exception for a damaged file.
    except Exception as error:
        reason = shorten(tidy(str(error)), 120)
        raise InputError(f"it cannot be read as {kind} ({reason}). Save it again.") from error
