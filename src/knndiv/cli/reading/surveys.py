"""The rows of questions that survey tools write between the column names and the answers."""

import re
from itertools import islice
from typing import Any

from knndiv._data.tables.spelling import looks_like_number, looks_like_word, spell
from knndiv.cli.reading.model import NO_HEADER, Rows

# Qualtrics writes the names, then the questions, then a row of these.
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']\s*:""")
# SurveyMonkey writes the questions, then these and the choices of each question with several.
_ANSWER_KINDS = {"Response", "Open-Ended Response"}
_QUESTION = re.compile(r"[?？]|:$")
_TOP_ROWS = 10
_ANSWER_ROWS = 200


def find_survey_header(rows: Rows) -> int:
    """Return the row of names if the export of a survey tool shows it, or else `NO_HEADER`."""
    numbers = list(islice(rows, _TOP_ROWS))
    for index, number in enumerate(numbers[1:], start=1):
        if _holds_import_ids(rows[number]):
            # The row of questions may have been deleted.
            above = numbers[max(index - 2, 0) : index]
            filled = [sum(bool(spell(cell)) for cell in rows[each]) for each in above]
            return above[0] if 2 * filled[0] > filled[-1] else above[-1]
        if _holds_answer_kinds(rows[number], list(islice(rows.values(), index + 1, _ANSWER_ROWS))):
            return numbers[index - 1]
    return NO_HEADER


def find_question_rows(names: list[Any], body: Rows) -> list[int]:
    """Return the numbers of the rows at the top of `body` that describe the columns."""
    numbers, rows = list(islice(body, 2)), list(islice(body.values(), _ANSWER_ROWS))
    for index, row in enumerate(rows[:2]):
        if _holds_import_ids(row):
            return numbers[: index + 1]
    if rows and (_holds_answer_kinds(rows[0], rows[1:]) or _asks(names, rows[0], rows[1:])):
        return numbers[:1]
    return []


def _holds_import_ids(row: list[Any]) -> bool:
    # Columns that were added by hand have none.
    cells = [text for text in map(spell, row) if text]
    return 2 * sum(bool(_IMPORT_ID.match(cell)) for cell in cells) > len(cells)


def _holds_answer_kinds(row: list[Any], below: list[list[Any]]) -> bool:
    # "Response" is also an outcome of a treatment, and a name for a column.
    marked = [position for position, cell in enumerate(row) if spell(cell) in _ANSWER_KINDS]
    if not marked or spell(row[0]) or not all(spell(each[0]) for each in below[:5] if each):
        return False
    return not any(spell(row[position]) in _answers(below, position) for position in marked)


def _asks(names: list[Any], row: list[Any], below: list[list[Any]]) -> bool:
    """Recognise questions even above answers that are all words.

    No cell is a number or is given as an answer. Among the columns that otherwise hold numbers or
    a few set answers, one has a question or its name again, or two have a phrase.
    """
    cells = [spell(cell) for cell in row]
    if row == names or any(map(looks_like_number, cells)):
        return False
    has_question, phrases = False, 0
    for position, (name, cell) in enumerate(zip(names, cells, strict=False)):
        answers = _answers(below, position)
        if not looks_like_word(cell) or not answers:
            continue
        if cell in answers:
            return False
        is_closed = 4 * len(set(answers)) <= len(answers) or all(map(looks_like_number, answers))
        asks = " " in cell and _QUESTION.search(cell) and not any(map(_QUESTION.search, answers))
        has_question |= is_closed and bool(asks or cell == spell(name))
        phrases += is_closed and " " in cell
    return has_question or phrases > 1


def _answers(rows: list[list[Any]], position: int) -> list[str]:
    cells = (spell(row[position]) for row in rows if position < len(row))
    return [cell for cell in cells if cell]
