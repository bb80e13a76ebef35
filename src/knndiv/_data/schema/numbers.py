"""A column of numbers: long integers, censored cells, codes for gaps and stray words."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np

from knndiv._data.schema import units
from knndiv._data.schema.column import Column
from knndiv._data.schema.left_out import differ
from knndiv._data.schema.raw import RawColumn
from knndiv._data.schema.recording import Step, apply_steps, learn_steps
from knndiv._data.tables.levels import word_key
from knndiv._data.tables.marks import settle_marks
from knndiv._data.tables.spelling import (
    TRUE_AND_FALSE,
    is_placeholder,
    read_censored,
    read_number,
    unquote,
)
from knndiv._data.tables.vectors import EXACT_IN_FLOATS
from knndiv._errors import InputError, OptionError
from knndiv._messages import Remarks
from knndiv._text import listing, quote

_NINES = re.compile(r"-?9{2,}[789]?|-9")
_ROUND_CODE = re.compile(r"-[1-9]0*")
_LEAST_STRAY_SHARE = 0.02  # of a sample's rows; fewer move hellinger2 by under 0.01
# How far beyond its limit a censored cell lies, in units of the column's spread. Float32 resolves
# a thousandth with ease, and the odd digits keep it off any value that was written down.
_CENSORED_STEP = 1e-3 * math.pi / 3

# A censored cell: −1 for below or 1 for above, and the limit, or None if that is only named.
Bound = tuple[int, float | None]


@dataclass(frozen=True)
class NumberReader:
    offset: int = 0  # taken from every value, where floats would lose the low digits
    steps: tuple[Step, ...] = ()  # these undo differences of recording
    places: dict[Bound, float] = field(default_factory=dict)  # the value of each censored cell
    finite_only: bool = False  # infinities and censored cells are gaps, like any other stray cell
    unit: str = ""  # that follows the numbers
    mark: str | None = None  # the decimal mark that was settled for cells such as 1,234
    bare_is_percent: bool = False
    gap_codes: tuple[float, ...] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)  # every sample is censored beyond these

    def read(self, raw: RawColumn, remarks: Remarks) -> Column:
        if any(side.declared == "date" for side in raw.sides):
            raise InputError(
                f"{raw.title} held numbers in the rows that were learned from, and now holds "
                "dates. Write it the same way in both."
            )
        raw = _bare(raw, self.unit, self.mark)
        values = self.uncensored(raw, remarks)
        censored = {} if self.finite_only else self._fill_censored(raw, values, remarks)
        if raw.tally or self.finite_only:
            strays = (_is_plain_word(raw) & np.isnan(values)) | (
                self.finite_only & np.isinf(values)
            )
            if strays.any():
                values[strays] = np.nan
                raw.warn_of_strays(strays, "numbers", remarks)
        return Column(raw.name, "number", values, offset=self.offset, censored=censored)

    def uncensored(self, raw: RawColumn, remarks: Remarks) -> np.ndarray:
        """The value of each cell that is a plain number, true or false; NaN for the others."""
        values = to_floats(raw, self.offset, remarks)
        if raw.tally:
            is_declared = raw.is_category
            meanings = raw.by_word(lambda word: _word_as_number(word, is_declared), np.nan)
            values = np.where(np.isnan(values), meanings - self.offset, values)
        if self.bare_is_percent:
            # Rounded, so that 12.3 becomes the very float that 12.3% is.
            values = np.where(units.is_percent(raw), values, (values / 100).round(12))
        if self.gap_codes:
            values[np.isin(values, self.gap_codes)] = np.nan
        for part, row_keys in zip(raw.split(values), raw.row_keys, strict=True):
            apply_steps(self.steps, part, row_keys)
        return values

    def _fill_censored(
        self, raw: RawColumn, values: np.ndarray, remarks: Remarks
    ) -> dict[float, str]:
        """Write a value for each censored cell into `values`, and return what each stands for."""
        bounds = _find_bounds(raw, self.limits)
        places = self.places
        if not set(bounds.values()) <= places.keys():
            places = _place_bounds(set(bounds.values()), values, self.offset) | places
        for direction, limit in zip((-1, 1), self.limits, strict=True):
            if math.isfinite(limit):
                values[direction * (values + self.offset - limit) > 0] = places[direction, limit]
        if not bounds:
            return {}
        by_word = {word: places[bound] for word, bound in bounds.items()}
        placed = raw.by_word(lambda word: by_word.get(word, np.nan), np.nan)
        np.copyto(values, placed, where=~np.isnan(placed))
        remarks.note("censored", column=raw.title)
        return {value: word for word, value in by_word.items()}


def learn_numbers(raw: RawColumn, finite_only: bool, remarks: Remarks) -> NumberReader:
    """Settle how the samples write their numbers, so that they can be read alike, or refuse."""
    unit = units.learn_unit(raw)
    written, raw = raw, _bare(raw, unit)
    marks = {new.mark for old, new in zip(written.sides, raw.sides, strict=True) if old.doubtful}
    reader = NumberReader(
        offset=choose_offset(raw),
        finite_only=finite_only,
        unit=unit,
        mark=marks.pop() if len(marks) == 1 else None,
        bare_is_percent=units.bare_numbers_are_percents(raw),
    )
    if reader.bare_is_percent:
        remarks.note("bare_percents", column=raw.title)
    values = reader.uncensored(raw, remarks)
    _check_strays(raw, values)
    if not reader.offset:
        reader = replace(reader, gap_codes=_find_gap_codes(raw, values, remarks))
        if reader.gap_codes:
            values = reader.uncensored(raw, remarks)
        steps = learn_steps(raw.split(values), list(raw.row_keys), raw.title, remarks)
        reader = replace(reader, steps=steps)
    if not finite_only and _find_bounds(raw):
        limits = _common_limits(raw, values + reader.offset, remarks)
        places = _place_bounds(set(_find_bounds(raw, limits).values()), values, reader.offset)
        reader = replace(reader, limits=limits, places=places)
    return reader


def choose_offset(raw: RawColumn, ticks: int = 1) -> int:
    """What to take from every value to save the low digits of long integers; 0 if there are none.

    The `integers` of the cells count in `ticks` to the unit.
    """
    if not any(side.integers is not None and side.is_number.any() for side in raw.sides):
        return 0
    # Long floats in another sample have lost their digits, and the integers must match them.
    if any(s.integers is None and (abs(s.numbers) > EXACT_IN_FLOATS).any() for s in raw.sides):
        return 0
    values = np.concatenate([side.numbers for side in raw.sides], dtype=float)
    # Of the long ones alone, since a code such as 0 may fill most of the rows.
    long = values[np.isfinite(values) & (abs(values) * ticks >= EXACT_IN_FLOATS)]
    if len(long) < _LEAST_STRAY_SHARE * len(values) or len(np.unique(values)) > 4 * len(long):
        return 0  # they are outliers
    return int(np.quantile(long, 0.5, method="lower"))


def to_floats(raw: RawColumn, offset: int, remarks: Remarks, ticks: int = 1) -> np.ndarray:
    """The numbers of all samples, less the offset. `ticks` is as for `choose_offset`."""
    values = np.concatenate([side.numbers for side in raw.sides], dtype=float)
    if offset:
        values -= offset
    before = after = 0
    for side, part in zip(raw.sides, raw.split(values), strict=True):
        if side.integers is not None:
            distinct, index = np.unique(side.integers[side.is_number], return_inverse=True)
            shifted = ((distinct.astype(object) - offset * ticks) / ticks).astype(float)
            part[side.is_number] = shifted[index]
            before, after = before + len(distinct), after + len(np.unique(shifted))
    if 2 * after < before:
        remarks.warn("lost_digits", column=raw.title)
    return values


def _bare(raw: RawColumn, unit: str, mark: str | None = None) -> RawColumn:
    """The column without its unit, and with no doubt about its decimal mark."""
    if not unit and not any(side.doubtful for side in raw.sides):
        return raw
    sides = [units.without_unit(side, unit) if unit else side for side in raw.sides]
    sides = [side.with_mark(mark) for side in sides]
    return replace(raw, sides=tuple(settle_marks(sides, raw.tables, raw.title)))


def _is_plain_word(raw: RawColumn) -> np.ndarray:
    return raw.by_word(lambda word: word in raw.tally and not is_placeholder(word), False)


def _check_strays(raw: RawColumn, values: np.ndarray) -> None:
    """Words among numbers count as gaps. Refuse if that could hide a difference."""
    if not raw.tally:
        return
    bounds = _find_bounds(raw)
    is_stray = _is_plain_word(raw) & np.isnan(values) & ~raw.by_word(bounds.__contains__, False)
    if max(part.mean() * (part.sum() > 2) for part in raw.split(is_stray)) < _LEAST_STRAY_SHARE:
        return
    words, codes = np.unique(raw.by_word(word_key, "")[is_stray].astype(str), return_inverse=True)
    amounts = [word for word in words if re.search(r"\d", word)]
    if len(amounts) > 2 or differ([Column("", "category", codes * 1.0)], raw.labels[is_stray]):
        raise OptionError(
            "{column} holds numbers, but also cells such as {cell}, which cannot be taken for "
            "gaps. Write them as numbers, or name the column in `categories`.",
            column=raw.title,
            cell=listing(map(quote, amounts or words), 3),
        )


def _find_gap_codes(raw: RawColumn, values: np.ndarray, remarks: Remarks) -> tuple[float, ...]:
    """Codes such as −999, if one sample has them where another has gaps, or another code."""
    samples = raw.split(values)
    found = [_suspect_code(sample) for sample in samples]
    gap_codes = []
    for code, is_far in filter(None, found):
        if any(
            not (sample == code).any() and (other or side.missing.any())
            for sample, side, other in zip(samples, raw.sides, found, strict=True)
        ):
            gap_codes.append(code)
            remarks.note("code_for_gaps", column=raw.title, code=code)
        elif is_far:
            remarks.warn("missing_code", column=raw.title, code=code)
    return tuple(gap_codes)


def _suspect_code(values: np.ndarray) -> tuple[float, bool] | None:
    """The least or greatest value if it looks like a code, and whether it is far from the rest."""
    for code in float(np.fmin.reduce(values)), float(np.fmax.reduce(values)):
        is_nines = _NINES.fullmatch(f"{code:.15g}")
        if is_nines or _ROUND_CODE.fullmatch(f"{code:.15g}"):
            rest = values[np.isfinite(values) & (values != code)]
            if len(rest) and rest.min() < rest.max():
                is_far = abs(rest - code).min() > np.ptp(rest)
                is_frequent = np.count_nonzero(values == code) > 2
                if (is_far and is_nines) or (is_frequent and (is_far or code < 0 <= rest.min())):
                    return code, bool(is_far and abs(code) > 9)
    return None


def _word_as_number(word: str, is_declared_level: bool) -> float:
    """1 for true and 0 for false. A categorical type keeps even "1.50" as a word."""
    if (key := word_key(word)) in TRUE_AND_FALSE:
        return float(TRUE_AND_FALSE[key])
    return read_number(word)[0] if is_declared_level else math.nan


def _find_bounds(
    raw: RawColumn, limits: tuple[float, float] = (-math.inf, math.inf)
) -> dict[str, Bound]:
    """What each censored cell, such as "<0.5", says. One beyond the `limits` says only that."""
    bounds: dict[str, Bound] = {}
    for side in raw.sides:
        for word in side.tally:
            if found := read_censored(unquote(word), side.mark or "."):
                direction, limit = found
                common = limits[direction > 0]
                if math.isfinite(common) and not direction * (limit - common) < 0:
                    limit = common
                bounds.setdefault(word, (direction, None if math.isnan(limit) else limit))
    return dict(sorted(bounds.items()))


def _place_bounds(bounds: set[Bound], values: np.ndarray, offset: int) -> dict[Bound, float]:
    """A value just beyond each limit. A limit that is only named lies beyond all the values."""
    known = np.unique(np.append(values, [at - offset for _, at in bounds if at is not None]))
    known = known[np.isfinite(known)] if np.isfinite(known).any() else np.zeros(1)
    low, middle, high = np.quantile(known, (0.25, 0.5, 0.75))
    places: dict[Bound, float] = {}
    for direction, written in bounds:
        if written is None:
            limit, steps = known[0 if direction < 0 else -1], 2
        else:
            limit, steps = written - offset, 1
        spread = max(high - low, abs(limit - middle)) or abs(limit) or 1.0
        places[direction, written] = float(limit + direction * steps * _CENSORED_STEP * spread)
    return places


def _common_limits(raw: RawColumn, values: np.ndarray, remarks: Remarks) -> tuple[float, float]:
    """The narrowest limits of detection, below and above, if another sample reaches beyond them."""
    bounds, samples = _find_bounds(raw), raw.split(values)
    limits = []
    for direction in -1, 1:
        # With the sign turned, the limit that censors most is the least one.
        turned = {
            w: way * at for w, (way, at) in bounds.items() if way == direction and at is not None
        }
        own = [[turned[word] for word in side.tally if word in turned] for side in raw.sides]
        reach = [np.fmax.reduce(direction * sample, initial=-np.inf) for sample in samples]
        held = [at for used, most in zip(own, reach, strict=True) for at in used if most <= at]
        limit = min(held, default=math.inf)
        is_passed = [
            limit not in used and max(most, *used, -np.inf) > limit
            for used, most in zip(own, reach, strict=True)
        ]
        if any(is_passed):
            remarks.note(
                "common_limit", column=raw.title, sign="<>"[direction > 0], limit=direction * limit
            )
        limits.append(direction * (limit if any(is_passed) else math.inf))
    return limits[0], limits[1]
