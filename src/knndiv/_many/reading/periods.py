"""From a column of dates to calendar periods."""

import datetime as dt

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.dates import Dates, read_dates
from knndiv._errors import InputError
from knndiv._text import quote

UNITS = ("day", "week", "month", "quarter", "year")

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_EPOCH = dt.date(1970, 1, 1)
_DAYS_AFTER_MONDAY = _EPOCH.weekday()
_FIRST_DAY, _LAST_DAY = (dt.date.min - _EPOCH).days, (dt.date.max - _EPOCH).days


def calendar_days(dates: Dates, day_first: bool) -> np.ndarray:
    """Each row's day by its own clock. In UTC, a month in New York would lose its last evening."""
    days = np.floor(dates.days(day_first, local=True))
    return np.where((days >= _FIRST_DAY) & (days <= _LAST_DAY), days, np.nan)


def read_days(cells: Cells, column: str) -> np.ndarray:
    """The calendar days by the order that the dates show. It is an error if they leave a doubt."""
    dates = read_dates(cells, column)
    if len(dates.orders) != 1 and dates.depends_on_order:
        raise InputError(
            f"Column {quote(column)} does not show whether its dates have the day or the month "
            "first. Write them as 2024-01-31."
        )
    return calendar_days(dates, day_first=True in dates.orders)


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
