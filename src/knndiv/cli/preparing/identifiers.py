"""Columns that number the rows. In a sorted table they would make any two groups look disjoint."""

import re

import numpy as np

from knndiv.cli.reading.model import Column

GUESSED_ID = "an id, by its long and rising numbers"

_INDEX_NAME = re.compile(r"Unnamed: \d+(\.\d+)*|__index_level_\d+__|level_0|\.\.\.1")
_ID_WORDS = {"id", "uuid", "guid", "rowid", "rownum", "rownames"}
# These also name measurements ("UV index", "NO"), so the values must agree.
_COUNTER_WORDS = {"index", "idx", "row", "no", "nr", "num", "number", "serial", "key", "code"}
_FEWEST_ROWS = 8
_FEWEST_EXPECTED_TIES = 10


def name_words(name: str) -> list[str]:
    """Split ``PassengerId`` or ``passenger_id`` into lower-case words."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def identifier_reason(column: Column) -> str | None:
    """Say why a column of a file is an index, row number or id, if it is one."""
    if column.is_index or _INDEX_NAME.fullmatch(column.name):
        return "an index"
    numbers = column.numbers[column.is_number]
    if (numbers != np.round(numbers)).any():
        return None
    words = name_words(column.name)
    if words and (words[-1] in _ID_WORDS or words[0] in _ID_WORDS):
        return "an id, by its name"
    if len(numbers) < max(_FEWEST_ROWS, 0.9 * (~column.missing).sum()):
        return None
    if counts_rows(column):
        return "a row number"
    distinct_share = len(np.unique(numbers)) / len(numbers)
    if column.name == "#" or (len(words) == 1 and words[0] in _COUNTER_WORDS):
        return "an id, by its name" if distinct_share == 1 else None
    could_be_id = bool(_COUNTER_WORDS & set(words)) if column.named else column.position == 1
    if could_be_id and distinct_share > 0.8 and _are_serial(numbers):
        return GUESSED_ID
    return None


def counts_rows(column: Column) -> bool:
    """Recognise whole numbers that are spread too evenly to be measurements, in any order."""
    numbers = column.numbers[column.is_number]
    size = len(numbers)
    if size < _FEWEST_ROWS or (numbers != np.round(numbers)).any() or abs(numbers).max() > 2**53:
        return False
    distinct = np.unique(numbers)
    if len(distinct) == size and len(np.unique(np.diff(distinct))) == 1:
        return True
    # The birthday problem: even uniform draws from this range would tie about this often,
    # and every other distribution ties more. An index with gaps has no ties.
    span = distinct[-1] - distinct[0] + 1
    expected_ties = size + span * np.expm1(-size / span)
    return expected_ties >= _FEWEST_EXPECTED_TIES and size - len(distinct) <= expected_ties / 20


def _are_serial(numbers: np.ndarray) -> bool:
    """Five digits or more, and rising from row to row far more often than by chance."""
    steps = np.diff(numbers)
    return bool(np.median(numbers) >= 10_000 and (steps > 0).sum() > 2.5 * (steps < 0).sum())
