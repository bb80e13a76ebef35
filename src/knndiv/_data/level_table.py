"""What was learned of each level of a category, and which levels a stored model may know."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from knndiv._storing import FEWEST_ROWS, storable

FEW_LEVELS = 12  # a category with no more gets an indicator for each, and is stored whole


def may_be_stored(counts: np.ndarray) -> np.ndarray:
    """By level, given its number of rows. Among many levels, a rare one may name a person."""
    return counts >= (1 if np.count_nonzero(counts) <= FEW_LEVELS else FEWEST_ROWS)


@storable("level_table")
@dataclass(frozen=True)
class LevelTable:
    """Looks up an entry for each code. A code that it does not have gets the last entry."""

    codes: np.ndarray  # rising
    counts: np.ndarray  # of the rows that had each
    entries: np.ndarray  # one for each code, and one more

    @classmethod
    def of(cls, fitted_codes: np.ndarray, entries: np.ndarray, other: np.ndarray | float) -> Self:
        """`entries` are by code, from 0 to the greatest of `fitted_codes`, which are by row."""
        last = np.full((1, *entries.shape[1:]), other, entries.dtype)
        return cls(
            np.arange(len(entries)), np.bincount(fitted_codes), np.concatenate([entries, last])
        )

    def __call__(self, codes: np.ndarray) -> np.ndarray:
        places = np.searchsorted(self.codes, codes)
        is_known = np.append(self.codes, -1)[places] == codes
        return self.entries[np.where(is_known, places, -1)]

    def without_rows(self) -> Self:
        kept = may_be_stored(self.counts)
        return type(self)(self.codes[kept], self.counts[kept], self.entries[np.append(kept, True)])
