"""The labels of a file that is being read, and how many rows each has."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.tables.containers import as_table
from knndiv._data.tables.dates import read_dates
from knndiv._data.tables.vectors import as_objects
from knndiv._errors import InputError
from knndiv._many.model import MOST_COMPARISONS
from knndiv._many.reading.labels import label_rows
from knndiv._many.reading.periods import calendar_days, period_numbers
from knndiv._messages import Remarks
from knndiv._text import quote
from knndiv.cli.reading.model import File
from knndiv.cli.splitting.by_label import Label, class_names

# It takes several spellings to tell which mean the same, so the first ones are all drawn from.
_FEW_SPELLINGS = 40
_MOST_SPELLINGS = 1_000_000
# A month has 13 strata if its dates are written as 01/02/2024.
_MOST_STRATA = 13 * MOST_COMPARISONS


class Strata:
    """Leaves it to the end to say which strata are one sample.

    A stratum is a label as it is spelled. For a date it is a pair of periods, with the day read
    first and with the month read first, since only a later row may show which is right.
    """

    def __init__(self, column: str, classes: Sequence[str] | None, every: str | None) -> None:
        """`classes` are those of --classes, and None with --by."""
        self.column, self._classes, self._every = column, classes, every
        self.counts = np.empty(0, int)
        self._numbers: dict[Hashable, int] = {}
        self._examples: list[Any] = []  # a cell of each stratum
        self._is_wanted = np.empty(0, bool)

    def add(self, file: File) -> np.ndarray:
        """Count the rows of a batch. Return the stratum of each, or −1 if it is not wanted."""
        if self.column not in file.positions:
            return np.full(file.table.length, -1)
        position = file.position(self.column)
        values = keys = file.table.column(position)
        if self._every:
            dates = read_dates(file.table.labels(position), self.column)
            one, other = (
                period_numbers(calendar_days(dates, o), self._every) for o in (True, False)
            )
            periods = np.nan_to_num(one, nan=-1e6) + 1j * np.nan_to_num(other, nan=-1e6)
            # A cell that is no date may be a label, such as the 3 of a column "month".
            is_undated = np.isnan(one) & np.isnan(other)
            keys = periods.astype(object) if is_undated.any() else periods
            keys[is_undated] = np.asarray(values[is_undated], keys.dtype)
        codes, distinct = factorise(keys, self.column)
        known, firsts = len(self._numbers), np.unique(codes, return_index=True)[1][-len(distinct) :]
        numbers = [self._numbers.setdefault(key, len(self._numbers)) for key in distinct]
        new = [first for first, number in zip(firsts, numbers, strict=False) if number >= known]
        self._examples += pd.Series(values[np.array(new, int)]).tolist()
        self._is_wanted = np.append(self._is_wanted, self._are_wanted(known, file))

        # The code of a gap is −1, which picks what is appended.
        strata = np.array([*numbers, -1])[codes]
        counts = np.bincount(strata + 1, minlength=len(self._numbers) + 1)[1:]
        counts[:known] += self.counts
        self.counts = counts
        return np.where(np.append(self._is_wanted, False)[strata], strata, -1)

    def samples(self, file: File) -> tuple[list[str], np.ndarray]:
        """The names of the samples, and the sample of each stratum, or −1. It may refuse."""
        if self._classes is None:
            labelling = label_rows(self._cells(0), self.column, self._every, Remarks())
            return list(map(str, labelling.labels)), labelling.codes
        label = Label(self.column, self._cells(0), self.counts)
        (first, in_first), (second, in_second) = label.two_classes(self._classes, file)
        return [first, second], np.select([in_first, in_second], [0, 1], -1)

    def _cells(self, start: int) -> Any:
        return as_table(pd.Series(as_objects(self._examples[start:])).infer_objects(), "").labels(0)

    def _are_wanted(self, start: int, file: File) -> np.ndarray:
        """For the strata from `start` on. Too many are refused."""
        total, column = len(self._examples), quote(self.column)
        if self._classes is None and total > _MOST_STRATA:
            cure = "Give --every a longer period." if self._every else "For dates, add --every."
            raise InputError(f"--by {column} makes more than {MOST_COMPARISONS} samples. {cure}")
        if self._classes is None or total <= _FEW_SPELLINGS or start == total:
            return np.ones(total - start, bool)
        if not self._classes or total > _MOST_SPELLINGS:
            cure = "Give --label another." if self._classes else "Pick two with --classes A B."
            raise InputError(
                f"{file.name}: column {column} holds at least {total:,} labels. {cure}"
            )
        label = Label(self.column, self._cells(start))
        return np.any([label.find(name)[1] for name in class_names(self._classes)], axis=0)


def factorise(values: Any, column: str) -> tuple[np.ndarray, list[Any]]:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError as error:
        raise InputError(
            f"column {quote(column)} holds lists or objects, which cannot be labels or groups. "
            "Name a column of plain values."
        ) from error
    return codes, pd.Series(distinct).tolist()
