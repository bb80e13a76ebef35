"""The samples that --by makes of a file that is being read, and how many rows each has."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.tables.containers import as_vector
from knndiv._errors import InputError
from knndiv._many.model import MOST_COMPARISONS
from knndiv._many.reading.labels import label_rows
from knndiv._many.reading.periods import period_numbers, read_dates
from knndiv._messages import Remarks
from knndiv._text import quote
from knndiv.cli.reading.model import Column

# A label may have a few spellings, and a month has 13 keys if its dates are written as 01/02/2024.
_MOST_SPELLINGS, _MOST_PERIOD_KEYS = 4 * MOST_COMPARISONS, 13 * MOST_COMPARISONS


class SampleTally:
    """Goes by keys, and leaves it to the end to say which keys are one sample.

    A key is a label as it is spelled. For a date it is a pair of periods, with the day read first
    and with the month read first, since only a later row may show which is right.
    """

    def __init__(self, column: Column, every: str | None) -> None:
        self.column, self._every = column, every
        self.counts: Counter[Hashable] = Counter()
        self._examples: dict[Hashable, Any] = {}  # a cell for each key

    def add(self, codes: np.ndarray, distinct: Any) -> Iterator[tuple[Hashable, np.ndarray]]:
        """Count a batch's cells. Yield each key, and which rows have it."""
        cells = pd.Series(distinct)
        key_codes, keys = pd.factorize(self._keys(cells))
        for code, first in zip(*np.unique(key_codes, return_index=True), strict=True):
            if code >= 0:
                self._examples.setdefault(keys[code], cells.iloc[first])
        if len(self._examples) > (_MOST_PERIOD_KEYS if self._every else _MOST_SPELLINGS):
            cure = "Give --every a longer period." if self._every else "For dates, add --every."
            raise InputError(
                f"--by {quote(self.column.name)} makes more than {MOST_COMPARISONS} samples. {cure}"
            )
        # The code of a gap is −1, which picks what is appended.
        by_row = np.append(key_codes, -1)[codes]
        for code in np.unique(by_row[by_row >= 0]):
            among = by_row == code
            self.counts[keys[code]] += int(among.sum())
            yield keys[code], among

    def classes(self) -> list[tuple[str, list[Hashable]]]:
        """Return the name and the keys of each sample, or refuse."""
        keys = list(self._examples)
        examples = as_vector(pd.Series(list(self._examples.values())))
        labelling = label_rows(examples, self.column.name, self._every, Remarks())
        return [
            (str(label), [keys[index] for index in np.flatnonzero(labelling.codes == code)])
            for code, label in enumerate(labelling.labels)
        ]

    def _keys(self, cells: pd.Series) -> pd.Series:
        if self._every is None:
            return cells
        dates = read_dates(as_vector(cells), self.column.name)
        day_first, month_first = (
            period_numbers(days, self._every) for days in (dates.day_first, dates.month_first)
        )
        # A cell that is no date may be a label, such as the 3 of a column "month".
        return pd.Series(
            [
                cell if np.isnan(one) and np.isnan(other) else f"periods {one} {other}"
                for cell, one, other in zip(cells, day_first, month_first, strict=True)
            ],
            dtype=object,
        )
