"""How the lines of a text file are split into cells, and which of them are comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterable

from knndiv._data.tables.spelling import looks_like_number
from knndiv._messages import Remarks
from knndiv.cli.reading.comments import FEWEST_UNMARKED, MARKED, PLAIN_COMMENT, CommentRule
from knndiv.cli.reading.header import filled_length
from knndiv.cli.reading.limits import MAX_BYTES, check_shape
from knndiv.cli.reading.model import ReadOptions

SPACE = " "
# A tie goes to the earlier one: commas and spaces also occur inside cells.
_SEPARATORS = ("\t", ";", "|", ",", SPACE)
_SAMPLE_LINES = 200
_SAMPLE_CELLS = 50
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
# A number and more may be two cells, but "3 days 04:00:00" and "2024-01-31 04:00" are one.
_BADLY_SPLIT = re.compile(r"[\t;|,]|^[-+.\de]*\d +(?!days?\b|\d\d?:\d\d)\S")
# A comment, in which a quotation mark opens nothing; or else a quoted cell, by any separator.
COMMENT_START = r"[ \t]*(#|%|//) "
_QUOTED = re.compile(rf'(?m)^{COMMENT_START}.*|(?<![^,;\t| \n])"([^"]|"")*+"(?=[,;\t| \n])')


class Dialect:
    """The separator, and the rule for comments.

    It is learned from the file's first `lines`, and changes two: Excel's `sep=`
    line is emptied, and a header that is written as a comment loses its mark.
    """

    def __init__(self, lines: list[str], options: ReadOptions, remarks: Remarks) -> None:
        csv.field_size_limit(MAX_BYTES)
        separator = options.separator
        if hint := _EXCEL_HINT.fullmatch(lines[0]):
            separator, lines[0] = separator or hint[1], ""
        self.header = options.header or 0
        if 0 < self.header <= len(lines):
            lines[self.header - 1] = _uncommented(lines[self.header - 1])
        text = "\n".join(lines[max(self.header - 1, 0) :]) + "\n"
        # The lines of one quoted cell must not pass for rows.
        text = _QUOTED.sub(lambda found: '"text"' if "\n" in found[0] else found[0], text)
        sample = _sample_table(text.split("\n"))
        check_shape(1, 1 + max(line.count(mark) for line in sample for mark in ",;\t|"))
        self.separator = separator or _detect_separator(sample, options.decimal, remarks)
        self.rule = CommentRule([self.cells(line) for line in sample])
        self.width = self.rule.width
        if options.header is None:
            self._uncomment_header(lines)

    def cells(self, record: str) -> list[str]:
        return _split([record], self.separator)[0]

    def is_comment(self, record: str) -> bool:
        return bool(MARKED.match(record)) and self.rule.is_comment(self.cells(record))

    def _uncomment_header(self, lines: list[str]) -> None:
        """If no header follows the comments at the top, one of them can be it, as in savetxt."""
        comments: list[int] = []
        for index, line in enumerate(lines):
            if self.is_comment(line):
                comments.append(index)
            elif line.strip():
                if self.rule.names_numbers(cells := self.cells(line)) and (
                    filled_length(cells) >= self.width - 1
                ):
                    return
                break
        # Under the names there may be an empty comment, or a ruler.
        for index in reversed(comments[-3:]):
            for line in _uncommented(lines[index]), lines[index].lstrip("% "):
                if self._could_name_columns(line):
                    lines[index], self.header = line, index + 1
                    return

    def _could_name_columns(self, line: str) -> bool:
        cells = self.cells(line)
        is_setting = re.search(r"\w( = |: )", line) is not None
        has_words = re.search(r"\w", line) is not None
        return filled_length(cells) <= self.width <= len(cells) and has_words and not is_setting


def _uncommented(line: str) -> str:
    """Names such as `#`, `#id` and `% change` keep their marks."""
    is_plain = PLAIN_COMMENT.match(line) or line.startswith("//")
    return line.lstrip("#/ ") if is_plain else line


def _sample_table(lines: list[str]) -> list[str]:
    """Return the table's first line, and its last ones, which are clear of any title."""
    filled = list(filter(str.strip, lines)) or [""]
    sample = [line for line in filled if not MARKED.match(line)]
    if len(sample) < FEWEST_UNMARKED:
        sample = filled
        if PLAIN_COMMENT.match(filled[0]):
            sample = [line for line in filled if not PLAIN_COMMENT.match(line)] or [""]
    # Above lines such as 1,5 a comment with one name shows that there is one column.
    above = filled[: filled.index(sample[0])] if sample[0] else []
    if above and looks_like_number(sample[0]) and re.fullmatch(r"\W+\w+", above[-1]):
        sample.insert(0, _uncommented(above[-1]))
    del sample[1:-_SAMPLE_LINES]
    return sample


def _split(records: Iterable[str], separator: str) -> list[list[str]]:
    """Split a few records, each on its own. The many are left to Arrow."""
    if separator == SPACE:
        records = (record.replace("\t", SPACE).strip() for record in records)
    return [
        next(csv.reader([record], delimiter=separator, skipinitialspace=True), [])
        for record in records
    ]


def _detect_separator(sample: list[str], decimal: str | None, remarks: Remarks) -> str:
    if _is_one_column_with_commas(sample, decimal, remarks):
        return "\t"
    fits = {separator: _fit(sample, separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] > 0 else "\t"


def _is_one_column_with_commas(sample: list[str], decimal: str | None, remarks: Remarks) -> bool:
    first, *rest = (line.strip() for line in sample)
    with_digits = [line for line in rest if re.search(r"\d", line)]
    if len(with_digits) <= len(rest) / 2 or not all(map(looks_like_number, with_digits)):
        return False
    if not looks_like_number(first):
        return not re.search(r"[,;\t|]", first)
    if decimal == "," or not all("," in line for line in with_digits):
        return not all(SPACE in line for line in with_digits)
    if all(line.count(",") == 1 and "." not in line for line in with_digits):
        # Only decimals begin with a 0, as in 1,05.
        if any(re.search(r",0\d", line) for line in with_digits):
            return True
        remarks.note("two_columns")
    return False


def _fit(sample: list[str], separator: str) -> float:
    """Score a separator by rows of equal length, and by cells that need no further splitting."""
    rows = _split(sample, separator)
    is_grid = len(set(map(len, rows))) == 1
    rows = rows[len(rows) // 4 :]
    width, agreeing = Counter(map(len, rows)).most_common(1)[0]
    if width < 2:
        return 0.0
    cells = [cell.strip() for row in rows for cell in row[:_SAMPLE_CELLS] if cell.strip()]
    clean = sum(not _BADLY_SPLIT.search(cell) or looks_like_number(cell) for cell in cells)
    fit = (1 + agreeing / len(rows)) * (1 + clean) / (1 + len(cells))
    # Spaces split any text into clean words, so they need numbers or a perfect grid to count.
    if separator == SPACE and not is_grid:
        return fit * agreeing / len(rows) * any(map(looks_like_number, cells))
    return fit
