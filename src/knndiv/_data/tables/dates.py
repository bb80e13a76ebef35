"""The one parser of dates: from typed, written or numbered cells to days since 1970.

A general parser guesses anew for each cell, and swaps day and month in silence. Here the cells are
only taken apart. The caller settles the order, the century and the zones for the whole column.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from knndiv._data.tables.cells import NANOSECONDS_A_DAY, NO_WORD, Cells
from knndiv._data.tables.identifiers import name_words
from knndiv._data.tables.spelling import is_placeholder, unquote

LAST_SHORT_YEAR = 2029  # as in Excel
LEAST_DATED = 0.8  # of the filled cells, in a column of dates
LEAST_NUMBERED_DATE = 1000
NO_ZONE, OFFSET = "", "+"  # these stand among the names of zones

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = r"(?P<day>\d\d?)(st|nd|rd|th)?"
_YEAR, _FULL_YEAR = r"(?P<year>(\d\d){1,2})", r"(?P<year>\d{4})"
_SECOND = r"(?P<second>\d\d)([.,:](?P<fraction>\d{1,9})\d*)?"
_ZONE = r" ?(?P<zone>[a-z]{1,4})? ?((?P<sign>[-+])(?P<shift>\d\d?(:?\d\d)?))?"
_CLOCK = rf"(?P<hour>\d{{1,3}})[:.](?P<minute>\d\d)([:.]{_SECOND})? ?(?P<half>[ap]\.?m\.?)?{_ZONE}"
_DAYS = (
    rf"{_FULL_YEAR}[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[.日]?",
    rf"{_FULL_YEAR}-(?P<month>\d\d)",
    rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<next>\d\d?)[-/.] ?{_YEAR}\.?",
    rf"{_DAY}[-./ ]*(of )?{_MONTH}[-/ ,]*{_YEAR}",
    rf"{_MONTH}[-/ ,]*({_DAY}(, ?|[-/ ]))?{_YEAR}",
    rf"(?P<month>\d\d)/{_FULL_YEAR}",
)
_WEEKDAY = r"((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_PATTERNS = (
    *(rf"\[?{_WEEKDAY}{day}((,?[ t_:-]| at ){_CLOCK})?\]?" for day in _DAYS),
    # Unix, Java and git write the year last.
    rf"{_WEEKDAY}{_MONTH} {_DAY} {_CLOCK} {_FULL_YEAR}( (?P<late>[-+])(?P<by>\d{{4}}))?",
    rf"{_FULL_YEAR}(?P<month>\d\d)(?P<day>\d\d)"
    rf"([ t_-]?(?P<hour>\d\d)(:?(?P<minute>\d\d)(:?{_SECOND})?)?{_ZONE})?",
    r"(?P<minute>\d{1,3}):(?P<second>\d\d)[.,](?P<fraction>\d{1,9})",  # a lap time
    rf"(?=\d+:){_CLOCK}",
)
_FORMS = [re.compile(pattern, re.IGNORECASE) for pattern in _PATTERNS]
_NANOSECONDS = {"hour": 3600 * 10**9, "minute": 60 * 10**9, "second": 10**9}
# Hours east of Greenwich. IST and the like are left out, as each names several zones.
_ZONES = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT", "WET"), 0.0),
    **{"WEST": 1, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"SAST": 2, "MSK": 3, "HKT": 8, "SGT": 8, "AWST": 8, "JST": 9, "KST": 9, "ACST": 9.5},
    **{"AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13, "BRT": -3, "EDT": -4, "EST": -5},
    **{"CDT": -5, "CST": -6, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8, "AKST": -9, "HST": -10},
}
# CST is also the time of China and Cuba, PST of the Philippines, and BST of Bangladesh.
_AMBIGUOUS_ZONES = {"CST", "CDT", "PST", "BST"}
_SETTLED_BY = {"PST": "PDT", "BST": "GMT"}  # the other half of the year shows which is meant
_DATE_WORDS = {"date", "datetime", "timestamp", "datum", "fecha"}
_TIME_WORDS = {"time", "created", "updated", "ts", "epoch"}
_SPREADSHEET_EPOCH = 25569  # its number for 1 January 1970
_SAMPLE_CELLS = 200
_FEW_VERSIONS = 12
_PARTS = np.dtype(
    [(name, "i4") for name in ("year", "month", "day", "minutes_east")]
    + [("nanoseconds", "i8"), ("is_short", bool), ("may_swap", bool)],
    align=True,
)


@dataclass
class Dates:
    """The dates of one column of one sample."""

    numbered: np.ndarray  # by row: the days in UTC of a typed or numbered date, and else NaN
    days_east: np.ndarray | float
    index: np.ndarray  # by row: its place in `parts`
    parts: np.ndarray  # of each distinct cell. 01/02/2024 has the month 1, and `may_swap`.
    zones: set[str] = field(default_factory=set)  # of the times of day, by name
    has_dots: bool = False
    lacks_days: bool = False  # a cell such as Jan-24 was read as a month and a year
    _days: dict[Any, np.ndarray] = field(default_factory=dict)

    @property
    def orders(self) -> set[bool]:
        """Holds True if a date such as 25/03 has the day first, and False if one has the month."""
        own = self.parts[self.parts["may_swap"]]
        first, second = own["month"] > 12, own["day"] > 12
        shown = set(np.unique(first[first != second]).tolist())
        # Nobody who writes 04.03.2024 puts the month first.
        return shown or ({True} if self.has_dots else set())

    @property
    def depends_on_order(self) -> bool:
        return bool((self.parts["may_swap"] & (self.parts["month"] != self.parts["day"])).any())

    def days(
        self, day_first: bool, last_short_year: int = LAST_SHORT_YEAR, local: bool = False
    ) -> np.ndarray:
        """Each row's days since 1970, in UTC or by its `local` clock; NaN if it has no date."""
        key = day_first and bool(self.parts["may_swap"].any()), last_short_year, local
        if key not in self._days:
            self._days[key] = self._count_days(*key)
        return self._days[key]

    def _count_days(self, day_first: bool, last_short_year: int, local: bool) -> np.ndarray:
        parts = self.parts
        year, month, day = parts["year"], parts["month"], parts["day"]
        year = np.where(parts["is_short"], last_short_year - (last_short_year - year) % 100, year)
        if day_first:
            month, day = np.where(parts["may_swap"], [day, month], [month, day])
        months = (year - 1970) * 12 + month - 1
        first = months[month > 0].min(initial=0)
        starts = (
            np.arange(first, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]").astype(int)
        )
        start, end = (starts.take(months - first + k, mode="clip") for k in (0, 1))
        is_real = (year > 0) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= end - start)
        # In whole nanoseconds, so that an instant is the same float however it is written or typed.
        shift = 0 if local else parts["minutes_east"] * np.int64(_NANOSECONDS["minute"])
        more_days, rest = np.divmod(parts["nanoseconds"] - shift, NANOSECONDS_A_DAY)
        days = np.where(is_real, start + day - 1 + more_days + rest / NANOSECONDS_A_DAY, np.nan)
        # Rounded, or a local midnight could fall just short of its day.
        numbered = (self.numbered + self.days_east).round(9) if local else self.numbered
        return np.fmax(numbered, np.append(days, np.nan)[self.index])


def read_dates(cells: Cells, name: str = "") -> Dates:
    """Take apart every cell that is a date. A number counts only if `is_numbered_date`."""
    no_days = np.full(len(cells.numbers), np.nan)
    index = np.full(len(no_days), NO_WORD) if cells.codes is None else cells.codes.astype(int)
    if cells.declared == "date":
        has_zone = cells.days_east is not None
        zones = {OFFSET} if has_zone else {NO_ZONE} if (cells.numbers % 1 > 0).any() else set()
        days_east = 0.0 if cells.days_east is None else cells.days_east
        return Dates(cells.numbers, days_east, index, np.zeros(0, _PARTS), zones)
    import pyarrow as pa

    from knndiv._data.tables.texts import by_shape

    texts, numbered = pa.array(cells.words, pa.large_string()), no_days
    if is_compact_date(cells):
        distinct, places = np.unique(cells.numbers[cells.is_number], return_inverse=True)
        index[cells.is_number] = len(texts) + places
        texts = pa.concat_arrays([texts, pa.array(distinct.astype(int)).cast(texts.type)])
    elif is_numbered_date(name, cells):
        numbered = _numbered_days(cells.numbers.astype(float))
    # A cell that matches no form keeps the month 0, which no date has.
    dates = Dates(numbered, 0.0, index, np.zeros(len(texts), _PARTS))
    is_used = np.bincount(index + 1, minlength=len(texts) + 1)[1:] > 0
    used = np.flatnonzero(is_used)
    for match, rows, digits in by_shape(texts.filter(is_used), _match):
        _take_apart(match, digits, dates, used[rows])
    return dates


def _match(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(unquote(text)) for form in _FORMS)), None)


def _take_apart(match: re.Match[str], digits: np.ndarray, dates: Dates, rows: np.ndarray) -> None:
    """Fill in the parts of the `rows` that have the shape of this match, from their digits."""
    found = {name: text for name, text in match.groupdict().items() if text}

    def number(*names: str, otherwise: int = 0) -> Any:
        """The digits of the first of these groups that the shape has."""
        name = next((name for name in names if name in found), None)
        if name is None:
            return otherwise
        start, stop = (match.string.count("1", 0, end) for end in match.span(name))
        return (digits[:, start:stop] - ord("0")) @ 10 ** np.arange(stop - start)[::-1]

    parts = dates.parts
    parts["year"][rows] = number("year", otherwise=1970)
    parts["is_short"][rows] = is_short = len(found.get("year", "")) == 2
    named_month = _MONTHS.index(found.get("name", "jan").lower()) + 1
    parts["month"][rows] = number("month", "first", otherwise=named_month)
    parts["day"][rows] = number("day", "next", otherwise=1)
    parts["may_swap"][rows] = "first" in found
    dates.has_dots |= found.get("mark") == "."
    dates.lacks_days |= is_short and found.keys().isdisjoint({"day", "first"})

    clock = {unit: number(unit) for unit in _NANOSECONDS}
    if "half" in found:
        clock["hour"] = clock["hour"] % 12 + 12 * found["half"].lower().startswith("p")
    fraction = number("fraction") * 10 ** (9 - len(found.get("fraction", "")))
    parts["nanoseconds"][rows] = fraction + sum(clock[unit] * _NANOSECONDS[unit] for unit in clock)

    zone = found.get("zone", NO_ZONE).upper()
    parts["minutes_east"][rows] = round(60 * _ZONES.get(zone, 0))
    if sign := found.get("sign") or found.get("late"):
        zone, shift = OFFSET, number("shift", "by")
        has_minutes = len(found.get("shift") or found["by"]) > 2
        minutes = 60 * (shift // 100) + shift % 100 if has_minutes else 60 * shift
        parts["minutes_east"][rows] = int(f"{sign}1") * minutes
    if "hour" in found:
        dates.zones.add(zone)


def _numbered_days(numbers: np.ndarray) -> np.ndarray:
    """Of a spreadsheet's days from 1927 on, or Unix times from 1973 on, in any unit."""
    seconds = numbers
    for _ in ("milliseconds", "microseconds", "nanoseconds"):
        seconds = np.where(seconds >= 1e11, seconds / 1000, seconds)
    days = np.where((numbers > 1e4) & (numbers < 1e5), numbers - _SPREADSHEET_EPOCH, np.nan)
    return np.where((seconds >= 1e8) & (seconds < 1e11), seconds / 86400, days)


def is_written_date(cells: Cells) -> bool:
    """Whether a column is mostly dates that are written as text."""
    if cells.codes is None or cells.is_word.sum() <= cells.is_number.sum():
        return False
    codes = cells.codes[cells.is_word]
    codes, counts = np.unique(codes[:: len(codes) // _SAMPLE_CELLS + 1], return_counts=True)
    tally = {cells.words[code]: count for code, count in zip(codes, counts, strict=True)}
    words = [word for word in tally if not is_placeholder(word)]
    if not any(map(_match, words)):
        return False
    # A few cells such as 1.2.10 are versions.
    if len(words) <= _FEW_VERSIONS and all(re.fullmatch(r"\d\.\d\d?\.\d\d", w) for w in words):
        return False
    dates = read_dates(Cells(np.full(len(words), np.nan), words, np.arange(len(words))))
    is_date = ~np.isnan(np.fmax(dates.days(True), dates.days(False)))
    # By rows or by distinct cells, as many rows may say "ongoing".
    by_rows = np.average(is_date, weights=[tally[word] for word in words])
    return bool(max(by_rows, is_date.mean()) >= LEAST_DATED)


def is_compact_date(cells: Cells) -> bool:
    """Whether the numbers are all like 20240131, perhaps with an hour, minute and second."""
    if (cells.numbers[:16] < 1900_00_00).any() or not cells.is_number.any():
        return False
    numbers = cells.numbers[cells.is_number].astype(float)
    if not np.isfinite(numbers).all():
        return False
    for greatest in 59, 59, 23:
        has_time = numbers >= 1e9
        if (numbers[has_time] % 100 > np.where(numbers[has_time] < 1e10, 23, greatest)).any():
            return False
        numbers = np.where(has_time, numbers // 100, numbers)
    numbers = numbers[numbers != 9999_12_31]
    if not len(numbers) or numbers.min() < 1900_00_00 or numbers.max() > 2100_00_00:
        return False
    month, day = numbers // 100 % 100, numbers % 100
    return bool(np.isin(month, range(1, 13)).all() and np.isin(day, range(1, 32)).all())


def is_numbered_date(name: str, cells: Cells) -> bool:
    """Recognise 20240131, and spreadsheet days or Unix times in a column named as a date."""
    if (cells.numbers[:16] <= LEAST_NUMBERED_DATE).any() or not cells.is_number.any():
        return False
    least, words = np.nanmin(cells.numbers), set(name_words(name))
    is_named = (words & _DATE_WORDS and least > LEAST_NUMBERED_DATE) or (
        words & _TIME_WORDS and least > 1e9
    )
    return bool(is_named) or is_compact_date(cells)


def unclear_zones(zones: set[str]) -> set[str]:
    """Those of a column's zones whose distance from the others is not known."""
    # One zone throughout moves every time alike, whichever it is.
    if len(zones) < 2 or zones == {"CST", "CDT"}:
        return set()
    settled = {zone for zone, partner in _SETTLED_BY.items() if partner in zones}
    return zones - ({NO_ZONE, OFFSET, *_ZONES} - _AMBIGUOUS_ZONES) - settled
