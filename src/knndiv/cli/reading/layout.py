"""Where the table is in a text file or sheet: below any title, and above any footnotes."""

from dataclasses import dataclass
from itertools import islice, takewhile, zip_longest
from typing import Any

from knndiv._data.tables.spelling import looks_like_word, spell
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import row_listing
from knndiv.cli.reading.header import Top, filled_length
from knndiv.cli.reading.model import NO_HEADER, NO_ROWS, Rows
from knndiv.cli.reading.surveys import find_question_rows, find_survey_header


@dataclass(frozen=True)
class Layout:
    header: int  # the number of its row, or NO_HEADER
    names: list[str] | None
    width: int  # the cells that a row is split into; any beyond the names must be empty
    body: Rows  # the first rows of data


def find_layout(rows: Rows, header: int | None, remarks: Remarks) -> Layout:
    """Judge from the first rows that are not empty. `header` is that of the flag."""
    if not rows:
        raise InputError("it is empty. Check that the export finished.")
    if header and header not in rows:
        raise InputError(f"row {header} is empty or past the end. Give --header another row.")
    top = Top({number: row for number, row in rows.items() if number >= header} if header else rows)
    if header is None:
        header = find_survey_header(rows) or top.find_header(remarks)

    start = header or top.first_data_row()
    note_skipped([number for number in rows if number < start], "above the table", remarks)
    body = {number: row for number, row in rows.items() if number >= start and number != header}
    names = None
    if header != NO_HEADER:
        questions = find_question_rows(rows[header], body)
        for number in questions:
            del body[number]
        note_skipped(questions, "with a survey's questions under the header", remarks)
        headings = _skip_further_headings(body, top, remarks)
        names = [spell(cell) for cell in rows[header]]
        if headings:
            names = _join_headings(names, headings[0]) or names
            names = _take_index_names(names, body, remarks)
        elif header - 1 in rows:
            names = _join_headings(rows[header - 1], names) or names
    if not body:
        raise InputError(NO_ROWS)
    if names is None:
        return Layout(header, None, top.width, body)
    names = _fit_names(names, header, body, top.width, remarks)
    width = max(top.width, filled_length(names))
    return Layout(header, names[:width], width, body)


def note_skipped(numbers: list[int], reason: str, remarks: Remarks) -> None:
    if numbers:
        remarks.note("skipped_rows", rows=row_listing(numbers), reason=reason)


def _skip_further_headings(body: Rows, top: Top, remarks: Remarks) -> list[Any]:
    """Remove the rows of words under the header, and return them."""
    units = list(takewhile(top.is_heading, body))
    note_skipped(units, "with words in place of numbers under the header", remarks)
    return [body.pop(number) for number in units]


def _join_headings(upper: list[Any], lower: list[Any]) -> list[str] | None:
    """Return names such as "before high", if two rows of headings are distinct only together."""

    def repeats(names: list[Any]) -> bool:
        filled = [name for name in map(spell, names) if name]
        return len(set(filled)) < len(filled)

    # A cell that is merged over both rows has its word in both.
    pairs = (dict.fromkeys(map(spell, pair)) for pair in zip_longest(upper, lower, fillvalue=""))
    joined = [" ".join(pair).strip() for pair in pairs]
    return joined if repeats(upper) and repeats(lower) and not repeats(joined) else None


def _take_index_names(names: list[str], body: Rows, remarks: Remarks) -> list[str]:
    """Under two rows of headings, pandas gives the names of its index a row of their own."""
    number, row = next(iter(body.items()), (0, []))
    own = [spell(cell) for cell in row[: filled_length(row)]]
    if not own or any(names[: len(own)]) or not all(map(looks_like_word, own)):
        return names
    if any(other[0] == row[0] for other in islice(body.values(), 1, 200)):
        return names
    del body[number]
    note_skipped([number], "with the names of the first columns", remarks)
    return own + names[len(own) :]


def skip_footnotes(body: Rows, remarks: Remarks) -> None:
    if not body or filled_length(next(iter(body.values()))) < 2:
        return
    notes: list[int] = []
    for number in reversed(body):
        first = body[number][0]
        if filled_length(body[number]) > 1 or not looks_like_word(first):
            break
        if sum(row[0] == first for row in body.values()) > 1 or len(notes) == 20:
            break
        notes.append(number)
    for number in notes:
        del body[number]
    note_skipped(notes[::-1], "below the table", remarks)


def _fit_names(
    names: list[str], header: int, body: Rows, width: int, remarks: Remarks
) -> list[str]:
    """Line the names up with the cells below them, or refuse."""
    longest = max(map(len, body.values()))
    lengths = sorted(map(filled_length, body.values()))
    usual = lengths[len(lengths) // 2]
    if usual == len(names) + 1 and len({row[0] for row in body.values()}) == len(body):
        remarks.warn("row_names")
        return ["", *names]
    if usual > len(names) or filled_length(names) > longest:
        raise InputError(
            f"row {header} has {filled_length(names)} names, but the rows below have {width} "
            "cells. Quote any cell that holds the separator, or set --separator or --header."
        )
    return names
