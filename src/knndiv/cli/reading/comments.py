"""Tell comments from rows that only begin like one, such as `#ff0000,red` or `#N/A,3`."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from knndiv._data.tables.spelling import is_missing_number, looks_like_number, looks_like_word
from knndiv.cli.reading.header import filled_length

_COMMON_MARKS = ("#", "%", "//")
# As in Markdown, and in what database clients print.
_RULER = r"[-+=|: ]*(---|===)[-+=|: ]*$"
# A spreadsheet that saves the file again quotes a comment that holds the separator.
_QUOTED = r'"#[^"]*"[,;\t]*$'
MARKED = re.compile(rf"^[ \t]*(#|%|//|[;!*] |-- |{_QUOTED}|{_RULER})")
# A first column may well be called "#" or "# of visits".
PLAIN_COMMENT = re.compile(r"#+(?: (?!of )|$)|##")
# With fewer unmarked rows than this, the marked ones may be the table.
FEWEST_UNMARKED = 5
_SAMPLE_ROWS = 200


class CommentRule:
    """Judges a row that begins with a comment's mark by how well it fits the rows of the table."""

    def __init__(self, table: Sequence[list[Any]]) -> None:
        body = table[len(table) // 4 :][-_SAMPLE_ROWS:] or [[]]
        self.width = Counter(map(len, body)).most_common(1)[0][0]
        columns = zip(*(row for row in body if len(row) == self.width), strict=True)
        self.numeric = [
            position
            for position, cells in enumerate(columns)
            if sum(map(looks_like_number, cells)) > sum(map(looks_like_word, cells))
        ]
        firsts = [str(row[0]) for row in body if row]
        self._marks_are_usual = 2 * sum(bool(PLAIN_COMMENT.match(x)) for x in firsts) > len(body)

    def is_comment(self, cells: list[Any]) -> bool:
        first = cells[0].strip()
        if re.match(_RULER, " ".join(map(str, cells))):
            return True
        if not first.startswith(_COMMON_MARKS):
            # The rarer marks also stand for a gap, or are the separator.
            return bool(first) and len(cells) != self.width
        is_full = filled_length(cells) <= self.width <= len(cells)
        is_alone = filled_length(cells) == 1
        # Excel's errors, such as #DIV/0!, are gaps. A row of nothing but ### is a ruler.
        if is_full and is_missing_number(first) and not (is_alone and first.startswith("##")):
            return False
        if not is_full or 0 in self.numeric or (is_alone and self.width > 1):
            return True
        if PLAIN_COMMENT.match(first) and not self._marks_are_usual:
            return True
        return self.names_numbers(cells)

    def names_numbers(self, cells: list[Any]) -> bool:
        """Say whether a row has words where the table has numbers, as a header has."""
        among_numbers = [cells[position] for position in self.numeric if position < len(cells)]
        words = sum(map(looks_like_word, among_numbers))
        return words > sum(map(looks_like_number, among_numbers))

    def is_row(self, cells: list[str]) -> bool:
        """Say whether these cells fill a row, with numbers where the table has them."""
        if not filled_length(cells) <= self.width <= len(cells):
            return False
        return not any(looks_like_word(cells[position]) for position in self.numeric)
