"""A column of any library as a NumPy or pandas array that keeps its type and its digits."""

import json
import sys
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

EXACT_IN_FLOATS = 2**53


def is_instance(value: Any, module: str, *types: str) -> bool:
    """An `isinstance` that imports nothing: who has such an object has its library loaded."""
    library = sys.modules.get(module)
    return any(isinstance(value, getattr(library, each, ())) for each in types)


def as_vector(values: Any) -> Any:
    """Return a NumPy array, which may be masked, or a pandas array."""
    if is_instance(values, "pandas", "Series", "Index"):
        values = values.to_numpy() if isinstance(values.dtype, np.dtype) else values.array
    if is_instance(values, "pandas.arrays", "ArrowExtensionArray"):
        values = values.__arrow_array__()
    if is_instance(values, "polars", "Series"):
        has_no_arrow_type = str(values.dtype).endswith(("Int128", "Object"))
        values = as_objects(values.to_list()) if has_no_arrow_type else values.to_arrow()
    if is_instance(values, "pyarrow", "Array", "ChunkedArray"):
        return from_arrow(values)
    if is_instance(values, "pandas.api.extensions", "ExtensionArray") or np.ma.isMaskedArray(
        values
    ):
        return values
    if isinstance(values, list | tuple):
        return _from_list(values)
    return np.asarray(values)


def as_objects(cells: Any) -> np.ndarray:
    """One cell for each item, even where the items are lists."""
    return np.fromiter(cells, object, len(cells))


def holds_sequences(items: Sequence[Any]) -> bool:
    if _are_floats(items):
        return False
    return any(issubclass(each, list | tuple | np.ndarray) for each in set(map(type, items)))


def _are_floats(items: Iterable[Any]) -> bool:
    """The usual case. Adding the items up shows it many times faster than looking at each."""
    rest = iter(items)
    first = next(rest, None)
    try:
        return type(first) is float and type(sum(rest, first)) is float
    except (TypeError, ValueError, ArithmeticError):
        return False


def _from_list(values: list[Any] | tuple[Any, ...]) -> np.ndarray:
    """Keep the cells as objects wherever one type for all would lose something."""
    if _may_hold_text(values):
        # NumPy would make text of any numbers, and pad every cell to the length of the longest.
        return np.array(values, dtype=object)
    array = np.asarray(values)
    has_long_numbers = array.dtype.kind == "f" and (abs(array) >= EXACT_IN_FLOATS).any()
    return np.array(values, dtype=object) if has_long_numbers else array


def _may_hold_text(values: list[Any] | tuple[Any, ...]) -> bool:
    """Look at the types of the items, and if those are rows, of their cells."""
    if _are_floats(values):
        return False
    types = set(map(type, values))
    if types <= {list, tuple}:
        if _are_floats(chain.from_iterable(values)):
            return False
        types = set(map(type, chain.from_iterable(values)))
    elif types == {np.ndarray}:
        return any(row.dtype.kind in "SU" for row in values)
    return any(issubclass(each, str | bytes | list | tuple) for each in types)


def from_arrow(column: Any, field: Any = None) -> Any:
    """Convert an Arrow column. Its `field` may say that its integers are pandas periods."""
    import pandas as pd
    import pyarrow as pa

    kind = plain_type(column.type)
    column = column if kind == column.type else column.cast(kind)
    if pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return pd.arrays.ArrowExtensionArray(column)
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    extension, details = _extension(kind, field)
    if isinstance(kind, pa.BaseExtensionType):
        kind = kind.storage_type
        column = pa.chunked_array([chunk.storage for chunk in chunks], kind)

    if extension == "pandas.period":
        ordinals = column.fill_null(pd.NaT.value).to_numpy()
        return pd.arrays.PeriodArray(ordinals, pd.PeriodDtype(json.loads(details)["freq"]))
    if extension == "pandas.interval":
        closed = json.loads(details)["closed"]
        left, right = (ends.to_pandas() for ends in column.flatten())
        return pd.arrays.IntervalArray.from_arrays(left, right, closed)
    if pa.types.is_dictionary(kind):
        # Arrow allows a null or a repeat among the levels, and pandas does not.
        decoded = [chunk.dictionary.take(chunk.indices) for chunk in chunks]
        cells = from_arrow(pa.chunked_array(decoded, kind.value_type))
        return cells if pa.types.is_nested(kind.value_type) else pd.Categorical(cells)
    if pa.types.is_time(kind):
        # A time of day with no date is one of 1 January 1970, as it is in text.
        column = column.cast(pa.time64("ns")).cast(pa.int64()).cast(pa.timestamp("ns"))
    if pa.types.is_map(kind):
        return as_objects([None if pairs is None else dict(pairs) for pairs in column.to_pylist()])
    series = column.to_pandas(integer_object_nulls=True)
    return series.to_numpy() if isinstance(series.dtype, np.dtype) else series.array


def _extension(kind: Any, field: Any) -> tuple[str, bytes]:
    """The name and details of a type of pandas. Arrow knows these only once pandas has used one."""
    if hasattr(kind, "__arrow_ext_serialize__"):
        return kind.extension_name, kind.__arrow_ext_serialize__()
    metadata = (None if field is None else field.metadata) or {}
    name = metadata.get(b"ARROW:extension:name", b"").decode()
    return name, metadata.get(b"ARROW:extension:metadata", b"")


def plain_type(kind: Any) -> Any:
    """The Arrow type without views, in which polars holds text, and from which no row is taken."""
    import pyarrow as pa

    if "_view" not in str(kind):
        return kind
    if pa.types.is_dictionary(kind):
        return pa.dictionary(pa.int32(), plain_type(kind.value_type), kind.ordered)
    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(plain_type(field.type)) for field in kind])
    if hasattr(kind, "value_type"):
        return pa.large_list(plain_type(kind.value_type))
    return pa.large_binary() if pa.types.is_binary_view(kind) else pa.large_string()
