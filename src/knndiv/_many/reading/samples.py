"""The arguments of `compare_many` → a table for each sample, and then one `Dataset` of them all."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.dataset import Dataset
from knndiv._data.inputs import read_samples
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.selection import MIN_ROWS, Header, TooFewRowsError
from knndiv._errors import InputError, OptionError
from knndiv._many.model import MOST_COMPARISONS
from knndiv._many.reading.labels import Labelling, label_rows, time_order
from knndiv._many.reading.periods import UNITS
from knndiv._messages import Remarks
from knndiv._text import count, quote, tidy

_BY_ROW = ("groups", "weights")  # the options that may be arrays


@dataclass(frozen=True)
class Samples:
    """The samples in order, before any cell of theirs is read."""

    labels: list[Hashable]  # as the user has them
    tables: list[Table]  # each under its label as text
    options: dict[str, Any]  # for `read_samples`; arrays are in a list, one for each sample
    are_periods: bool
    unit: str | None = None  # of periods that were cut from dates

    @property
    def names(self) -> list[str]:
        return [table.name for table in self.tables]

    @property
    def large_enough(self) -> list[int]:
        return [index for index, table in enumerate(self.tables) if table.length >= MIN_ROWS]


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


def read_usable(samples: Samples) -> tuple[Dataset, list[int]]:
    """Read the samples through one schema. Return also which of them had enough rows to be read."""
    usable = samples.large_enough
    while len(usable) >= 2:
        options = dict(samples.options)
        for option in _BY_ROW:
            if isinstance(options[option], list):
                options[option] = [options[option][index] for index in usable]
        tables = {samples.tables[index].name: samples.tables[index] for index in usable}
        try:
            return read_samples(tables, **options), usable
        except TooFewRowsError as error:
            # Gaps or weights of 0 have cost a sample its rows.
            if len(usable) == 2:
                raise
            usable = [index for index in usable if samples.tables[index].name != error.sample]
    raise InputError(
        f"Only {len(usable)} of the {count(len(samples.tables), 'sample')} can be compared: it "
        f"takes two samples of at least {MIN_ROWS} rows. Bring more rows, or make larger samples."
    )


def _from_mapping(samples: Mapping[Hashable, Any], options: dict[str, Any]) -> Samples:
    given = list(samples)
    _check_count(len(given))
    order = time_order(given) if given else None
    labels = given if order is None else [given[index] for index in order]
    tables = [
        replace(as_table(samples[label], name), name=name)
        for label, name in zip(labels, _names(labels), strict=True)
    ]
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
        position = list(table.names).index(label)
        labelling = label_rows(
            table.column(position), str(label), every, remarks, table.parsed.get(label)
        )
        options = _by_name(options, header, without=label)
        table = _without_column(table, position)
    else:
        column = str(getattr(by, "name", None) or "by")
        labelling = label_rows(_row_values(by, table, "by", remarks), column, every, remarks)
    _check_count(len(labelling.labels))

    members = _members(labelling)
    for option in _BY_ROW:
        if options[option] is not None and not header.is_name(options[option]):
            values = _row_values(options[option], table, option, remarks)
            options[option] = [values[rows] for rows in members]
    # Each column is fetched from the user's table once, and not once for each sample.
    table = replace(table, column=cache(table.column))
    names = _names(labelling.labels)
    tables = [_take(table, rows, name) for rows, name in zip(members, names, strict=True)]
    return Samples(labelling.labels, tables, options, labelling.are_periods, labelling.unit)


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


def _row_values(given: Any, table: Table, option: str, remarks: Remarks) -> Any:
    values = as_table(given, option).aligned_with(table, remarks)
    if (values.length, len(values.names)) != (table.length, 1):
        raise InputError(
            f"{option} must be one column's name, or have one value for each of the "
            f"{count(table.length, 'row')} of the table."
        )
    return values.column(0)


def _members(labelling: Labelling) -> list[np.ndarray]:
    """The rows of each sample, in the table's order."""
    order = np.argsort(labelling.codes, kind="stable")
    starts = np.searchsorted(labelling.codes[order], np.arange(len(labelling.labels)))
    return np.split(order, starts)[1:]


def _without_column(table: Table, position: int) -> Table:
    kept = [index for index in range(len(table.names)) if index != position]
    names = [table.names[index] for index in kept]
    return replace(table, names=names, column=lambda j: table.column(kept[j]), floats=None)


def _take(table: Table, rows: np.ndarray, name: str) -> Table:
    return replace(
        table,
        name=name,
        length=len(rows),
        column=lambda position: table.column(position)[rows],
        # So that a message about a cell gives its row in the whole table.
        row_labels=pd.Index(rows) if table.row_labels is None else table.row_labels[rows],
        floats=None,
        parsed={label: cells.take(rows) for label, cells in table.parsed.items()},
    )


def _names(labels: Iterable[Hashable]) -> list[str]:
    names: dict[str, None] = {}
    for label in labels:
        name = tidy(str(label)) or repr(label)
        if name in names:
            raise InputError(f"Two samples are named {quote(name)}. Give each its own name.")
        names[name] = None
    return list(names)


def _check_count(samples: int) -> None:
    """Refuse before a table is made for each of what may be a million ids."""
    if samples > MOST_COMPARISONS + 1:
        raise OptionError(
            "There are {samples:,} samples, and at most {most} comparisons are made. Keep fewer "
            "samples, or give `by` a column with fewer values.",
            samples=samples,
            most=MOST_COMPARISONS,
        )
