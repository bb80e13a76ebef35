"""Which row names the columns, judged from the top of the table."""

import math
from collections import Counter
from itertools import islice, pairwise
from typing import Any

from knndiv._data.tables.spelling import (
    is_placeholder,
    looks_like_number,
    looks_like_word,
    read_censored,
    read_number,
    spell,
)
from knndiv._messages import Remarks
from knndiv._text import label_key
from knndiv.cli.reading.model import NO_HEADER, Rows

_SAMPLE_ROWS = 200
_SAMPLE_COLUMNS = 60


class Top:
    """The first rows of a table, and what its columns usually hold."""

    def __init__(self, rows: Rows) -> None:
        sample = dict(islice(rows.items(), _SAMPLE_ROWS))
        later = list(rows.values())[(len(rows) + 3) // 4 :] or list(rows.values())
        later = later[:: len(later) // _SAMPLE_ROWS + 1]
        self.width = Counter(map(len, later)).most_common(1)[0][0]
        self._lengths = {number: filled_length(row) for number, row in sample.items()}
        half = _SAMPLE_COLUMNS // 2
        watched = [i for i in range(self.width) if i < half or i >= self.width - half]
        self._rows = {number: _spell_cells(row, watched) for number, row in sample.items()}
        body = [_spell_cells(row, watched) for row in later]
        columns = [[cell for cell in column if cell] for column in zip(*body, strict=True)]
        self._live = [i for i, cells in enumerate(columns) if len(cells) >= len(body) / 4]
        self._numeric = [
            i
            for i in self._live
            if sum(map(looks_like_number, columns[i])) > sum(map(looks_like_word, columns[i]))
        ]
        self._spans = {i: _span(columns[i]) for i in self._numeric}
        self._whole = all(c.isdigit() for i in self._numeric for c in columns[i])
        self._tallies = {
            i: Counter(label_key(row[i]) for row in self._rows.values()) for i in self._live
        }

    def find_header(self, remarks: Remarks) -> int:
        """Return the number of the header's row, or ``NO_HEADER``. A guess is announced."""
        if not self._numeric:
            return self._header_above_words(remarks)
        candidates: list[int] = []
        for number in self._rows:
            if self._is_data(number):
                if not candidates or self._counts_columns(number):
                    return self._header_of_numbers(number, remarks)
                break
            if self.is_heading(number) if candidates else self._is_wordy(number):
                candidates.append(number)
        if not candidates:
            return NO_HEADER
        # Group names repeat, and units come below the names; a title is set off by a gap.
        header = max(
            candidates,
            key=lambda number: (
                self._lengths[number] <= self.width,
                len(set(self._rows[number]) - {""}),
                number + 1 in self._rows,
            ),
        )
        has_rival = header + 1 in candidates or header - 1 in candidates
        if has_rival or self._numbers(header) or self._recurring(header) >= self._words(header):
            remarks.warn("guessed_header", row=header)
        return header

    def is_heading(self, number: int) -> bool:
        """Say whether a row has words where the table has numbers, and is not a row of data."""
        if number not in self._rows or not self._is_wordy(number) or self._recurs_below(number):
            return False
        # Under a header, "<0.5" is a value and "unknown" a gap.
        cells = (self._rows[number][i] for i in self._numeric)
        return any(
            looks_like_word(cell) and not (read_censored(cell, ".") or is_placeholder(cell))
            for cell in cells
        )

    def first_data_row(self) -> int:
        """Return where a table with no header starts: below any title."""
        for number in self._rows:
            fits = self._lengths[number] <= self.width
            if self._is_data(number) or (
                fits and self._filled(number) > 1 and not self._words(number)
            ):
                return number
        return next(iter(self._rows))

    def _is_wordy(self, number: int) -> bool:
        is_title = self._lengths[number] == 1 < len(self._live)
        if is_title or self._filled(number) < len(self._live) / 2:
            return False
        return self._words(number) >= max(len(self._numbers(number)), 1)

    def _filled(self, number: int) -> int:
        return sum(bool(self._rows[number][i]) for i in self._live)

    def _words(self, number: int) -> int:
        return sum(looks_like_word(self._rows[number][i]) for i in self._numeric)

    def _numbers(self, number: int) -> list[float]:
        cells = (self._rows[number][i] for i in self._numeric)
        return [number_value(cell) for cell in cells if looks_like_number(cell)]

    def _recurring(self, number: int) -> int:
        """Count the row's words that occur again in their own column."""
        cells = self._rows[number]
        # Among numbers, an exact copy of a row of words is a repeated header.
        copies = list(self._rows.values()).count(cells) if self._numeric else 1
        return sum(
            looks_like_word(cells[i]) and tally[label_key(cells[i])] > copies
            for i, tally in self._tallies.items()
        )

    def _recurs_below(self, number: int) -> bool:
        """Say whether a word of the row occurs in the data too. A name above it does not count."""
        cells = self._rows[number]
        below = [row for other, row in self._rows.items() if other > number and row != cells]
        return any(
            looks_like_word(cells[i]) and label_key(cells[i]) in (label_key(r[i]) for r in below)
            for i in self._live
        )

    def _is_data(self, number: int) -> bool:
        # "Rows: 150" above a table has a number too, but it does not fill the row.
        full = self._filled(number) >= max(len(self._live) / 2, min(len(self._live), 3))
        numbers = len(self._numbers(number))
        return (full or self._counts_columns(number)) and numbers > self._words(number)

    def _counts_columns(self, number: int) -> bool:
        """Recognise 0, 1, 2, ..., which pandas writes for columns that have no names."""
        cells = [cell for cell in self._rows[number][: _SAMPLE_COLUMNS // 2] if cell]
        counts = cells == [str(i) for i in range(len(cells))]
        if not self._rows[number][0]:
            return counts and len(cells) >= len(self._live) - 1 and not self._whole
        return counts and len(cells) >= (5 if self._whole else min(len(self._live), 2))

    def _header_of_numbers(self, number: int, remarks: Remarks) -> int:
        """Tell a first row of data from names such as years or wavelengths."""
        if self._counts_columns(number):
            remarks.warn("guessed_header", row=number)
            return number
        cells = self._rows[number]
        has_odd_word = self._words(number) > 0 or any(
            looks_like_word(cells[i])
            and tally[label_key(cells[i])] == 1
            and len(tally) <= len(self._rows) / 5
            for i, tally in self._tallies.items()
        )
        if self._reads_like_a_scale(number, has_odd_word):
            remarks.warn("guessed_header", row=number)
            return number
        if has_odd_word:
            remarks.warn("header_as_data", row=number)
        return NO_HEADER

    def _reads_like_a_scale(self, number: int, has_odd_word: bool) -> bool:
        """Numbers that name columns are in order, and unlike the numbers below them."""
        values = self._numbers(number)
        if not _are_ordered(values):
            return False
        steps = [b - a for a, b in pairwise(values[: _SAMPLE_COLUMNS // 3])]
        below = [other for other in self._rows if other > number][:10]
        is_only_ordered_row = not any(_are_ordered(self._numbers(other)) for other in below)
        is_far_out = len(values) == len(self._numeric) and all(
            not 2 * low - high <= value <= 2 * high - low
            for value, (low, high) in zip(values, self._spans.values(), strict=True)
        )
        return (
            (is_far_out and (is_only_ordered_row or len(values) < 4))
            or (len(set(steps)) == 1 and len(steps) >= (4 if self._whole else 2))
            or (is_only_ordered_row and len(values) >= 10)
            or (has_odd_word and not self._words(number) and len(values) > 2)
        )

    def _header_above_words(self, remarks: Remarks) -> int:
        full = (
            n for n in self._rows if self._filled(n) >= len(self._live) - (not self._rows[n][0])
        )
        number = next(full, next(iter(self._rows)))
        recurring = self._recurring(number)
        if recurring > len(self._live) / 2:
            return NO_HEADER
        if recurring or all(len(tally) > len(self._rows) / 2 for tally in self._tallies.values()):
            remarks.warn("guessed_header", row=number)
        return number


def filled_length(row: list[Any]) -> int:
    """Return the length of a row without the empty cells at its end."""
    length = len(row)
    while length and not spell(row[length - 1]):
        length -= 1
    return length


def number_value(cell: str) -> float:
    point, comma, _ = read_number(cell)
    return comma if math.isnan(point) else point


def _span(cells: list[str]) -> tuple[float, float]:
    values = [number_value(cell) for cell in cells if looks_like_number(cell)]
    return min(values), max(values)


def _are_ordered(values: list[float]) -> bool:
    return len(set(values)) == len(values) > 1 and sorted(values) in (values, values[::-1])


def _spell_cells(row: list[Any], positions: list[int]) -> list[str]:
    return [spell(row[i]) if i < len(row) else "" for i in positions]
