"""Parquet and Feather. The parts of a folder are one table."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet

from knndiv._data.tables.vectors import as_objects, from_arrow, plain_type
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import listing, quote
from knndiv.cli.reading.folder import Part
from knndiv.cli.reading.limits import check_shape
from knndiv.cli.reading.model import Batch, Grid, Reader, ReadOptions, batch_rows, library_errors

_SPARK_VECTOR_FIELDS = {"type", "size", "indices", "values"}
# Without a buffer, pyarrow holds a whole row group in memory, and a file may have only one.
_BUFFER_BYTES = 1 << 20
_PROBED_ROWS = 64


class ArrowReader(Reader):
    """The records of each batch are an Arrow table. A column that is not wanted has only nulls."""

    def __init__(self, kind: str, tables: Iterable[Any], options: ReadOptions) -> None:
        self._kind, self._tables, self._options = kind, iter(tables), options

    def batches(self) -> Iterator[Batch]:
        first = 1
        while True:
            with library_errors(self._kind):
                if (table := next(self._tables, None)) is None:
                    return
                wanted = set(self._options.wanted(table.column_names))
                fields = [
                    field.with_type(plain_type(field.type) if j in wanted else pa.null())
                    for j, field in enumerate(table.schema)
                ]
                if (schema := pa.schema(fields, table.schema.metadata)) != table.schema:
                    table = pa.table(list(map(_cast, table.columns, schema.types)), schema=schema)
            self.width = len(wanted)
            yield Batch(np.arange(first, first + len(table)), table)
            first += len(table)

    def grid(self, batches: Sequence[Batch]) -> Grid:
        with library_errors(self._kind):
            table = _joined([batch.records for batch in batches])
            from_pandas = table.schema.pandas_metadata or {}
            # Parquet keeps the categories of pandas only if their levels are text.
            categories = {
                column.get("field_name")
                for column in from_pandas.get("columns", [])
                if column["pandas_type"] == "categorical"
            }
            columns = []
            for field, values in zip(table.schema, table.columns, strict=True):
                column = _as_column(field, values)
                columns.append(pd.Categorical(column) if field.name in categories else column)
        return Grid(table.column_names, columns, from_pandas.get("index_columns", []))


def feather_tables(file: IO[bytes]) -> Iterator[Any]:
    """Of both versions of Feather, the second of which is Arrow's own file, or an Arrow stream."""
    signature = file.read(4)
    file.seek(0)
    if signature == b"FEA1":
        batches = pyarrow.feather.read_table(file).to_batches()
    elif signature == b"ARRO":
        opened = pa.ipc.open_file(file)
        batches = map(opened.get_batch, range(opened.num_record_batches))
    else:
        batches = pa.ipc.open_stream(file)
    for batch in batches:
        table = pa.table(batch)
        step = batch_rows(table.num_columns)
        yield from (table.slice(start, step) for start in range(0, len(table), step))


def parquet_tables(parts: Sequence[Part], options: ReadOptions, remarks: Remarks) -> Iterator[Any]:
    """Only the columns that are wanted are read from the disk."""
    names: dict[str, list[str]] = {}
    for part in parts:
        with _opened(part) as file:
            own = file.schema_arrow.names
            check_shape(1, len(own))
            wanted = [own[j] for j in options.wanted(own)]
            # The file's sizes are those of its dictionaries, which may unpack to far more.
            first = next(file.iter_batches(_PROBED_ROWS, columns=wanted), None)
            if first is None:
                continue
            names[part.name] = [*own, *part.partition]
            rows = batch_rows(max(len(own), first.nbytes // (8 * len(first))))
            for group in range(file.num_row_groups):
                for batch in file.iter_batches(rows, [group], wanted, use_threads=False):
                    yield _with_all_columns(pa.table(batch), own, part)
    everything = dict.fromkeys(name for own in names.values() for name in own)
    for name, own in names.items():
        if absent := [quote(each) for each in everything.keys() - own]:
            remarks.warn("parts_differ", part=quote(name), columns=listing(sorted(absent), 3))
            break


@contextmanager
def _opened(part: Part) -> Iterator[Any]:
    try:
        with (
            library_errors("Parquet"),
            pyarrow.parquet.ParquetFile(
                part.file,
                buffer_size=_BUFFER_BYTES,
                pre_buffer=False,
                page_checksum_verification=True,
                # Spark's times reach the year 9999, which nanoseconds cannot hold.
                coerce_int96_timestamp_unit="us",
            ) as file,
        ):
            yield file
    except InputError as error:
        if isinstance(part.file, Path):
            raise InputError(f"{part.name}: {error}") from error
        raise


def _with_all_columns(table: Any, names: list[str], part: Part) -> Any:
    """Add the columns that were not read, and those that the part's path gives as text."""
    if table.column_names != names:
        read = set(table.column_names)
        fields = [
            table.field(name) if name in read else pa.field(name, pa.null()) for name in names
        ]
        columns = [table[name] if name in read else pa.nulls(len(table)) for name in names]
        table = pa.table(columns, schema=pa.schema(fields, table.schema.metadata))
    for name, value in part.partition.items():
        if name not in names:
            table = table.append_column(name, pa.repeat(pa.scalar(value, pa.string()), len(table)))
    return table


def _joined(tables: list[Any]) -> Any:
    """A column whose types no one type holds is read from its text, as in a CSV file."""
    if all(table.schema == tables[0].schema for table in tables):
        return pa.concat_tables(tables)
    fields, columns = [], []
    for name in dict.fromkeys(name for table in tables for name in table.column_names):
        # pandas stores a column of nothing but gaps as numbers.
        parts = [
            table.select([name])
            if name in table.schema.names and table[name].null_count < len(table)
            else pa.table({name: pa.nulls(len(table))})
            for table in tables
        ]
        try:
            whole = pa.concat_tables(parts, promote_options="permissive")
        except pa.ArrowException:
            with library_errors(f"one table, for its column {quote(name)}"):
                whole = pa.concat_tables(
                    pa.table({name: p[0].cast(pa.large_string())}) for p in parts
                )
        fields.append(whole.field(0))
        columns.append(whole[0])
    return pa.table(columns, schema=pa.schema(fields, tables[0].schema.metadata))


def _cast(values: Any, kind: Any) -> Any:
    return pa.nulls(len(values)) if pa.types.is_null(kind) else values.cast(kind)


def _as_column(field: Any, values: Any) -> Any:
    """Return a NumPy or pandas array. The field is needed, as it marks periods and intervals."""
    if pa.types.is_null(field.type):
        return np.broadcast_to(np.nan, len(values))
    if pa.types.is_struct(field.type) and {f.name for f in field.type} == _SPARK_VECTOR_FIELDS:
        return _spark_vectors(values.to_pylist())
    return from_arrow(values, field)


def _spark_vectors(cells: list[dict[str, Any] | None]) -> np.ndarray:
    """Spark ML stores each vector in whichever form is shorter: all its values, or the nonzero."""
    check_shape(len(cells), max((cell["size"] or 0 for cell in cells if cell), default=0))
    vectors = []
    for cell in cells:
        if cell is None or cell["indices"] is None:
            vectors.append(cell and cell["values"])
        else:
            vector = np.zeros(cell["size"])
            vector[cell["indices"]] = cell["values"]
            vectors.append(vector.tolist())
    return as_objects(vectors)
