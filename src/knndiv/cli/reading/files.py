"""Open a file or a folder with the reader of its format, and make a table of its rows."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

from knndiv._data.tables.containers import Table
from knndiv._data.tables.vectors import as_vector
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import quote, tidy
from knndiv.cli.reading.arff import ArffReader
from knndiv.cli.reading.arrays import NumpyReader, StataReader
from knndiv.cli.reading.arrow import ArrowReader, feather_tables, parquet_tables
from knndiv.cli.reading.decoding import Decoder
from knndiv.cli.reading.folder import Part, find_parts
from knndiv.cli.reading.json_lines import JsonLinesReader
from knndiv.cli.reading.layout import note_skipped
from knndiv.cli.reading.limits import TooLargeError, check_bytes, check_shape
from knndiv.cli.reading.model import NO_ROWS, Batch, File, Reader, ReadOptions, row_numbers
from knndiv.cli.reading.signatures import detect_format
from knndiv.cli.reading.source import STANDARD_INPUT, open_source
from knndiv.cli.reading.text import TextReader
from knndiv.cli.reading.totals import count_data_rows
from knndiv.cli.reading.workbook import sheet_as_csv


@dataclass(frozen=True)
class OpenFile:
    name: str
    reader: Reader
    options: ReadOptions
    decoder: Decoder
    remarks: Remarks

    def batches(self) -> Iterator[Batch]:
        """Yield the rows. No batch is empty, and there is at least one."""
        is_empty = True
        with _naming_errors(self.name):
            for batch in self.reader.batches():
                if len(batch.rows):
                    is_empty = False
                    yield batch
            if is_empty:
                raise InputError(NO_ROWS)

    def whole(self) -> File:
        """Read all the rows, within the limits, and leave out any totals below them."""
        batches, rows, size = [], 0, 0
        for batch in self.batches():
            batches.append(batch)
            rows, size = rows + len(batch.rows), size + getattr(batch.records, "nbytes", 0)
            with _naming_errors(self.name):
                check_shape(rows, self.reader.width, more_may_follow=True)
                check_bytes(size)
        file = self.file_of(batches)
        batches.clear()
        pa.default_memory_pool().release_unused()
        table = file.table
        length = count_data_rows(rows, map(table.cells, self.options.wanted(list(file.positions))))
        if length == rows:
            return file
        note_skipped(
            table.row_labels[length:].tolist(), "a summary of the rows above", self.remarks
        )
        return replace(file, table=table.take(np.arange(length)))

    def file_of(self, batches: Sequence[Batch]) -> File:
        """The table of these rows. A column with neither a name nor a value is none."""
        with _naming_errors(self.name):
            grid = self.reader.grid(batches)
        written = [tidy(name) for name in grid.names or [""] * len(grid.columns)]
        names, rows = _distinct_names(written, self.remarks), pd.Index(row_numbers(batches))
        table = Table.of(
            self.name,
            len(rows),
            names,
            column=lambda position: as_vector(grid.columns[position]),
            decimal=self.options.decimal or grid.decimal,
            row_labels=rows,
            indexes=grid.indexes,
            file=self.name,
            separator=grid.separator,
        )
        positions = {
            name: j + 1
            for j, name in enumerate(names)
            if written[j] or not table.cells(j).missing.all()
        }
        if not positions:
            raise InputError(f"{self.name}: it holds no values. Check that the export finished.")
        if grid.names is None:
            self.remarks.note("no_header")
        if self.decoder.guess:
            self.remarks.note(
                "code_page", encoding=self.decoder.guess, letters=self.decoder.letters
            )
        table = table.select({name: name for name in positions})
        return File(table, positions, grid.names is not None, self.remarks)


@contextmanager
def open_file(path: str, options: ReadOptions, *, is_sampled: bool) -> Iterator[OpenFile]:
    """Every error and remark begins with the file's name.

    A file that `is_sampled` may be of any size, if its format can be read in batches.
    """
    name = "standard input" if path == STANDARD_INPUT else tidy(path)
    name = name if options.sheet is None else f"{name} [{tidy(options.sheet)}]"
    decoder, remarks = Decoder(options.encoding), Remarks(file=name)
    with ExitStack() as stack:
        with _naming_errors(name):
            reader = _reader(path, options, decoder, is_sampled, stack, remarks)
        yield OpenFile(name, reader, options, decoder, remarks)


def _reader(
    path: str,
    options: ReadOptions,
    decoder: Decoder,
    is_sampled: bool,
    stack: ExitStack,
    remarks: Remarks,
) -> Reader:
    """The format is told from the content, whatever the name."""
    if path != STANDARD_INPUT and os.path.isdir(path):
        parts = find_parts(Path(path), remarks)
        return ArrowReader("Parquet", parquet_tables(parts, options, remarks), options)
    source = open_source(path, stack)
    kind = detect_format(source.start)
    lines = decoder.lines(source.blocks(limited=not is_sampled))
    if kind == "text":
        return TextReader(lines, options, remarks)
    if kind in ("ARFF", "JSON Lines"):
        return ArffReader(lines) if kind == "ARFF" else JsonLinesReader(lines)
    # What follows has to be held whole, so --sample alone would be no cure for its size.
    try:
        file = source.seekable()
        if kind == "npy":
            return NumpyReader(file)
        if kind == "xlsx":
            text = sheet_as_csv(file, options.sheet, remarks)
            return TextReader(iter([text]), replace(options, separator=","), remarks, decimal=".")
    except TooLargeError as error:
        cure = "Save it as Parquet or CSV that is not packed, and add --sample ROWS."
        raise InputError(f"{error.cause} {cure}") from error
    if kind == "Stata":
        return StataReader(file, decoder)
    if kind == "Feather":
        return ArrowReader(kind, feather_tables(file), options)
    return ArrowReader(kind, parquet_tables([Part(file, "", {})], options, remarks), options)


@contextmanager
def _naming_errors(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{file}: {error.for_command()}") from error


def _distinct_names(written: list[str], remarks: Remarks) -> list[str]:
    names: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for position, own in enumerate(written, start=1):
        name = own or f"column {position}"
        while name in names:
            copies[own] += 1
            name = f"{own or 'column'} ({copies[own] + 1})"
            if copies[own] == 1:
                remarks.warn("repeated_name", name=quote(own), new_name=quote(name))
        names[name] = None
    return list(names)
