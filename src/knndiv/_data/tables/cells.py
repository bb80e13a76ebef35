"""One column of one sample, parsed into numbers, words and gaps."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from knndiv._data.tables.nested import Nested

NO_WORD = -1
NANOSECONDS_A_DAY = 86400 * 10**9
# The fields that have a value for each row, and the value of a gap in each.
_BY_ROW = {
    "numbers": np.nan,
    "codes": NO_WORD,
    "integers": 0,
    "days_east": 0.0,
    "is_percent": False,
    "by_comma": np.nan,
}


@dataclass(frozen=True)
class Cells:
    numbers: np.ndarray  # of any real type; NaN where the cell is no number
    words: Sequence[str] = ()  # the distinct cells that are no numbers, such as "red" and "NA"
    codes: np.ndarray | None = None  # each row's index into `words`, or NO_WORD
    gap_words: frozenset[str] = frozenset()  # those of the words that mean a gap
    declared: Literal["category", "date"] | None = None  # a declared date's numbers are days
    # The exact numbers, or a date's nanoseconds, if floats cannot hold them; 0 where there is none.
    integers: np.ndarray | None = None
    days_east: np.ndarray | None = None  # of Greenwich, for dates that have a zone
    currencies: frozenset[str] = frozenset()
    is_percent: np.ndarray | None = None  # 5% is in `numbers` as 0.05
    mark: str | None = None  # the decimal mark that the text shows, or that was given
    # While the mark is in doubt: the numbers if it is a comma, and a cell that depends on it.
    by_comma: np.ndarray | None = None
    doubtful: str = ""
    nested: Nested | None = None  # vectors or records, which all count as one word

    @cached_property
    def is_number(self) -> np.ndarray:
        return ~np.isnan(self.numbers)

    @cached_property
    def tally(self) -> dict[str, int]:
        """How often each word occurs, but for those that mean a gap."""
        if self.codes is None:
            return {}
        counts = np.bincount(self.codes + 1, minlength=len(self.words) + 1)[1:].tolist()
        pairs = zip(self.words, counts, strict=True)
        return {word: count for word, count in pairs if count and word not in self.gap_words}

    @cached_property
    def is_word(self) -> np.ndarray:
        if self.codes is None:
            return np.zeros(len(self.numbers), bool)
        gaps = [self.words.index(word) for word in self.gap_words]
        return ~np.isin(self.codes, [NO_WORD, *gaps])

    @property
    def missing(self) -> np.ndarray:
        return ~(self.is_number | self.is_word)

    def by_word(self, meaning: Callable[[str], Any], otherwise: Any) -> np.ndarray:
        """Give each row the meaning of its word."""
        if self.codes is None:
            return np.full(len(self.numbers), otherwise)
        kind = object if isinstance(otherwise, str) else None
        return np.array([*map(meaning, self.words), otherwise], dtype=kind)[self.codes]

    def take(self, rows: np.ndarray | slice) -> Self:
        taken = {name: part[rows] for name, part in self._by_row().items()}
        return replace(self, nested=self.nested and self.nested.take(rows), **taken)

    def spread(self, index: np.ndarray) -> Self:
        """Give each row the cell at its index, and a gap for −1."""
        parts = self._by_row().items()
        filled: dict[str, Any] = {
            name: np.append(
                part, np.array(_BY_ROW[name], None if name == "numbers" else part.dtype)
            )
            for name, part in parts
        }
        return replace(self, **filled).take(index)

    def with_mark(self, mark: str | None) -> Self:
        """The cells as read with this decimal mark, unless they show their own."""
        if self.mark or not mark:
            return self
        numbers = self.by_comma if mark == "," and self.by_comma is not None else self.numbers
        return replace(self, numbers=numbers, mark=mark, by_comma=None, doubtful="")

    def with_na_as_word(self) -> Self:
        return replace(self, gap_words=self.gap_words - {"NA"})

    def _by_row(self) -> dict[str, Any]:
        return {name: part for name in _BY_ROW if (part := getattr(self, name)) is not None}
