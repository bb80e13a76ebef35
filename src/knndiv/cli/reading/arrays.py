"""The files of Stata and NumPy."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np
import pandas as pd

from knndiv._data.tables.vectors import as_objects, as_vector
from knndiv._errors import InputError
from knndiv.cli.reading.decoding import Decoder
from knndiv.cli.reading.limits import check_bytes, check_shape
from knndiv.cli.reading.model import Batch, Grid, Reader, batch_rows, library_errors

_UNICODE_RELEASES = [b"<stata_dta><header><release>%d" % number for number in range(118, 122)]


class StataReader(Reader):
    """A value that has a label is read as that label, as Stata exports it."""

    def __init__(self, file: IO[bytes], decoder: Decoder) -> None:
        self._file, self._decoder = file, decoder
        self._is_unicode = file.read(len(_UNICODE_RELEASES[0])) in _UNICODE_RELEASES
        file.seek(0)

    def batches(self) -> Iterator[Batch]:
        with pd.read_stata(self._file, iterator=True) as file:
            with library_errors("Stata"):
                self.width = len(file.variable_labels())
                # pandas loads the long texts only if rows are asked for before the labels.
                with suppress(StopIteration):
                    file.read(0, convert_categoricals=False)
                _make_distinct(file.value_labels())
            while True:
                with library_errors("Stata"):
                    try:
                        frame = file.read(batch_rows(self.width))
                    except StopIteration:
                        return
                # Labels do not make a category: a column of ages may have one, for "refused".
                labelled = dict.fromkeys(frame.select_dtypes("category"), object)
                yield Batch(frame.index.to_numpy() + 1, frame.astype(labelled))

    def grid(self, batches: Sequence[Batch]) -> Grid:
        frame = pd.concat([batch.records for batch in batches])
        columns = [self._recoded(as_vector(values)) for _, values in frame.items()]
        return Grid(self._recoded(as_objects(frame.columns)).tolist(), columns)

    def _recoded(self, values: Any) -> Any:
        """Before Stata 14 a file did not say its encoding, and pandas takes it for Latin-1."""
        if self._is_unicode or values.dtype.kind not in "OU":
            return values
        words = [word for word in pd.unique(values) if isinstance(word, str) and not word.isascii()]
        with library_errors("Stata"):
            decoded = self._decoder.decode("\0".join(words).encode("latin-1")).split("\0")
        recoded = dict(zip(words, decoded, strict=False))
        return as_objects([recoded.get(cell, cell) for cell in values])


def _make_distinct(label_sets: dict[str, dict[Any, str]]) -> None:
    """Stata lets two values share a label, and pandas does not. Add the value to each."""
    for labels in label_sets.values():
        uses = Counter(labels.values())
        labels.update(
            {value: f"{label} ({value})" for value, label in labels.items() if uses[label] > 1}
        )


class NumpyReader(Reader):
    """It is read whole. The records of a batch are the positions of its rows."""

    def __init__(self, file: IO[bytes]) -> None:
        with library_errors(".npy"):
            npy = np.lib.format
            is_short = npy.read_magic(file) == (1, 0)
            read_header = npy.read_array_header_1_0 if is_short else npy.read_array_header_2_0
            shape, _, dtype = read_header(file)
            if dtype.hasobject:
                raise InputError(
                    "it holds pickled objects, which are never loaded. Save an array of numbers."
                )
            if len(shape) not in ((1,) if dtype.names else (1, 2)):
                raise InputError(f"its shape is {shape}. Reshape it to a row for each observation.")
            check_shape(shape[0], len(dtype.names or ()) or int(np.prod(shape[1:])))
            check_bytes(int(np.prod(shape)) * dtype.itemsize)
            file.seek(0)
            self._array = np.load(file, allow_pickle=False)

    def batches(self) -> Iterator[Batch]:
        positions = np.arange(len(self._array))
        yield Batch(positions + 1, positions)

    def grid(self, batches: Sequence[Batch]) -> Grid:
        array = self._array[np.concatenate([batch.records for batch in batches])]
        names = array.dtype.names
        columns = [array[name] for name in names] if names else list(np.atleast_2d(array.T))
        if any(column.dtype.kind in "cV" or column.ndim > 1 for column in columns):
            raise InputError("it holds complex numbers or nested arrays. Give each part a column.")
        return Grid(names, [each.astype(each.dtype.newbyteorder("=")) for each in columns])
