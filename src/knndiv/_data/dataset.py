"""The samples, as every later stage sees them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from knndiv._data.schema.column import Column
from knndiv._data.schema.model import Schema
from knndiv._messages import Remark
from knndiv._text import DEFAULT_NAMES, listing

__all__ = ["Column", "Dataset"]


@dataclass(frozen=True)
class Dataset:
    """The rows and columns that are compared, and an account of those that are not.

    It holds any number of samples. An estimate needs two, which `pair` picks.
    """

    columns: list[Column]
    rows: tuple[np.ndarray, ...]  # for each sample, the position of each row in its table
    input_sizes: tuple[int, ...]  # the length of each table
    weights: np.ndarray | None = None  # positive and finite, on any scale in each sample
    groups: np.ndarray | None = None  # numbered from 0, in one numbering for all samples
    ordered: bool = False
    independent: bool = False  # the user says so, and no guard is asked
    # An id whose values are too few to be taken for the groups outright.
    possible_groups: Column | None = None
    times: np.ndarray | None = None  # of each row, where they may give another order than its own
    columns_left_out: dict[str, str] = field(default_factory=dict)  # the reason, by name
    notes: tuple[Remark, ...] = ()
    warnings: tuple[Remark, ...] = ()
    # For each sample, the positions of the rows that are not in `rows`, by reason.
    rows_left_out: tuple[dict[str, np.ndarray], ...] = field(default_factory=lambda: ({}, {}))
    schema: Schema = field(default_factory=Schema)  # reads further rows as these were read
    given: tuple[str, ...] = ()  # the input names of the columns that the comparison allows for
    names: tuple[str, ...] = DEFAULT_NAMES  # what reports call each sample

    @property
    def labels(self) -> np.ndarray:
        """The number of each row's sample: 0 for each row of x0, then 1 for each row of x1."""
        return np.repeat(np.arange(len(self.rows)), [len(rows) for rows in self.rows])

    @property
    def has_given(self) -> bool:
        """Whether any given column is left. One that is constant has been left out."""
        return any(column.input_name in self.given for column in self.columns)

    def pair(self, first: int | Sequence[int], second: int) -> Self:
        """The dataset of just two samples. Several in `first` are pooled, in that order."""
        firsts = list(first) if isinstance(first, Sequence) else [first]
        labels = self.labels
        taken = np.concatenate([np.flatnonzero(labels == each) for each in (*firsts, second)])
        rows, input_size, left_out = self._end_to_end(firsts)
        return replace(
            self._take(taken),
            rows=(rows, self.rows[second]),
            input_sizes=(input_size, self.input_sizes[second]),
            rows_left_out=(left_out, self.rows_left_out[second]),
            names=(listing([self.names[each] for each in firsts], 3), self.names[second]),
        )

    def in_time_order(self) -> Self:
        """The dataset with each sample's rows sorted by any `times`."""
        if self.times is None:
            return self
        order = np.lexsort((self.times, self.labels))
        ends = np.cumsum([len(rows) for rows in self.rows[:-1]])
        rows = np.split(np.concatenate(self.rows)[order], ends)
        return replace(self._take(order), rows=tuple(rows), times=None)

    def select(self, names: Collection[str]) -> Self:
        """The dataset of just the input columns with these names, and all of their parts."""
        columns = [column for column in self.columns if column.input_name in names]
        return replace(
            self,
            columns=columns,
            schema=self.schema.keep(columns),
            given=tuple(name for name in self.given if name in names),
        )

    def without(self, names: Collection[str]) -> Self:
        """The dataset of all input columns but those with these names."""
        return self.select({column.input_name for column in self.columns} - set(names))

    def _take(self, taken: np.ndarray) -> Self:
        """With all that goes by row taken at these positions. The caller sets `rows`."""
        groups, possible = self.groups, self.possible_groups
        return replace(
            self,
            columns=[column.take(taken) for column in self.columns],
            weights=None if self.weights is None else self.weights[taken],
            groups=None if groups is None else np.unique(groups[taken], return_inverse=True)[1],
            possible_groups=possible and possible.take(taken),
            times=None if self.times is None else self.times[taken],
        )

    def _end_to_end(self, samples: list[int]) -> tuple[np.ndarray, int, dict[str, np.ndarray]]:
        """The `rows`, `input_sizes` and `rows_left_out` of these tables, were they one."""
        rows, start = [], 0
        left_out: dict[str, list[np.ndarray]] = {}
        for sample in samples:
            rows.append(start + self.rows[sample])
            for reason, lost in self.rows_left_out[sample].items():
                left_out.setdefault(reason, []).append(start + lost)
            start += self.input_sizes[sample]
        joined = {reason: np.concatenate(parts) for reason, parts in left_out.items()}
        return np.concatenate(rows), start, joined
