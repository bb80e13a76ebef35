"""Any container of rows as a Table, whose columns are fetched only once its size is checked."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np

from knndiv._data.tables.alignment import match_rows
from knndiv._data.tables.cells import Cells
from knndiv._data.tables.parsing import read_cells, read_labels
from knndiv._data.tables.spelling import TRUTH
from knndiv._data.tables.vectors import (
    as_objects,
    as_vector,
    from_arrow,
    holds_sequences,
    is_instance,
)
from knndiv._errors import InputError
from knndiv._messages import Remarks

_WITNESSES = 200  # columns that are asked how their table writes numbers and gaps


@dataclass(frozen=True)
class Table:
    """The rows of a container or a file. Columns go by position, and are parsed once, if needed."""

    name: str  # of the sample, in messages
    length: int
    names: Sequence[Hashable]  # a range where the columns have none
    column: Callable[[int], Any]  # a NumPy array, which may be masked, or a pandas array
    cells: Callable[[int], Cells]
    labels: Callable[[int], Cells]  # the same, read as labels or codes
    row_labels: Any = None  # the pandas index, or the numbers of a file's rows
    floats: Callable[[], np.ndarray] | None = None  # the whole as a matrix, if it is all floats
    indexes: Collection[Hashable] = ()  # the names of the columns that were a pandas index
    file: str | None = None
    separator: str | None = None  # of a text file

    @classmethod
    def of(
        cls,
        name: str,
        length: int,
        names: Sequence[Hashable],
        column: Callable[[int], Any],
        decimal: str | None = None,
        **details: Any,
    ) -> Self:
        """What a column leaves in doubt is settled by `decimal`, or else by the other columns."""
        parsed = cache(lambda position: read_cells(column(position)))

        @cache
        def witnesses() -> list[Cells]:
            positions = range(min(len(names), _WITNESSES))
            return [parsed(j) for j in positions if column(j).dtype.kind in "OUS"]

        @cache
        def cells(position: int) -> Cells:
            own = parsed(position).with_mark(decimal)
            if own.doubtful and len(marks := {each.mark for each in witnesses()} - {None}) == 1:
                own = own.with_mark(marks.pop())
            if _has_na_among_codes(own) and not any(map(_writes_na_for_gaps, witnesses())):
                own = own.with_na_as_word()
            return own

        @cache
        def labels(position: int) -> Cells:
            own = read_labels(column(position))
            return own.with_na_as_word() if _has_na_among_codes(own) else own

        return cls(name, length, names, column, cells, labels, **details)

    @property
    def is_named(self) -> bool:
        return not isinstance(self.names, range)

    def aligned_with(self, other: "Table", remarks: Remarks) -> "Table":
        """This table with its rows in the order of the other's index, if both have one."""
        rows = match_rows(
            self.row_labels, other.row_labels, name=self.name, other=other.name, remarks=remarks
        )
        return self if rows is None else replace(self.take(rows), row_labels=other.row_labels)

    def take(self, rows: np.ndarray, name: str | None = None) -> "Table":
        """The table of the rows at these positions, read as they are in the whole."""
        floats = self.floats
        return replace(
            self,
            name=name or self.name,
            length=len(rows),
            column=lambda position: self.column(position)[rows],
            cells=cache(lambda position: self.cells(position).take(rows)),
            labels=cache(lambda position: self.labels(position).take(rows)),
            row_labels=None if self.row_labels is None else self.row_labels[rows],
            floats=None if floats is None else cache(lambda: floats()[rows]),
        )

    def select(self, names: Mapping[Any, Any]) -> "Table":
        """The table of some columns. `names` maps the name that each will have to its name here."""
        places = {name: position for position, name in enumerate(self.names)}
        positions = [places[name] for name in names.values()]
        return replace(
            self,
            names=list(names),
            column=lambda j: self.column(positions[j]),
            cells=lambda j: self.cells(positions[j]),
            labels=lambda j: self.labels(positions[j]),
            floats=None,
            indexes=[new for new, old in names.items() if old in self.indexes],
        )

    def row_names(self, rows: np.ndarray) -> list[Any]:
        """What messages call the rows at these positions."""
        return (rows if self.row_labels is None else self.row_labels[rows]).tolist()


def _has_na_among_codes(cells: Cells) -> bool:
    """Whether NA may be one of some codes, as it is beside EU and APAC."""
    if "NA" not in cells.gap_words or not cells.tally or cells.is_number.any():
        return False
    return all(
        2 <= len(word) <= 5 and word.isupper() and word.lower() not in TRUTH for word in cells.tally
    )


def _writes_na_for_gaps(cells: Cells) -> bool:
    return "NA" in cells.gap_words and not _has_na_among_codes(cells)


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
        return Table.of(name, len(sample), sample.columns, lambda j: as_vector(sample.to_series(j)))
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

    floats = frame.to_numpy if all(map(_is_float, set(frame.dtypes))) else None
    names = list(frame.columns)
    return Table.of(name, len(frame), names, column, row_labels=frame.index, floats=floats)


def _from_arrow(table: Any, name: str) -> Table:
    def column(position: int) -> Any:
        return from_arrow(table[position], table.schema.field(position))

    indexes = (table.schema.pandas_metadata or {}).get("index_columns", [])
    return Table.of(name, len(table), table.column_names, column, indexes=indexes)


def _is_float(dtype: Any) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind == "f"


def _from_sparse(matrix: Any, name: str) -> Table:
    length, width = (*matrix.shape, 1)[:2]
    _check_dimensions(matrix.ndim, name)
    by_column = cache(lambda: matrix.reshape(length, width).tocsc())
    return Table.of(
        name, length, range(width), lambda j: by_column()[:, j : j + 1].toarray()[:, 0] + 0
    )


def _from_columns(columns: Mapping[Any, Any], name: str) -> Table:
    tables = [_one_column(values, f"{name}[{key!r}]") for key, values in columns.items()]
    indexed = next((table for table in tables if table.row_labels is not None), None)
    if len({table.length for table in tables}) > 1:
        raise InputError(f"The columns of {name} differ in shape. Give each one value for a row.")
    if indexed:
        tables = [table.aligned_with(indexed, Remarks()) for table in tables]
    return Table.of(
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
    return Table.of(name, table.length, range(1), lambda _: vectors)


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
        return Table.of(name, len(array), range(1), lambda _: array, row_labels=index)
    if array.dtype == bool:
        array = array.view(np.uint8)
    matrix = array[:, None] if array.ndim == 1 else array
    names = getattr(sample, "columns", None) if array.ndim == 2 else None
    names = range(matrix.shape[1]) if names is None else list(names)
    floats = (lambda: matrix) if _is_float(array.dtype) and type(array) is np.ndarray else None
    return Table.of(
        name, len(array), names, lambda j: matrix[:, j], row_labels=index, floats=floats
    )


def _check_dimensions(dimensions: int, name: str) -> None:
    if dimensions not in (1, 2):
        raise InputError(
            f"{name} has {dimensions} dimensions. Pass a vector, or a matrix with one row for "
            "each observation."
        )
