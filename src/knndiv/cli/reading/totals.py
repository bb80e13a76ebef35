"""Rows of totals or averages below a table."""

import re
from collections.abc import Iterable

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.spelling import is_missing_number

_SUMMARY_WORD = re.compile(
    r"(grand |sub-?)?(totals?|sum|mean|average|avg|median|min|max|count|sd|std|stdev):?",
    re.IGNORECASE,
)


def count_data_rows(length: int, cells: Iterable[Cells]) -> int:
    """Return how many of these rows stand above the summary rows."""
    columns = list(cells)
    while length > 1 and (_has_summary_word(columns, length - 1) or _adds_up(columns, length - 1)):
        length -= 1
    return length


def _has_summary_word(columns: list[Cells], row: int) -> bool:
    # Only as the row's one word, and only once: "average" is also a grade, and "Max" a name.
    words = [
        (cells.words[cells.codes[row]], cells.codes[:row] == cells.codes[row])
        for cells in columns
        if cells.codes is not None and cells.is_word[row]
    ]
    words = [(word, above) for word, above in words if not is_missing_number(word)]
    # A cell that is merged across columns gives its word to each.
    if len({word for word, _ in words}) != 1 or not _SUMMARY_WORD.fullmatch(words[0][0]):
        return False
    return not words[0][1].any()


def _adds_up(columns: list[Cells], row: int) -> bool:
    """Recognise a total in any language: most of its numbers are the sums of those above."""
    sums = others = 0
    stands_out = False
    for column in columns:
        value, above = column.numbers[row], column.numbers[:row]
        if np.isfinite(value) and value != 0:
            above = above[np.isfinite(above)].astype(float, copy=False)
            with np.errstate(over="ignore", invalid="ignore"):
                adds_up = np.isclose(value, above.sum(), 1e-4, 0) and len(np.unique(above)) > 4
            sums, others = sums + adds_up, others + (not adds_up)
            stands_out |= adds_up and abs(value) > abs(above).max()
            if others > len(columns) / 2:
                return False
    # Small numbers of either sign can equal their running sum by chance.
    return sums > others and (stands_out or sums > 2)
