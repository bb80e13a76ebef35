"""A column of dates, as days since 1970, with one order, century and set of zones."""

from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.schema.column import Column
from knndiv._data.schema.numbers import choose_offset, to_floats
from knndiv._data.schema.raw import RawColumn
from knndiv._data.tables.cells import NANOSECONDS_A_DAY
from knndiv._data.tables.dates import LAST_SHORT_YEAR, NO_ZONE, unclear_zones
from knndiv._data.tables.spelling import is_placeholder
from knndiv._errors import OptionError
from knndiv._messages import Remarks
from knndiv._text import quote

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# The chance that a row of the later sample is the earlier. Periods that share a seventh give this.
_MOST_REVERSED = 0.01


@dataclass(frozen=True)
class DateReader:
    offset: int  # in days; taken from every value, where floats would lose the nanoseconds
    orders: frozenset[bool]  # whether the day was first, in the dates that showed it
    last_short_year: int  # the last that a year of two digits can mean
    zones: frozenset[str]
    whole_days: bool = False  # the times of day are dropped

    def read(self, raw: RawColumn, remarks: Remarks) -> Column:
        values = self.days(raw, remarks)
        strays = ~raw.missing & np.isnan(values)
        if strays.any():
            raw.warn_of_strays(strays & ~raw.by_word(is_placeholder, False), "dates", remarks)
        return Column(raw.name, "date", values, offset=self.offset)

    def days(self, raw: RawColumn, remarks: Remarks) -> np.ndarray:
        """The days since 1970, less the offset; NaN for a cell that is no date."""
        values = to_floats(raw, self.offset, remarks, ticks=NANOSECONDS_A_DAY)
        self._check_zones(raw, remarks)
        for side, dates, part in zip(raw.sides, raw.dates, raw.split(values), strict=True):
            # A sample goes by the order of its own dates, and if they show none, by the column's.
            orders = dates.orders or self.orders
            if len(orders) != 1 and dates.depends_on_order:
                raise OptionError(
                    "Column {column} does not show whether {cell} has the day or the month first. "
                    "Write its dates as 2024-01-31, or leave it out of `columns`.",
                    column=raw.title,
                    cell=quote(side.words[int(dates.parts["may_swap"].argmax())]),
                )
            if side.declared != "date":
                part[:] = dates.days(True in orders, self.last_short_year) - self.offset
        return np.floor(values) if self.whole_days else values

    def _check_zones(self, raw: RawColumn, remarks: Remarks) -> None:
        zones = _zones(raw) | self.zones
        if unclear := unclear_zones(zones):
            raise OptionError(
                "Column {column} has times in the zone {zone}, which is unknown or ambiguous. "
                "Write an offset such as +01:00 in its place, or leave the column out of "
                "`columns`.",
                column=raw.title,
                zone=quote(min(unclear)),
            )
        if len(zones) > 1 and NO_ZONE in zones:
            remarks.warn("mixed_zones", column=raw.title)


@dataclass(frozen=True)
class CalendarReader:
    """The weekday or the hour of each date, by its own clock."""

    dates: DateReader
    part: str

    def read(self, raw: RawColumn, remarks: Remarks) -> Column:
        orders = [True in (each.orders or self.dates.orders) for each in raw.dates]
        days = np.concatenate(
            [
                each.days(day_first, self.dates.last_short_year, local=True)
                for each, day_first in zip(raw.dates, orders, strict=True)
            ]
        )
        if self.part == "hour":
            return Column(raw.name, "number", (days % 1 * 24).round(6))
        # 1 January 1970 was a Thursday.
        return Column(raw.name, "category", (np.floor(days) + 3) % 7, _WEEKDAYS)


def learn_dates(raw: RawColumn, remarks: Remarks) -> DateReader:
    reader = DateReader(
        offset=choose_offset(raw, ticks=NANOSECONDS_A_DAY),
        orders=frozenset(set[bool]().union(*(d.orders for d in raw.dates)) or _likely_order(raw)),
        last_short_year=_last_short_year(raw, remarks),
        zones=frozenset(_zones(raw)),
    )
    samples = [days[~np.isnan(days)] for days in raw.split(reader.days(raw, remarks))]
    if any(2 * np.count_nonzero(days % 1) > len(days) for days in samples):
        for side, days in enumerate(samples):
            if len(np.unique(days)) > 1 and not (days % 1).any():
                remarks.note("rounded", column=raw.title, side=side, grid="whole days")
                return replace(reader, whole_days=True)
    return reader


def are_apart_in_time(samples: list[np.ndarray]) -> bool:
    """Whether nearly all of the first sample comes before, or after, nearly all of another."""
    first, *others = (np.sort(days[~np.isnan(days)]) for days in samples)
    for other in others:
        if len(first) and len(other):
            # Ties count for neither, as two periods often share the day on which they meet.
            before = np.searchsorted(other, first, "left").mean() / len(other)
            after = 1 - np.searchsorted(other, first, "right").mean() / len(other)
            if min(before, after) <= _MOST_REVERSED and max(before, after) > 0.5:
                return True
    return False


def _likely_order(raw: RawColumn) -> set[bool]:
    """Where no date shows it: the order under which the samples share many more of their dates.

    Failing that, a part that is always 1 is the day, as in monthly data.
    """
    if not any(dates.depends_on_order for dates in raw.dates):
        return set()
    shared = {}
    for day_first in True, False:
        days = np.concatenate([np.unique(np.floor(each.days(day_first))) for each in raw.dates])
        days = days[~np.isnan(days)]
        shared[day_first] = len(days) - len(np.unique(days))
    parts = np.concatenate([each.parts[each.parts["may_swap"]] for each in raw.dates])
    by_sharing = {order for order in shared if shared[order] > 2 * shared[not order] + 1}
    return by_sharing or {name == "month" for name in ("month", "day") if (parts[name] == 1).all()}


def _zones(raw: RawColumn) -> set[str]:
    return set[str]().union(*(dates.zones for dates in raw.dates))


def _last_short_year(raw: RawColumn, remarks: Remarks) -> int:
    """The end of the century of two-digit years, moved to hold the years written in full."""
    if not any(dates.parts["is_short"].any() for dates in raw.dates):
        return LAST_SHORT_YEAR
    written = [each.parts["year"][~each.parts["is_short"]] for each in raw.dates]
    typed = [np.floor(1970 + each.numbered / 365.2425) for each in raw.dates]
    years = np.concatenate([*written, *typed])
    # 1900-01-01 and 9999-12-31 stand for "none".
    years = years[(years > 1900) & (years < 2099)]
    last = LAST_SHORT_YEAR
    if len(years):
        last = int(max(min(last, years.min() + 99), years.max()))
    remarks.note("century", column=raw.title, first=last - 99, last=last)
    if any(dates.lacks_days for dates in raw.dates):
        remarks.note("month_and_year", column=raw.title)
    return last
