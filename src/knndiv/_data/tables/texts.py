"""A column of text as `Cells`, through Arrow's string kernels.

A cell's *shape* is its text with a 1 for every digit, as in "$1,111.11". A column of a million
numbers or dates has only a few shapes. So the rules of spelling.py and dates.py are applied once to
each shape, and the digits of all its cells are then read together.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.lib.stride_tricks import sliding_window_view

from knndiv._data.tables.cells import NO_WORD, Cells
from knndiv._data.tables.spelling import MISSING, read_duration, read_number, unquote
from knndiv._data.tables.vectors import EXACT_IN_FLOATS
from knndiv._text import tidy

Reading = TypeVar("Reading")

_TO_ONES = bytes.maketrans(b"0123456789", b"1" * 10)
_ORDINARY_GAPS = pa.array(["", "NA", "N/A", "?", "NULL"])
# The patterns are in the syntax of RE2, which Arrow uses.
_GAP = rf"(?i)^(b?['‘’])? ?({'|'.join(map(re.escape, sorted(MISSING)))}) ?['‘’]?$"
_UNTIDY = r"[^ -~]|^ | $|  "
_PLAIN = r"^[-+]?\d*\.?\d*([eE][-+]?\d+)?$"
_ISO_TIME = r"^\d{4}-\d\d-\d\d([ T][\d:.]+)?$"
_DECIMAL_POINT = r"\.(\d{0,2}($|\D)|\d{4})|(^|\D)0?\.|\d{4}\."  # it cannot part thousands
_COULD_BE_NUMBER = r"^b?([^A-Za-z]|[eE]|[A-Z]{1,2}\$| days?)*$|(?i:inf)"
_HEAD = 100  # cells that show whether a quicker way is worth trying
_MOST_DIGITS = 40


def matches(texts: Any, pattern: str) -> np.ndarray:
    """Whether each text has the pattern. A null has not."""
    found = pc.match_substring_regex(texts, pattern).fill_null(False)
    return found.to_numpy(zero_copy_only=False)


def read_texts(texts: Any) -> Cells:
    """Read an Arrow array of strings. Each distinct cell is parsed once."""
    texts = pa.chunked_array([texts]) if isinstance(texts, pa.Array) else texts
    if matches(texts[:_HEAD], "^ ").any():
        texts = pc.ascii_trim_whitespace(texts)
    if plain := _read_plain(texts):
        return plain
    index, distinct = _factorise(texts.cast(pa.large_string()).combine_chunks())
    if (is_untidy := matches(distinct, _UNTIDY)).any():
        tidied = pa.array(map(tidy, _as_list(distinct.filter(is_untidy))), distinct.type)
        merged, distinct = _factorise(pc.replace_with_mask(distinct, is_untidy, tidied))
        index = np.append(merged, -1)[index]
    counts = np.bincount(index + 1, minlength=len(distinct) + 1)[1:]
    return _read_distinct(distinct, counts).spread(index)


def iso_times(texts: Any) -> np.ndarray | None:
    """The times of a column that is all ISO 8601 with no zone, and so has nothing to settle."""
    is_iso = matches(texts[:_HEAD], _ISO_TIME)
    if not is_iso.any() or not (is_iso | ~matches(texts[:_HEAD], ".")).all():
        return None
    try:
        times = pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.timestamp("us"))
    except pa.ArrowInvalid:
        return None
    return times.to_numpy(zero_copy_only=False)


def by_shape(
    texts: Any, parse: Callable[[str], Reading | None]
) -> Iterator[tuple[Reading, np.ndarray, np.ndarray]]:
    """For each shape that `parse` can read: its reading, its rows, and their digits in ASCII.

    The digits have the shape (rows, digits). `texts` is an Arrow array with no null.
    """
    texts = texts.cast(pa.large_string())
    _, offsets, data = texts.buffers()
    if not len(texts) or data is None:
        return
    ones = pa.py_buffer(data.to_pybytes().translate(_TO_ONES))
    index, shapes = _factorise(
        pa.Array.from_buffers(texts.type, len(texts), [None, offsets, ones], offset=texts.offset)
    )
    starts = np.frombuffer(offsets, np.int64)[texts.offset :]
    order, ends = np.argsort(index, kind="stable"), np.append(0, np.bincount(index).cumsum())
    for code, shape in enumerate(_as_list(shapes)):
        if (reading := parse(shape)) is not None:
            rows, letters = order[ends[code] : ends[code + 1]], np.frombuffer(shape.encode(), "u1")
            cells = sliding_window_view(np.frombuffer(data, "u1"), len(letters))[starts[rows]]
            yield reading, rows, cells[:, letters == ord("1")]


def _factorise(texts: Any) -> tuple[np.ndarray, Any]:
    encoded = texts.dictionary_encode()
    return encoded.indices.fill_null(-1).to_numpy(), encoded.dictionary


def _as_list(texts: Any) -> list[str]:
    return texts.to_numpy(zero_copy_only=False).tolist()


def _read_plain(texts: Any) -> Cells | None:
    """Read, many times faster, the usual column: bare, unambiguous numbers and ordinary gaps."""
    if not matches(texts[:_HEAD].drop_null(), f"{_PLAIN}|{_GAP}").all():
        return None
    is_gap = pc.is_in(texts, _ORDINARY_GAPS)
    has_gaps = pc.any(is_gap).as_py()
    filled = pc.if_else(is_gap, None, texts) if has_gaps else texts
    try:
        numbers = filled.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    shows_point = matches(filled[:_HEAD], _DECIMAL_POINT).any()
    if not shows_point and pc.any(pc.match_substring(filled, ".")).as_py():
        return None
    if (abs(numbers) >= EXACT_IN_FLOATS).any():
        return None
    cells = Cells(numbers, mark="." if shows_point else None)
    if has_gaps and pc.any(is_na := pc.equal(texts, "NA").fill_null(False)).as_py():
        codes = np.where(is_na.to_numpy(zero_copy_only=False), 0, NO_WORD)
        cells = replace(cells, words=("NA",), codes=codes, gap_words=frozenset({"NA"}))
    return cells


def _read_distinct(texts: Any, counts: np.ndarray) -> Cells:
    """`counts` has the rows of each text."""
    point, comma, units = _read_both_ways(texts)
    is_gap, is_number = matches(texts, _GAP), ~(np.isnan(point) & np.isnan(comma))
    number_share = counts[is_number].sum() / max(counts[~is_gap].sum(), 1)
    mark = None
    # A few codes such as "1,5" in a column of words say nothing about the table's numbers.
    if 2 * number_share >= 1 or 2 * is_number.sum() >= len(texts):
        if lead := counts[np.isnan(comma)].sum() - counts[np.isnan(point)].sum():
            mark = "." if lead > 0 else ","
        # A cell that has only one reading needs no mark.
        point, comma = (np.where(np.isnan(a), b, a) for a, b in ((point, comma), (comma, point)))
    numbers = comma if mark == "," else point

    is_word = np.isnan(numbers) & (pc.binary_length(texts).to_numpy() > 0)
    is_percent = units == "%"
    cells = Cells(
        numbers,
        words=tuple(_as_list(texts.filter(is_word))),
        codes=np.where(is_word, np.cumsum(is_word, dtype="i4") - 1, NO_WORD)
        if is_word.any()
        else None,
        gap_words=frozenset(_as_list(texts.filter(is_word & is_gap))),
        integers=_long_integers(texts, numbers),
        currencies=frozenset(units[is_number]) - {"", "%"},
        is_percent=is_percent if is_percent.any() else None,
        mark=mark,
    )
    differs = ~np.isnan(point + comma) & (point != comma)
    if mark or not differs.any() or 5 * number_share < 1:
        return cells
    return replace(cells, by_comma=comma, doubtful=texts[differs.argmax()].as_py())


def _read_both_ways(texts: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each text's value with a decimal point and with a decimal comma, and its unit's sign."""
    values, units = np.full((2, len(texts)), np.nan), np.full(len(texts), "", object)
    tried = np.flatnonzero(matches(texts, _COULD_BE_NUMBER))

    def parse(shape: str) -> tuple[str, float, float, str] | None:
        point, comma, unit = _read_cell(shape)
        return None if math.isnan(point) and math.isnan(comma) else (shape, point, comma, unit)

    for (shape, *examples, unit), rows, digits in by_shape(texts.take(tried), parse):
        rows, width = tried[rows], digits.shape[1]
        units[rows] = unit
        # Here the value is more than its digits with the point moved.
        if re.search(r"[ed]|(?!1)\d", shape, re.IGNORECASE) or not 0 < width <= _MOST_DIGITS:
            cells = _as_list(texts.take(rows))
            values[:, rows] = np.transpose([_read_cell(cell)[:2] for cell in cells])
            continue
        scaled = {each: _scaled(digits, each) for each in set(examples) if not math.isnan(each)}
        own = np.array([scaled.get(each, np.full(len(rows), np.nan)) for each in examples])
        if len(scaled) == 2:
            # Thousands never begin with 0, so 0,123 has one reading.
            own[np.argmax(np.abs(examples)), digits[:, 0] == ord("0")] = np.nan
        values[:, rows] = own
    return values[0], values[1], units


def _read_cell(text: str) -> tuple[float, float, str]:
    if "day" in text:
        seconds = read_duration(unquote(text))
        return seconds, seconds, ""
    return read_number(unquote(text) or "?")


def _scaled(digits: np.ndarray, example: float) -> np.ndarray:
    """The numbers with these digits, and with the sign and the decimals of the shape's value."""
    decimals = round(math.log10(int("1" * digits.shape[1]) / abs(example)))
    if digits.shape[1] <= 15 and decimals <= 22:
        # Both are exact in floats, so their quotient is rounded as the text would be.
        whole = (digits - ord("0")) @ 10.0 ** np.arange(digits.shape[1])[::-1]
        return np.sign(example) * whole / 10.0**decimals
    exponent = np.tile(np.frombuffer(b"e-%d" % decimals, "u1"), (len(digits), 1))
    written = np.ascontiguousarray(np.hstack([digits, exponent]))
    return np.sign(example) * written.view(f"S{written.shape[1]}").ravel().astype(float)


def _long_integers(texts: Any, numbers: np.ndarray) -> np.ndarray | None:
    if np.isinf(numbers).any() or not (abs(numbers) >= EXACT_IN_FLOATS).any():
        return None
    is_number = ~np.isnan(numbers)
    if not matches(texts := texts.filter(is_number), r"^[-+]?\d+(\.0+)?$").all():
        return None
    integers = np.zeros(len(numbers), dtype=object)
    integers[is_number] = [int(cell.partition(".")[0]) for cell in _as_list(texts)]
    return integers
