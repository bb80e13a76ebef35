"""Decide what a column holds, and whether it looks like one that should be left out."""

from typing import Literal

import numpy as np

from knndiv._data.schema.column import Column
from knndiv._data.schema.dates import are_apart_in_time
from knndiv._data.schema.raw import RawColumn
from knndiv._data.schema.units import find_units
from knndiv._data.tables import identifiers
from knndiv._data.tables.cells import Cells
from knndiv._data.tables.dates import is_compact_date, is_numbered_date, is_written_date
from knndiv._data.tables.levels import word_key
from knndiv._data.tables.spelling import (
    TRUE_AND_FALSE,
    TRUTH,
    is_placeholder,
    read_censored,
    unquote,
)

# Reasons to leave a column out. Those for ids are in tables/identifiers.py.
STAMP = "a date that only stamps the samples"
CONSTANT, EMPTY = "constant", "empty"

_FEW_LEVELS = 12
_STRAY_WORDS = 3
_BIRTH_WORDS = {"birth", "birthdate", "birthday", "born", "dob"}

Kind = Literal["number", "category", "date", "text", "clash"]


def uniform_reason(column: Column, ignore_gaps: bool) -> str | None:
    """Say why a column can show no difference, if it cannot."""
    values = column.values
    if values[0] < values[-1] or values[0] > values[-1]:
        return None
    present = values[~np.isnan(values)]
    if (present != present[:1]).any():
        return None
    if len(present) in (0, len(values)):
        return CONSTANT if len(present) else EMPTY
    return "constant or empty" if ignore_gaps else None


def find_kind(raw: RawColumn) -> Kind:
    """What the column holds; "clash" if the samples hold different kinds of thing."""
    if raw.is_category:
        return "category"
    if not any(side.declared or side.is_word.any() for side in raw.sides):
        filled = [side for side in raw.sides if side.is_number.any()]
        is_named = raw.tables[0].is_named
        return "date" if is_named and filled and all(map(is_compact_date, filled)) else "number"
    undated = [s for s in raw.sides if not (s.declared == "date" or is_written_date(s))]
    if len(undated) < len(raw.sides):
        # Another sample may hold 20240131, or nothing.
        has_numbers = any(
            side.is_number.sum() > side.is_word.sum() and not is_numbered_date(raw.name, side)
            for side in undated
        )
        return "clash" if has_numbers else "date"
    kind = "number" if find_units(raw) else _kind_of_mixture(raw)
    return "text" if kind == "category" and identifiers.is_free_text(raw.sides) else kind


def _kind_of_mixture(raw: RawColumn) -> Kind:
    """Tell numbers with a few stray words from categories of which some are numbers."""
    numbers = np.concatenate([side.numbers[side.is_number] for side in raw.sides])
    if not len(numbers):
        return "category"
    distinct = np.unique(numbers)
    has_many_numbers = len(distinct) > _FEW_LEVELS
    words = [_plain_words(side, has_many_numbers) for side in raw.sides]
    keys = {word_key(word) for own in words for word in own}
    if not keys:
        return "number"
    if np.isin(distinct, (0, 1)).all() and not keys.isdisjoint(TRUTH):
        return "category"
    if keys <= set(TRUE_AND_FALSE):
        return "number"

    word_rows = np.array([sum(own.values()) for own in words])
    number_rows = np.array([side.is_number.sum() for side in raw.sides])
    has_several_words = np.array([len(own) > 1 for own in words])
    is_wordy = has_several_words & (word_rows > 9 * number_rows)
    if is_wordy.any() and (number_rows > 9 * word_rows).any():
        return "clash"
    if has_many_numbers:
        is_numeric = word_rows.sum() <= len(numbers) / 10 or len(distinct) > len(keys)
    else:
        # Words that recur among a few numbers are part of a scale such as 1, 2, 3, "4+".
        most_strays = min(_STRAY_WORDS, len(keys) + 1, len(numbers) / 4)
        is_numeric = len(distinct) > 2 and word_rows.sum() <= most_strays
    return "number" if is_numeric else "category"


def _plain_words(cells: Cells, has_many_numbers: bool) -> dict[str, int]:
    """The words that are neither gaps nor censored numbers."""

    def is_censored(word: str) -> bool:
        return bool(read_censored(unquote(word), ".")) and (has_many_numbers or word[-1] != "+")

    return {w: n for w, n in cells.tally.items() if not (is_placeholder(w) or is_censored(w))}


def guessed_reason(raw: RawColumn, kind: Kind) -> str | None:
    """Why to leave out a column that nobody asked for: it is an id or a date stamp."""
    if not raw.path and any(raw.label in table.indexes for table in raw.tables):
        return identifiers.INDEX
    if raw.is_category:
        # A declared type wins, unless no level comes twice.
        is_id = identifiers.is_id_name(raw.name) and not identifiers.repeats(raw.sides)
        return identifiers.NAMED_ID if is_id else None
    numbered = [is_numbered_date(raw.name, side) for side in raw.sides if side.is_number.any()]
    if kind == "date" or (kind == "number" and numbered and all(numbered)):
        return STAMP if _is_stamp(raw, kind) else None
    if reason := identifiers.identifier_reason(raw.name, raw.sides):
        return reason
    is_serial = kind == "text" and identifiers.is_serial_label(raw.sides)
    return identifiers.SERIAL_LABEL if is_serial else None


def _is_stamp(raw: RawColumn, kind: Kind) -> bool:
    """Whether the samples cover different periods, under any order that their dates allow."""
    if len(raw.sides) < 2 or _BIRTH_WORDS.intersection(identifiers.name_words(raw.name)):
        return False
    if kind == "number":
        return are_apart_in_time([side.numbers for side in raw.sides])
    for day_first in (True, False) if any(d.depends_on_order for d in raw.dates) else (True,):
        days = [each.days(min(each.orders, default=day_first)) for each in raw.dates]
        # A time of day or a duration has no date, and so lies at the start of 1970.
        is_clock = all(not ((each < 0) | (each > 42)).any() for each in days)
        if not is_clock and are_apart_in_time(days):
            return True
    return False
