"""Any container of rows as a Table, whose columns are fetched only once its size is checked."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Self

import numpy as np

from knndiv._data.tables.alignment import match_rows
from knndiv._data.tables.cells import Cells, read_cells, read_columns
from knndiv._data.tables.vectors import (
    as_objects,
    as_vector,
    from_arrow,
    holds_sequences,
    is_instance,
)
from knndiv._errors import InputError
from knndiv._messages import Remarks

__all__ = ["ColumnOrigin", "Origin", "Table", "as_table", "as_vector"]


@dataclass(frozen=True)
class ColumnOrigin:
    """What only the whole file shows about one of its columns."""

    is_index: bool = False
    mark: str | None = None  # the decimal mark
    doubt: str = ""  # an error about the decimal mark, should the column be used
    point_is_likely: bool = False  # the doubt is slight


_NO_ORIGIN = ColumnOrigin()


@dataclass(frozen=True)
class Origin:
    """What the reader of a file knows beside the cells. It travels in ``DataFrame.attrs``."""

    KEY = "knndiv"

    file: str
    sample: str
    columns: dict[str, ColumnOrigin]
    cells: Mapping[str, Cells] = field(default_factory=dict)  # the columns that it has parsed

    def __deepcopy__(self, _: Any) -> Self:
        # pandas copies `attrs` for each column that is taken out.
        return self


@dataclass(frozen=True)
class Table:
    name: str  # of the sample, in messages
    length: int
    names: Sequence[Hashable]  # a range where the columns have none
    # By position: a NumPy array, which may be masked, or a pandas array.
    column: Callable[[int], Any]
    row_labels: Any = None  # the pandas index, if there is one
    file: str | None = None
    origins: Mapping[Any, ColumnOrigin] = field(default_factory=dict)
    floats: Callable[[], np.ndarray] | None = None  # the whole as a matrix, if it is all floats
    parsed: Mapping[Any, Cells] = field(default_factory=dict)  # by the reader of a file

    @property
    def is_named(self) -> bool:
        return not isinstance(self.names, range)

    def origin(self, position: int) -> ColumnOrigin:
        return self.origins.get(self.names[position], _NO_ORIGIN)

    def cells(self, positions: Sequence[int], usual_mark: str | None = None) -> list[Cells]:
        """Parse these columns. `usual_mark` is the decimal mark, if the table shows none."""
        if not self.file:
            return read_columns([self.column(each) for each in positions], usual_mark=usual_mark)
        return [
            self.parsed.get(self.names[each])
            or read_cells(self.column(each), self.origin(each).mark)
            for each in positions
        ]

    def aligned_with(self, other: "Table", remarks: Remarks) -> "Table":
        """This table with its rows in the order of the other's index, if both have one."""
        rows = match_rows(
            self.row_labels, other.row_labels, name=self.name, other=other.name, remarks=remarks
        )
        return self if rows is None else replace(self.take(rows), row_labels=other.row_labels)

    def take(self, rows: np.ndarray) -> "Table":
        """The table of the rows at these positions."""
        floats = self.floats
        return replace(
            self,
            length=len(rows),
            column=lambda position: self.column(position)[rows],
            row_labels=None if self.row_labels is None else self.row_labels[rows],
            floats=None if floats is None else lambda: floats()[rows],
            parsed={},
        )


def as_table(sample: Any, name: str) -> Table:
    if isinstance(sample, Table):
        return sample
    table = _as_table(sample, name)
    if table.is_named and len(set(table.names)) < len(table.names):
        repeated = Counter(table.names).most_common(1)[0][0]
        raise InputError(f"{name} has several columns named {repeated!r}. Rename them.")
    return table


def _as_table(sample: Any, name: str) -> Table:
    if is_instance(sample, "pandas", "DataFrame"):
        return _from_pandas(sample, name)
    if is_instance(sample, "polars", "LazyFrame"):
        raise InputError(f"{name} is a lazy frame. Pass {name}.collect().")
    if is_instance(sample, "polars", "DataFrame"):
        return Table(name, len(sample), sample.columns, lambda j: as_vector(sample.to_series(j)))
    if is_instance(sample, "pyarrow", "Table", "RecordBatch"):
        return _from_arrow(sample, name)
    if is_instance(sample, "scipy.sparse", "sparray", "spmatrix"):
        return _from_sparse(sample, name)
    if isinstance(sample, Mapping):
        return _from_columns(sample, name)
    if isinstance(sample, list | tuple) and sample and isinstance(sample[0], Mapping):
        keys = dict.fromkeys(key for row in sample for key in row)
        return _from_columns({key: [row.get(key) for row in sample] for key in keys}, name)
    return _from_array(sample, name)


def _from_pandas(frame: Any, name: str) -> Table:
    def column(position: int) -> Any:
        return as_vector(frame.iloc[:, position])

    names = list(frame.columns)
    if isinstance(origin := frame.attrs.get(Origin.KEY), Origin):
        return Table(
            origin.sample,
            len(frame),
            names,
            column,
            row_labels=frame.index,
            file=origin.file,
            origins=origin.columns,
            # pandas hands `attrs` on to a frame of fewer rows, which these cells would not fit.
            parsed={
                key: own for key, own in origin.cells.items() if len(own.numbers) == len(frame)
            },
        )
    floats = frame.to_numpy if all(map(_is_float, set(frame.dtypes))) else None
    return Table(name, len(frame), names, column, frame.index, floats=floats)


def _from_arrow(table: Any, name: str) -> Table:
    def column(position: int) -> Any:
        return from_arrow(table[position], table.schema.field(position))

    indexes = (table.schema.pandas_metadata or {}).get("index_columns", [])
    origins = {each: ColumnOrigin(is_index=True) for each in indexes if isinstance(each, str)}
    return Table(name, len(table), table.column_names, column, origins=origins)


def _is_float(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind == "f"


def _from_sparse(matrix: Any, name: str) -> Table:
    length, width = (*matrix.shape, 1)[:2]
    _check_dimensions(matrix.ndim, name)
    by_column = cache(lambda: matrix.reshape(length, width).tocsc())
    return Table(
        name, length, range(width), lambda j: by_column()[:, j : j + 1].toarray()[:, 0] + 0
    )


def _from_columns(columns: Mapping[Any, Any], name: str) -> Table:
    tables = [_one_column(values, f"{name}[{key!r}]") for key, values in columns.items()]
    indexed = next((table for table in tables if table.row_labels is not None), None)
    if len({table.length for table in tables}) > 1:
        raise InputError(f"The columns of {name} differ in shape. Give each one value for a row.")
    if indexed:
        tables = [table.aligned_with(indexed, Remarks()) for table in tables]
    return Table(
        name,
        tables[0].length if tables else 0,
        list(columns),
        lambda position: tables[position].column(0),
        row_labels=indexed.row_labels if indexed else None,
    )


def _one_column(values: Any, name: str) -> Table:
    """A column of a mapping. If it is a matrix, each of its rows is one cell, a vector."""
    if isinstance(values, list | tuple) and holds_sequences(values):
        values = as_objects(values)
    table = _from_array(values, name)
    if len(table.names) == 1:
        return table
    vectors = as_objects(as_vector(values))
    return Table(name, table.length, range(1), lambda _: vectors)


def _from_array(sample: Any, name: str) -> Table:
    unequal_rows = f"The rows of {name} differ in length. Make them equal."
    try:
        array = as_vector(sample)
    except ValueError as error:
        raise InputError(unequal_rows) from error
    _check_dimensions(array.ndim, name)
    is_ragged = isinstance(sample, list | tuple) and array.ndim == 1 and array.dtype == object
    if is_ragged and holds_sequences(sample):
        raise InputError(unequal_rows)
    if fields := getattr(array.dtype, "names", None):
        return _from_columns({each: array[each] for each in fields}, name)
    index = sample.index if is_instance(sample, "pandas", "Series") else None
    if not isinstance(array, np.ndarray):
        return Table(name, len(array), range(1), lambda _: array, index)
    if array.dtype == bool:
        array = array.view(np.uint8)
    matrix = array[:, None] if array.ndim == 1 else array
    names = getattr(sample, "columns", None) if array.ndim == 2 else None
    names = range(matrix.shape[1]) if names is None else list(names)
    floats = (lambda: matrix) if _is_float(array.dtype) and type(array) is np.ndarray else None
    return Table(name, len(array), names, lambda j: matrix[:, j], index, floats=floats)


def _check_dimensions(dimensions: int, name: str) -> None:
    if dimensions not in (1, 2):
        raise InputError(
            f"{name} has {dimensions} dimensions. Pass a vector, or a matrix with one row for "
            "each observation."
        )
