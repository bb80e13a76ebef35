"""Delimited text of any size.

1. The first lines show the dialect, and where the table starts.
2. Each block of lines becomes records: the lines of a quoted cell are joined.
3. Comments, repeated headers, spacing and footers are dropped.
4. Arrow splits the records that are kept into columns of text.
"""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from knndiv._data.tables.parsing import read_cells
from knndiv._data.tables.spelling import looks_like_word
from knndiv._data.tables.texts import matches
from knndiv._data.tables.vectors import as_objects
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv.cli.reading import limits
from knndiv.cli.reading.comments import MARKED
from knndiv.cli.reading.dialect import COMMENT_START, SPACE, Dialect
from knndiv.cli.reading.header import filled_length
from knndiv.cli.reading.layout import find_layout, note_skipped, skip_footnotes
from knndiv.cli.reading.model import Batch, Grid, Reader, ReadOptions, Rows, row_numbers
from knndiv.cli.reading.ragged import check_ragged, too_long
from knndiv.cli.reading.totals import count_data_rows

_TOP_LINES = 300  # the least that the dialect is judged from
_TOP_CELLS = 100_000  # the most that the layout is judged from
_COLUMNS_FOR_A_PART = 100
_LAST_RECORDS = 30  # these are held back, as they may be totals or footnotes
_FEWEST_SCATTERED = 5  # runs of empty rows; fewer are likely to set off parts of the table
_STAND_IN = "\x1f"  # for a separator that is not ASCII, which Arrow cannot take


class TextReader(Reader):
    def __init__(
        self,
        blocks: Iterator[str],
        options: ReadOptions,
        remarks: Remarks,
        decimal: str | None = None,
    ) -> None:
        """`decimal` is the mark, if the text was written with a known one."""
        self._remarks, self._decimal, self._keeps_empty_rows = remarks, decimal, False
        self._skipped: dict[str, list[int]] = {"marked as comment": [], "the header again": []}
        top = ""
        for block in blocks:
            top += block
            if top.count("\n") > (options.header or 0) + _TOP_LINES:
                break
        *lines, rest = top.split("\n", (options.header or 0) + 10 * _TOP_LINES)
        lines = lines or [""]
        self._dialect = Dialect(lines, options, remarks)
        # In RE2 this stands for the separator, whichever character it is.
        self._mark = rf"\x{{{ord(self._dialect.separator):x}}}"

        batches = self._records(chain(["\n".join([*lines, rest])], blocks))
        first = next(batches)
        self._batches = chain([first], batches)
        count = (options.header or 0) + max(_TOP_CELLS // max(self._dialect.width, 100), 50)
        rows = self._filled_rows(first.take(np.arange(min(count, len(first.rows)))))
        self._layout = find_layout(rows, options.header, remarks)
        self.width = self._layout.width
        self._header_line = ""
        if any(map(looks_like_word, rows.get(self._layout.header, []))):
            self._header_line = first.records[np.argmax(first.rows == self._layout.header)].as_py()

    def batches(self) -> Iterator[Batch]:
        held = None
        for batch in map(self._data_rows, self._batches):
            if held is not None and len(batch.rows):
                filled = np.flatnonzero(~self._is_empty(held))
                cut = filled[-_LAST_RECORDS] if len(filled) >= _LAST_RECORDS else 0
                yield self._without_spacing(Batch(held.rows[:cut], held.records[:cut]), np.inf)
                batch = _joined([Batch(held.rows[cut:], held.records[cut:]), batch])
            held = batch if held is None or len(batch.rows) else held
        assert held is not None
        yield self._without_footers(held)
        for reason, numbers in self._skipped.items():
            note_skipped(numbers, reason, self._remarks)

    def grid(self, batches: Sequence[Batch]) -> Grid:
        layout = self._layout
        # Each part costs an array for every column, so a wide table is split in fewer parts.
        step = 1 + self.width // _COLUMNS_FOR_A_PART
        parts = (_joined(batches[start : start + step]) for start in range(0, len(batches), step))
        table = pa.concat_tables(map(self._table, parts))
        named = len(layout.names or table.columns)
        for column in table.columns[named:]:
            if (is_filled := matches(column, r"\S")).any():
                raise too_long(row_numbers(batches)[is_filled].tolist(), named)
        # pandas and R leave the first name empty for the index.
        indexes = ["column 1"] if layout.names and not layout.names[0] else []
        return Grid(
            layout.names, table.columns[:named], indexes, self._decimal, self._dialect.separator
        )

    def _table(self, batch: Batch) -> Any:
        table, ragged = self._split(batch.records)
        if ragged:
            odd = batch.take(np.array(ragged))
            rows = self._rows(odd)
            check_ragged(rows, self._layout, self._dialect.separator == SPACE, self._remarks)
            mended = pa.array(map(self._as_record, rows.values()), batch.records.type)
            is_ragged = np.isin(batch.rows, odd.rows)
            table, _ = self._split(pc.replace_with_mask(batch.records, is_ragged, mended))
        if len(table) != len(batch.rows):
            raise InputError("a quotation mark is not properly closed. Close or remove it.")
        return table

    def _records(self, blocks: Iterable[str]) -> Iterator[Batch]:
        """Join the lines of a quoted cell, even across blocks, and set the comments aside."""
        number, waiting = 1, ""
        for block in blocks:
            text = waiting + block
            lines = pc.split_pattern(pa.array([text], pa.large_string()), "\n").values[:-1]
            starts, end = np.arange(len(lines)), len(lines)
            if '"' in text:
                starts, end = self._record_starts(lines)
            waiting = "".join(line + "\n" for line in lines[end:].to_pylist())
            if len(starts) < end:
                parts = pa.LargeListArray.from_arrays(np.append(starts, end), lines)
                lines = pc.binary_join(parts, pa.scalar("\n", lines.type))
                self._check_quotes(Batch(number + starts, lines))
            batch = self._without_comments(Batch(number + starts, lines[: len(starts)]))
            number += end
            # The first batch must be able to show the layout.
            if len(waiting) > limits.MAX_ROW_BYTES or (waiting and number == 1 + end < _TOP_LINES):
                break
            yield batch
        if waiting:
            raise _unclosed_quote(number)

    def _record_starts(self, lines: Any) -> tuple[np.ndarray, int]:
        """The first line of each whole record, and the line after the last."""
        is_start = np.ones(len(lines), bool)
        odd = np.flatnonzero(pc.count_substring(lines, '"').to_numpy() % 2)
        mark = rf"{self._mark}\t" if self._dialect.separator == SPACE else self._mark
        quoted = r' *"([^"]|"")*'
        cell = rf'{quoted}"([^"{mark}][^{mark}]*)?| *([^" {mark}][^{mark}]*)?'
        is_open = rf"^(({cell})[{mark}])*{quoted}$"
        suspects = lines.take(odd)
        opens = odd[matches(suspects, is_open) & ~matches(suspects, f"^{COMMENT_START}")]
        inside = pc.binary_replace_slice(suspects, 0, 0, '"')
        closes = np.append(odd[~matches(inside, is_open)], len(lines))
        resume = 0
        for first, last in zip(
            opens.tolist(), closes[np.searchsorted(closes, opens + 1)].tolist(), strict=True
        ):
            if first >= resume:
                if last == len(lines):
                    return np.flatnonzero(is_start[:first]), first
                is_start[first + 1 : (resume := last + 1)] = False
        return np.flatnonzero(is_start), len(lines)

    def _check_quotes(self, batch: Batch) -> None:
        """Refuse a quoted cell whose lines are rows, as when two stray marks enclose them."""
        rule, separators = self._dialect.rule, min(self._dialect.width - 1, 3)
        line = rf"([^\n]*{self._mark}){{{separators}}}[^\n]*"
        for index in np.flatnonzero(matches(batch.records, rf"^{line}(\n+{line})+$"))[:_TOP_LINES]:
            lines = [each for each in batch.records[index].as_py().split("\n") if each]
            # Its first and last line have one stray mark each.
            rows = [
                self._dialect.cells(each.replace('"', "", each.count('"') % 2)) for each in lines
            ]
            is_telling = rule.numeric or (separators and len(lines) > 3)
            if is_telling and sum(map(rule.is_row, rows)) >= max(0.8 * len(rows), 2):
                raise _unclosed_quote(batch.rows[index])

    def _without_comments(self, batch: Batch) -> Batch:
        is_comment = matches(batch.records, MARKED.pattern) & (batch.rows != self._dialect.header)
        marked = batch.records.filter(is_comment).to_pylist()
        is_comment[is_comment] = [self._dialect.is_comment(record) for record in marked]
        return self._skip(batch, is_comment, "marked as comment")

    def _data_rows(self, batch: Batch) -> Batch:
        header, first = self._layout.header, next(iter(self._layout.body))
        if len(batch.rows) and batch.rows[0] < first:
            is_under_header = self._is_empty(batch) & (batch.rows > (header or first))
            batch = _without(batch, (batch.rows < first) & ~is_under_header)
        if not self._header_line:
            return batch
        # Files that were joined end to end repeat their header.
        is_header = pc.equal(batch.records, self._header_line).to_numpy(zero_copy_only=False)
        return self._skip(batch, is_header, "the header again")

    def _skip(self, batch: Batch, is_skipped: np.ndarray, reason: str) -> Batch:
        self._skipped[reason] += batch.rows[is_skipped].tolist()
        return _without(batch, is_skipped)

    def _without_footers(self, batch: Batch) -> Batch:
        filled = np.flatnonzero(~self._is_empty(batch))
        last = self._filled_rows(batch.take(filled[-_LAST_RECORDS:]))
        body = dict(last)
        skip_footnotes(body, self._remarks)
        padded = ((cells + [""] * self.width)[: self.width] for cells in body.values())
        columns = [as_objects(column) for column in zip(*padded, strict=True)]
        length = count_data_rows(len(body), map(read_cells, columns[:_TOP_LINES]))
        note_skipped(list(body)[length:], "a summary of the rows above", self._remarks)
        kept = list(body)[:length]
        batch = _without(batch, np.isin(batch.rows, list(last.keys() - kept)))
        return self._without_spacing(batch, end=max(kept, default=0))

    def _without_spacing(self, batch: Batch, end: float) -> Batch:
        """Drop the empty rows, unless they are records with every value missing.

        They are if they are scattered through the table, or if every column has other gaps.
        `end` is the last row that is filled.
        """
        is_empty = self._is_empty(batch)
        if not is_empty.any():
            return batch
        # Only in a table of one column can a record be a blank line.
        cells = pc.count_substring(batch.records, self._dialect.separator).to_numpy() + 1
        may_be_record = is_empty & (cells >= self.width)
        may_be_record &= self.width == 1 or self._dialect.separator != SPACE
        inner = batch.rows[may_be_record & (batch.rows < end)]
        runs = np.split(inner, np.flatnonzero(np.diff(inner) > 1) + 1) if len(inner) else []
        if runs and not self._keeps_empty_rows:
            is_scattered = len(runs) >= _FEWEST_SCATTERED and np.ptp(np.diff([r[0] for r in runs]))
            body = self._layout.body.values()
            self._keeps_empty_rows = bool(is_scattered) or all(
                any(not "".join(row[j : j + 1]).strip() for row in body) for j in range(self.width)
            )
        is_kept = may_be_record & self._keeps_empty_rows
        # Spreadsheets leave empty rows below a table, and an editor leaves blank lines.
        is_below = batch.rows > end
        is_kept &= ~is_below | (pc.binary_length(batch.records).to_numpy() > 0)
        if np.sum(is_kept & is_below) > 2 * max(map(len, runs), default=0):
            is_kept &= ~is_below
        if is_kept.any():
            self._remarks.note("empty_rows")
        return _without(batch, is_empty & ~is_kept)

    def _is_empty(self, batch: Batch) -> np.ndarray:
        return matches(batch.records, rf'^[ \t"{self._mark}]*$')

    def _rows(self, batch: Batch) -> Rows:
        cells = map(self._dialect.cells, batch.records.to_pylist())
        return dict(zip(batch.rows.tolist(), cells, strict=True))

    def _filled_rows(self, batch: Batch) -> Rows:
        return {number: row for number, row in self._rows(batch).items() if filled_length(row)}

    def _as_record(self, cells: list[str]) -> str:
        record = io.StringIO()
        writer = csv.writer(record, delimiter=self._dialect.separator, quoting=csv.QUOTE_ALL)
        writer.writerow((cells + [""] * self.width)[: self.width])
        return record.getvalue().removesuffix("\r\n")

    def _split(self, records: Any) -> tuple[Any, list[int]]:
        """A table of text, and the positions of the records that do not have its width."""
        separator = self._dialect.separator
        if separator == SPACE:
            records = pc.ascii_trim_whitespace(pc.replace_substring_regex(records, "[ \t]+", SPACE))
        elif b' "' in records.buffers()[2].to_pybytes():
            records = pc.replace_substring_regex(records, rf'(^|{self._mark}) +"', r'\1"')
        if not separator.isascii():
            records, separator = pc.replace_substring(records, separator, _STAND_IN), _STAND_IN
        whole = pa.LargeListArray.from_arrays(
            [0, len(records) + 1], pa.concat_arrays([records, pa.array([""], records.type)])
        )
        text = pc.binary_join(whole, pa.scalar("\n", records.type))[0].as_buffer()
        ragged = []

        def set_aside(row: Any) -> str:
            ragged.append(row.number - 1)
            return "skip"

        names = list(map(str, range(self.width)))
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(
                column_names=names, use_threads=False, block_size=len(text) + 1
            ),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                check_utf8=False,
                # R quotes all text, so there a bare NA is a gap, even among codes.
                strings_can_be_null=self._header_line.count('"') >= 2 * self.width - 2 > 0,
                quoted_strings_can_be_null=False,
                null_values=["NA"],
            ),
        )
        return table, ragged


def _joined(batches: Sequence[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    return Batch(row_numbers(batches), pa.concat_arrays([batch.records for batch in batches]))


def _without(batch: Batch, is_dropped: np.ndarray) -> Batch:
    return batch.take(np.flatnonzero(~is_dropped)) if is_dropped.any() else batch


def _unclosed_quote(row: int) -> InputError:
    return InputError(
        f"row {row} opens a quotation mark that is not properly closed. Close or remove it."
    )
