"""The arguments of `compare_many` → a table for each sample, and the `Dataset` of any of them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.dataset import Dataset
from knndiv._data.inputs import read_samples
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.rows import one_column
from knndiv._data.tables.selection import MIN_ROWS, Header, TooFewRowsError
from knndiv._errors import InputError, OptionError
from knndiv._many.reading.labels import Labelling, check_count, label_rows, time_order
from knndiv._many.reading.periods import UNITS
from knndiv._messages import Remarks
from knndiv._text import quote, tidy

_BY_ROW = ("groups", "weights")  # the options that may be arrays


@dataclass(frozen=True)
class Samples:
    """The samples in order, before any cell of theirs is read."""

    labels: list[Hashable]  # as the user has them
    tables: list[Table]  # each under its label as text
    options: dict[str, Any]  # for `read_samples`; arrays are in a list, one for each sample
    are_periods: bool
    unit: str | None = None  # of periods that were cut from dates
    times: list[np.ndarray] | None = None  # of each sample's rows, if `by` holds dates

    @property
    def names(self) -> list[str]:
        return [table.name for table in self.tables]

    def read(self, chosen: Sequence[int]) -> Dataset:
        """Read the samples at these positions. The others have no say in how that is done."""
        options = dict(self.options)
        for option in _BY_ROW:
            if isinstance(options[option], list):
                options[option] = [options[option][index] for index in chosen]
        dataset = read_samples({self.tables[j].name: self.tables[j] for j in chosen}, **options)
        if self.times is None:
            return dataset
        times = [self.times[j][rows] for j, rows in zip(chosen, dataset.rows, strict=True)]
        return replace(dataset, times=np.concatenate(times))

    def usable_rows(self) -> list[int]:
        """The rows that each sample keeps, once gaps or weights of 0 have cost it theirs."""
        sizes = [table.length for table in self.tables]
        if self.options["weights"] is None and not self.options["complete_rows"]:
            return sizes
        for index, size in enumerate(sizes):
            try:
                sizes[index] = len(self.read([index]).rows[0])
            except TooFewRowsError:
                sizes[index] = min(size, MIN_ROWS - 1)
            except InputError:
                pass  # each of its comparisons will give the reason
        return sizes


def find_samples(
    samples: Any, by: Any, every: str | None, options: dict[str, Any], remarks: Remarks
) -> Samples:
    """The arguments are those of `compare_many`. `options` are those that `read_samples` takes."""
    if every is not None and every not in UNITS:
        raise InputError(f"every must be one of {', '.join(map(repr, UNITS))}, not {every!r}.")
    if by is not None:
        return _cut_table(as_table(samples, "the table"), by, every, options, remarks)
    if every is not None:
        raise OptionError("`every` goes with `by`, which names the column of dates.")
    if isinstance(samples, list | tuple):
        samples = dict(enumerate(samples))
    if not isinstance(samples, Mapping):
        raise InputError(
            "samples must map names to tables, as in {'north': a, 'south': b}. For one table, "
            "say with by= which column tells the samples apart."
        )
    return _from_mapping(samples, options)


def _from_mapping(samples: Mapping[Hashable, Any], options: dict[str, Any]) -> Samples:
    given = list(samples)
    check_count(len(given))
    order = time_order(given) if given else None
    labels = given if order is None else [given[index] for index in order]
    tables = []
    for label, name in zip(labels, _names(labels), strict=True):
        table = as_table(samples[label], name)
        # Taking rows copies them, so a comparison that is made again does not see later changes.
        tables.append(table.take(np.arange(table.length), name))
    options = dict(options)
    for option in _BY_ROW:
        arrays = options[option]
        if arrays is None or not tables or Header((tables[0],)).is_name(arrays):
            continue
        if not isinstance(arrays, Mapping) and len(arrays) == len(given):
            arrays = dict(zip(given, arrays, strict=True))
        if not isinstance(arrays, Mapping) or not set(arrays) <= set(given):
            raise InputError(
                f"{option} must be a column's name, or map the names of the samples to arrays."
            )
        options[option] = [arrays.get(label) for label in labels]
    return Samples(labels, tables, options, are_periods=order is not None)


def _cut_table(
    table: Table, by: Any, every: str | None, options: dict[str, Any], remarks: Remarks
) -> Samples:
    options, header = dict(options), Header((table,))
    if header.is_name(by):
        label = header.find(by, "by")
        column, cells = str(label), table.labels(list(table.names).index(label))
        options = _by_name(options, header, without=label)
        table = table.select({name: name for name in table.names if name != label})
    else:
        column = str(getattr(by, "name", None) or "by")
        cells = one_column(by, table, "by", remarks).labels(0)
    labelling = label_rows(cells, column, every, remarks)

    members = _members(labelling)
    for option in _BY_ROW:
        if options[option] is not None and not header.is_name(options[option]):
            values = one_column(options[option], table, option, remarks).column(0)
            options[option] = [values[rows] for rows in members]
    if table.row_labels is None:
        # So that a message about a cell gives its row in the whole table.
        table = replace(table, row_labels=pd.RangeIndex(table.length))
    names = _names(labelling.labels)
    tables = [table.take(rows, name) for rows, name in zip(members, names, strict=True)]
    times = None if labelling.times is None else [labelling.times[rows] for rows in members]
    return Samples(labelling.labels, tables, options, labelling.are_periods, labelling.unit, times)


def _by_name(options: dict[str, Any], header: Header, without: Hashable) -> dict[str, Any]:
    """Name the columns that the options give by position, since one is about to be taken out."""
    named = dict(options)
    for option in (*_BY_ROW, "given", "columns", "categories"):
        given = options.get(option)
        if given is None or (option in _BY_ROW and not header.is_name(given)):
            continue
        found = header.find_all([given] if option in _BY_ROW else given, option)
        if without in found and option not in ("columns", "categories"):
            raise OptionError(
                "{column} is both `by` and `" + option + "`. Give them different columns.",
                column=quote(str(without)),
            )
        kept = [label for label in found if label != without]
        named[option] = kept[0] if option in _BY_ROW else kept
    return named


def _members(labelling: Labelling) -> list[np.ndarray]:
    """The rows of each sample, in the table's order."""
    order = np.argsort(labelling.codes, kind="stable")
    starts = np.searchsorted(labelling.codes[order], np.arange(len(labelling.labels)))
    return np.split(order, starts)[1:]


def _names(labels: Iterable[Hashable]) -> list[str]:
    names: dict[str, None] = {}
    for label in labels:
        name = tidy(str(label)) or repr(label)
        if name in names:
            raise InputError(f"Two samples are named {quote(name)}. Give each its own name.")
        names[name] = None
    return list(names)
