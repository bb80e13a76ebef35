"""From a column of dates to calendar periods."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.schema.dates import _LAST_SHORT_YEAR
from knndiv._data.tables.cells import Cells, read_cells
from knndiv._data.tables.dates import is_numbered_date, shown_orders, to_days, written_dates
from knndiv._data.tables.spelling import spell
from knndiv._errors import InputError
from knndiv._text import quote

UNITS = ("day", "week", "month", "quarter", "year")

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_EPOCH = dt.date(1970, 1, 1)
_DAYS_AFTER_MONDAY = _EPOCH.weekday()
_FIRST_DAY, _LAST_DAY = (dt.date.min - _EPOCH).days, (dt.date.max - _EPOCH).days
_CLOCK = re.compile(r"(?<=\d),?[ tT]\d{1,2}:\d\d.*")
_SECONDS_A_DAY = 86400
# Unix times from 1973 to 5138, in seconds. A greater number is in a finer unit.
_LEAST_SECONDS, _MOST_SECONDS = 1e8, 1e11


@dataclass(frozen=True)
class Dates:
    """Whole days since 1970, with NaN for no date, under both ways to read 01/02/2024."""

    day_first: np.ndarray
    month_first: np.ndarray
    orders: frozenset[bool]  # whether the day was first, in the dates that showed it

    def days(self, column: str) -> np.ndarray:
        """The days by the order that the dates show. It is an error if they leave a doubt."""
        if len(self.orders) == 1:
            return self.day_first if True in self.orders else self.month_first
        if not np.array_equal(self.day_first, self.month_first, equal_nan=True):
            raise InputError(
                f"Column {quote(column)} does not show whether its dates have the day or the "
                "month first. Write them as 2024-01-31."
            )
        return self.day_first


def read_dates(values: Any, column: str) -> Dates:
    """Read the calendar day of each cell, by the clock in which it is written.

    The schema's reader of dates turns them into UTC, which would put the last evening of a month
    in New York into the next month.
    """
    cells = read_cells(_without_clock(values)).flat()
    if cells.declared == "date":
        days = np.floor(cells.numbers)
        typed = np.where((days >= _FIRST_DAY) & (days <= _LAST_DAY), days, np.nan)
    else:
        typed = _unix_days(cells, column)
    written = written_dates(cells) if cells.words or np.isnan(typed).all() else {}

    def read(day_first: bool) -> np.ndarray:
        if not written:
            return typed
        days = {cell: to_days(each, day_first, _LAST_SHORT_YEAR) for cell, each in written.items()}
        numbers, index = np.unique(cells.numbers, return_inverse=True)
        by_number = np.array([days.get(spell(number), np.nan) for number in numbers])[index]
        by_word = cells.by_word(lambda word: days.get(word, np.nan), np.nan)
        return np.floor(np.fmax(typed, np.where(cells.is_word, by_word, by_number)))

    return Dates(read(True), read(False), frozenset(shown_orders(written.values())))


def period_numbers(days: np.ndarray, unit: str) -> np.ndarray:
    """Number the period of each day, from 0 for that of 1 January 1970. NaN stays NaN."""
    if unit == "day":
        return days
    if unit == "week":
        return (days + _DAYS_AFTER_MONDAY) // 7
    months = np.nan_to_num(days).astype(int).astype("M8[D]").astype("M8[M]").astype(int)
    return np.where(np.isnan(days), np.nan, months // _MONTHS_IN[unit])


def period_name(number: int, unit: str) -> str:
    """The name of a period that `period_numbers` gave. Weeks are those of ISO 8601.

    >>> [period_name(1, unit) for unit in UNITS]
    ['1970-01-02', '1970-W02', '1970-02', '1970-Q2', '1971']
    """
    if unit == "day":
        return (_EPOCH + dt.timedelta(days=number)).isoformat()
    if unit == "week":
        monday = _EPOCH + dt.timedelta(days=7 * number - _DAYS_AFTER_MONDAY)
        year, week, _ = monday.isocalendar()
        return f"{year:04}-W{week:02}"
    years, month = divmod(number * _MONTHS_IN[unit], 12)
    within = {"month": f"-{month + 1:02}", "quarter": f"-Q{month // 3 + 1}", "year": ""}
    return f"{_EPOCH.year + years:04}{within[unit]}"


def _without_clock(values: Any) -> Any:
    """Drop zones, and written times of day. Few distinct cells are then left to be parsed."""
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        return values.tz_localize(None).to_numpy()
    if values.dtype.kind not in "OU" or isinstance(values.dtype, pd.PeriodDtype):
        return values

    def day_of(cell: Any) -> Any:
        if isinstance(cell, str):
            return _CLOCK.sub("", cell)
        return cell.date() if isinstance(cell, dt.datetime) and cell is not pd.NaT else cell

    return np.frompyfunc(day_of, 1, 1)(np.asarray(values, dtype=object))


def _unix_days(cells: Cells, column: str) -> np.ndarray:
    """The days of Unix times in seconds or a finer unit, if the column's name says it has times."""
    seconds = cells.numbers.astype(float)
    if not is_numbered_date(column, cells):
        return np.full(len(seconds), np.nan)
    for _ in ("milliseconds", "microseconds", "nanoseconds"):
        seconds = np.where(seconds >= _MOST_SECONDS, seconds / 1000, seconds)
    is_time = (seconds >= _LEAST_SECONDS) & (seconds < _MOST_SECONDS)
    return np.floor(np.where(is_time, seconds / _SECONDS_A_DAY, np.nan))
