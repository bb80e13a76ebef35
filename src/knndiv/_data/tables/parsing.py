"""From a column of any type to its `Cells`. Only an array of real numbers needs no pandas."""

import datetime as dt
import re
from collections.abc import Hashable
from dataclasses import replace
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from knndiv._data.tables.cells import NANOSECONDS_A_DAY, NO_WORD, Cells
from knndiv._data.tables.nested import find_nested
from knndiv._data.tables.spelling import read_duration, spell, spell_in_full
from knndiv._data.tables.vectors import EXACT_IN_FLOATS, as_vector, is_instance
from knndiv._errors import InputError
from knndiv._text import tidy

_COMPLEX = "Complex values are not real numbers. Give each part a column."
# A label that is spelled in any other way, such as 007 or 1.10, stays as it was typed.
_PLAIN_NUMBER = re.compile(r"0|-?[1-9]\d*(\.0+)?|0\.0+|-?(0|[1-9]\d*)\.\d*[1-9]")


def read_cells(values: Any) -> Cells:
    """Read a NumPy or pandas array by its type."""
    kind = values.dtype.kind
    if kind == "c":
        raise InputError(_COMPLEX)
    if not isinstance(values, np.ndarray):
        return _read_pandas(values)
    if np.ma.isMaskedArray(values):
        return _with_gaps(np.asarray(values), np.ma.getmaskarray(values))
    if kind in "iu" and values.itemsize == 8 and len(values):
        is_long = max(int(values.max()), -int(values.min())) > EXACT_IN_FLOATS
        return Cells(values, integers=values if is_long else None)
    if kind in "iuf":
        return Cells(values)
    if kind == "b":
        return Cells(np.full(len(values), np.nan), ("false", "true"), values.astype(int))
    if kind == "M":
        return _read_dates(values)
    if kind == "m":
        if np.datetime_data(values.dtype)[0] in "YM":
            values = values.astype("m8[s]")
        return Cells(values / np.timedelta64(1, "s"))
    values = values.astype(object, copy=False)
    return _read_nested(values) or _read_flat(values)


def read_labels(values: Any) -> Cells:
    """Read labels or codes. Text stays as it was typed, so that 1.1 and 1.10 are two."""
    if values.dtype.kind not in "OUS":
        return read_cells(values)
    import pandas as pd

    if isinstance(values, pd.Categorical):
        return _read_pandas(values)
    try:
        codes, levels = pd.factorize(values)
    except TypeError:  # lists and the like
        return flat(read_cells(values))
    return _read_levels(as_vector(levels)).spread(codes)


def flat(cells: Cells) -> Cells:
    """The column with any nested cell taken whole, as a word."""
    return _read_flat(cells.nested.given) if cells.nested else cells


def read_part(cells: Cells, key: Hashable) -> Cells:
    """One position or field of nested cells. Cells that are not nested have only gaps there."""
    if cells.nested is None:
        return Cells(np.full(len(cells.numbers), np.nan))
    return read_cells(cells.nested.part(key)).with_mark(".")


def _with_gaps(values: np.ndarray, gaps: np.ndarray) -> Cells:
    return read_cells(values[~gaps]).spread(np.where(gaps, -1, np.cumsum(~gaps) - 1))


def _read_pandas(values: Any) -> Cells:
    import pandas as pd

    if isinstance(values, pd.Categorical):
        return _read_levels(as_vector(values.categories)).spread(values.codes)
    if isinstance(values, pd.arrays.ArrowExtensionArray):  # `as_vector` leaves only text so
        cells = _read_texts(values.__arrow_array__())
        may_be_nested = any(word[0] in "[{" for word in cells.words[:10])
        return (may_be_nested and _read_nested(np.asarray(values, object))) or cells
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.to_timestamp()
    if isinstance(values.dtype, pd.DatetimeTZDtype):
        utc, local = values.tz_convert(None).to_numpy(), values.tz_localize(None).to_numpy()
        return replace(_read_dates(utc), days_east=(local - utc) / np.timedelta64(1, "D"))
    if values.dtype.kind in "biuf" and hasattr(values.dtype, "numpy_dtype"):
        filled = values.to_numpy(values.dtype.numpy_dtype, na_value=0)
        return _with_gaps(filled, np.asarray(values.isna()))
    return read_cells(np.asarray(values))


def _read_levels(levels: Any) -> Cells:
    """Levels such as "10" are numbers too, so that they can meet a 10 in the other sample."""
    cells = flat(read_cells(levels)).with_mark(".")
    if cells.declared == "date":
        return cells
    if levels.dtype.kind in "OUS" and cells.is_number.any():
        # Each level is judged alone, so that both samples agree.
        words = {word: code for code, word in enumerate(cells.words)}
        numbers = cells.numbers.astype(float)
        codes = np.full(len(levels), NO_WORD) if cells.codes is None else cells.codes.copy()
        for row, level in enumerate(np.asarray(levels, object)):
            is_typed = isinstance(level, str) and cells.is_number[row]
            if is_typed and not _PLAIN_NUMBER.fullmatch(word := tidy(level)):
                numbers[row], codes[row] = np.nan, words.setdefault(word, len(words))
        cells = Cells(numbers, tuple(words), codes, cells.gap_words, integers=cells.integers)
    return replace(cells, declared="category")


def _read_dates(times: np.ndarray) -> Cells:
    days = times.astype("M8[D]")
    time_of_day = (times - days).astype("m8[ns]")
    numbers = days.astype(np.int64) + time_of_day / np.timedelta64(NANOSECONDS_A_DAY, "ns")
    integers = None
    # Days in a float tell microseconds apart, but no less.
    if (time_of_day.astype(np.int64)[~np.isnat(times)] % 1000).any():
        integers = np.where(np.isnat(times), 0, times.astype("M8[ns]").astype(np.int64))
    return Cells(numbers, declared="date", integers=integers)


def _read_nested(values: np.ndarray) -> Cells | None:
    if not (nested := find_nested(values)):
        return None
    codes = np.array([NO_WORD if row is None else 0 for row in nested.rows])
    return Cells(np.full(len(values), np.nan), ("[...]",), codes, nested=nested)


def _read_flat(values: np.ndarray) -> Cells:
    """Objects of any type are written as text, so that one parser serves all."""
    import pyarrow as pa

    types = set(map(type, values))
    if types <= {float, type(None)}:
        return Cells(values.astype(float))
    try:
        texts = pa.array(values, pa.large_string(), from_pandas=True)
    except (pa.ArrowException, UnicodeError):
        has_durations = any(issubclass(each, dt.timedelta | np.timedelta64) for each in types)
        texts = pa.array([_as_text(cell, has_durations) for cell in values], pa.string())
    return _read_texts(texts)


def _read_texts(texts: Any) -> Cells:
    from knndiv._data.tables.texts import iso_times, read_texts

    times = iso_times(texts)
    return read_texts(texts) if times is None else _read_dates(times)


def _as_text(cell: Any, time_is_duration: bool) -> str:
    if isinstance(cell, bytes):
        cell = cell.decode("utf-8", "backslashreplace")
    elif isinstance(cell, complex):
        raise InputError(_COMPLEX)
    elif isinstance(cell, np.timedelta64):
        cell = float(cell / np.timedelta64(1, "s"))
    elif isinstance(cell, dt.timedelta):
        cell = cell.total_seconds()
    elif isinstance(cell, dt.time) and time_is_duration:
        cell = read_duration(f"0 days {cell}")
    elif is_instance(cell, "pandas", "Period"):
        cell = cell.start_time
    elif is_instance(cell, "pandas", "Interval") and isinstance(cell.left, Real):
        # (0, 5] and (0.0, 5.0] are one bin.
        cell = f"{str(cell)[0]}{spell(cell.left)}, {spell(cell.right)}{str(cell)[-1]}"
    if isinstance(cell, Real | Decimal) and not isinstance(cell, Integral):
        return spell_in_full(float(cell))
    return "" if cell is None or cell is np.ma.masked else tidy(str(cell))
