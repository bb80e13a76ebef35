"""Which sample each row of a table is in, and whether the samples are periods of time."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.dates import LEAST_DATED, is_numbered_date, is_written_date, read_dates
from knndiv._data.tables.identifiers import name_words
from knndiv._data.tables.levels import GAP, Levels, find_levels
from knndiv._data.tables.parsing import flat, read_labels
from knndiv._data.tables.spelling import is_placeholder, spell
from knndiv._data.tables.vectors import as_objects
from knndiv._errors import InputError, OptionError
from knndiv._many.model import MOST_COMPARISONS
from knndiv._many.reading.periods import UNITS, period_name, period_numbers, read_days
from knndiv._messages import Remarks
from knndiv._text import count, listing, quote

_TIME_WORDS = {*UNITS, "period", "wave"}
_MOST_SPELLINGS = 20  # of a label
_QUARTER_OR_WEEK = re.compile(r"(\d{4})[- ]?[QW](\d\d?)", re.IGNORECASE)


@dataclass(frozen=True)
class Labelling:
    labels: list[Hashable]  # of the samples, in order
    codes: np.ndarray  # each row's index into `labels`, or GAP
    are_periods: bool
    unit: str | None = None  # of periods that were cut from dates
    times: np.ndarray | None = None  # of each row, in days, if the labels are dates


def label_rows(cells: Cells, column: str, every: str | None, remarks: Remarks) -> Labelling:
    """Sort rows into samples by the `cells` of the column `by`, which were read as labels."""
    cells = flat(cells)
    is_dates = cells.declared == "date" or is_written_date(cells) or is_numbered_date(column, cells)
    days = read_days(cells, column) if is_dates or every else np.full(len(cells.numbers), np.nan)
    is_filled, is_dated = ~cells.missing, ~np.isnan(days)
    if is_dated.any() and is_dated.sum() >= LEAST_DATED * is_filled.sum():
        if (is_filled & ~is_dated).any():
            is_filled &= ~cells.by_word(is_placeholder, False)
        if len(strays := np.flatnonzero(is_filled & ~is_dated)):
            cell = cells.by_word(str, "")[strays[0]] or spell(cells.numbers[strays[0]])
            raise InputError(
                f"Column {quote(column)} holds dates, but not in {count(len(strays), 'row')}, such "
                f"as {quote(cell)}. Correct those cells, or empty them to leave their rows out."
            )
        labelling = _by_period(days, every, column) if every else _by_date(days, cells, column)
        dates = read_dates(cells, column)
        labelling = replace(labelling, times=dates.days(day_first=True in dates.orders))
    else:
        # NA may be North America. As a sample of its own it does no harm if it is not.
        cells = cells.with_na_as_word() if cells.tally else cells
        is_filled = ~cells.missing
        check_count(len(np.unique(cells.numbers)) + len(cells.tally), _MOST_SPELLINGS)
        labelling = _by_level(find_levels(cells), column, every, remarks)
    check_count(len(labelling.labels))
    if unlabelled := int(np.sum(~is_filled)):
        remarks.note("rows_without_sample", rows=count(unlabelled, "row"), column=quote(column))
    return labelling


def time_order(labels: Sequence[Hashable]) -> list[int] | None:
    """The positions of the labels from the earliest on, or None unless all of them name times."""
    matches = [_QUARTER_OR_WEEK.fullmatch(str(label)) for label in labels]
    times: list[Any] = [tuple(map(int, match.groups())) for match in matches if match]
    if len(times) < len(labels):
        cells = flat(read_labels(as_objects(labels)))
        if not (cells.declared == "date" or is_written_date(cells) or is_numbered_date("", cells)):
            return None
        try:
            times = read_days(cells, column="").tolist()
        except InputError:
            return None
        if np.isnan(times).any():
            return None
    return sorted(range(len(labels)), key=times.__getitem__)


def check_count(labels: int, spellings: int = 1) -> None:
    """Refuse before anything is made for each of what may be a million ids."""
    if labels > spellings * (MOST_COMPARISONS + 1):
        raise OptionError(
            "There are {samples:,} samples, and at most {most} comparisons are made. Keep fewer "
            "samples, or give `by` a column with fewer values.",
            samples=labels,
            most=MOST_COMPARISONS,
        )


def _by_period(days: np.ndarray, every: str, column: str) -> Labelling:
    """Every period from the first to the last, with those that have no rows."""
    numbers = period_numbers(days, every)
    first, last = int(np.nanmin(numbers)), int(np.nanmax(numbers))
    if last - first > MOST_COMPARISONS:
        raise OptionError(
            "{column} spans {periods:,} {unit}s, from {first} to {last}, and at most {most} "
            "comparisons are made. Give `every` a longer period, or keep a shorter span of dates.",
            column=quote(column),
            periods=last - first + 1,
            unit=every,
            first=period_name(first, every),
            last=period_name(last, every),
            most=MOST_COMPARISONS,
        )
    labels: list[Hashable] = [period_name(number, every) for number in range(first, last + 1)]
    codes = np.nan_to_num(numbers - first, nan=GAP).astype(int)
    return Labelling(labels, codes, are_periods=True, unit=every)


def _by_date(days: np.ndarray, cells: Cells, column: str) -> Labelling:
    """Without `every`, each date that occurs is a period, as with monthly snapshots."""
    is_dated = ~np.isnan(days)
    distinct, index = np.unique(days[is_dated], return_inverse=True)
    written = cells.take(is_dated)
    spellings = len(written.tally) + len(np.unique(written.numbers[written.is_number]))
    if spellings > len(distinct) or len(distinct) > MOST_COMPARISONS + 1:
        raise OptionError(
            "{column} holds {count:,} different times. Say how long a period is, as with "
            "`every=month`.",
            column=quote(column),
            count=spellings,
        )
    starts_month = period_numbers(distinct - 1, "month") < period_numbers(distinct, "month")
    unit = "month" if starts_month.all() else "day"
    labels: list[Hashable] = [period_name(int(n), unit) for n in period_numbers(distinct, unit)]
    codes = np.full(len(days), GAP)
    codes[is_dated] = index
    return Labelling(labels, codes, are_periods=True, unit=unit)


def _by_level(levels: Levels, column: str, every: str | None, remarks: Remarks) -> Labelling:
    """A sample for each label. Whole numbers under a name such as "month" are periods."""
    if merged := levels.describe_merged():
        remarks.note("merged_labels", spellings=merged)
    labels = [
        _as_given(name, key) for name, (_, key) in zip(levels.names, levels.keys, strict=True)
    ]
    are_whole = all(isinstance(key, int | float) and key % 1 == 0 for _, key in levels.keys)
    # Both "month" and "week_number" count, but not "day_of_week" or "delay_days".
    words = [word for word in name_words(column) if word not in ("number", "no", "num", "index")]
    unit = words[-1] if words and words[-1] in _TIME_WORDS and "of" not in words else None
    if labels and are_whole and unit and every in (None, unit):
        return Labelling(labels, levels.codes, are_periods=True)
    if every is not None:
        raise OptionError(
            "`every` needs dates, such as 2024-01-31, but {column} holds {cells}. Give `by` a "
            "column of dates, or leave `every` out to take each value for a sample.",
            column=quote(column),
            cells=listing(map(quote, levels.names), 3) or "nothing",
        )
    if not labels or (order := time_order(labels)) is None:
        return Labelling(labels, levels.codes, are_periods=False)
    # The code of a gap is −1, which picks what is appended.
    codes = np.append(np.argsort(order), GAP)[levels.codes]
    return Labelling([labels[index] for index in order], codes, are_periods=True)


def _as_given(name: str, key: float | str) -> Hashable:
    """A label that is a number stays one, so that results can be joined to the user's table."""
    if isinstance(key, str) or name not in (spell(key), str(key)):
        return name
    return int(key) if float(key).is_integer() else key
