"""JSON Lines: an object on each line, whose keys name the columns.

The json module parses each line. The readers of pandas and pyarrow guess a type for each column,
and then round long integers or refuse a column that holds both numbers and words.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from knndiv._data.tables.vectors import as_objects
from knndiv._errors import InputError
from knndiv.cli.reading.limits import check_shape
from knndiv.cli.reading.model import Batch, Grid, Reader
from knndiv.cli.reading.signatures import NOT_JSON_LINES, unread

# A blank line, a comment, or the fence of a block of code in Markdown.
_NO_RECORD = re.compile(r"\s*($|#|//|```)")


class JsonLinesReader(Reader):
    def __init__(self, blocks: Iterator[str]) -> None:
        self._blocks = blocks
        # In the order in which they were met, so that a column keeps its position.
        self._keys: dict[str, Any] = {}

    def batches(self) -> Iterator[Batch]:
        first, records = 1, 0
        for block in self._blocks:
            lines = block.split("\n")[:-1]
            filled = np.flatnonzero([not _NO_RECORD.match(line) for line in lines])
            if len(filled) and not records:
                # A document that is spread over lines has no whole object on its first.
                if (record := _parse(lines[filled[0]])) is None:
                    raise unread(NOT_JSON_LINES)
                self.width = len(record)
            yield Batch(filled + first, as_objects(lines)[filled])
            first, records = first + len(lines), records + len(filled)
        if records == 1:
            raise unread(NOT_JSON_LINES)

    def grid(self, batches: Sequence[Batch]) -> Grid:
        records = []
        for batch in batches:
            for row, line in zip(batch.rows, batch.records, strict=True):
                if (record := _parse(line)) is None:
                    raise InputError(
                        f"row {row} is not one whole JSON object. Mend or remove it, and check "
                        "that the export finished."
                    )
                records.append(record)
                self._keys.update(record)
        check_shape(len(records), len(self._keys))
        columns = [as_objects([record.get(key) for record in records]) for key in self._keys]
        return Grid(list(self._keys), columns)


def _parse(line: str) -> dict[str, Any] | None:
    try:
        record = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return record if isinstance(record, dict) else None
