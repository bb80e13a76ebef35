"""The bytes of a file, a pipe or standard input, unpacked, whole or a block at a time."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from knndiv._errors import InputError, unreadable
from knndiv.cli.reading.limits import check_bytes

STANDARD_INPUT = "-"
_BLOCK_BYTES = 1 << 21
# The first bytes of each kind of packed data, and what unpacks it.
_PACKINGS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


def read_bytes(path: str) -> bytes:
    with _open_source(path) as source:
        return source.read_all()


class _Source:
    """An open input. `start` is its first block, which tells the format. Read the rest once."""

    def __init__(self, stream: IO[bytes], is_file: bool) -> None:
        self._stream, self._is_file, self._packing = stream, is_file, None
        self.start = self._read_block()
        for packing, (signature, unpack) in _PACKINGS.items():
            if re.match(signature, self.start):
                if is_file:
                    stream.seek(0)
                self._stream = unpack(stream if is_file else _Rejoined(self.start, stream))
                self._packing = packing
                self.start = self._read_block()
                break
        self.is_short = len(self.start) < _BLOCK_BYTES

    def blocks(self, *, limited: bool) -> Iterator[bytes]:
        """Yield all the bytes. If `limited`, refuse more than may be read whole."""
        if limited and self._is_file:
            self._check_size()
        block, size = self.start, 0
        while block:
            size += len(block)
            if limited:
                check_bytes(size)
            yield block
            block = self._read_block()

    def read_all(self) -> bytes:
        buffer = io.BytesIO()
        buffer.writelines(self.blocks(limited=True))
        return buffer.getvalue()

    def seekable(self) -> IO[bytes]:
        """For formats that are not read from front to back. All but a plain file is copied."""
        if self._packing or not self._is_file:
            return io.BytesIO(self.read_all())
        self._stream.seek(0)
        return self._stream

    def _check_size(self) -> None:
        if not self._packing:
            check_bytes(os.fstat(self._stream.fileno()).st_size)
            return
        # Measure first and keep nothing, so that a small file cannot fill the memory.
        while self._read_block():
            check_bytes(self._stream.tell())
        self._stream.seek(len(self.start))

    def _read_block(self) -> bytes:
        try:
            return self._stream.read(_BLOCK_BYTES)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if self._packing:
                raise InputError(
                    f"the {self._packing} data is damaged or cut short. Copy the file again."
                ) from error
            raise unreadable(error) from error


class _Rejoined:
    """A pipe with its first bytes put back."""

    def __init__(self, start: bytes, rest: IO[bytes]) -> None:
        self._start, self._rest = io.BytesIO(start), rest

    def read(self, size: int) -> bytes:
        return self._start.read(size) or self._rest.read(size)


@contextmanager
def _open_source(path: str) -> Iterator[_Source]:
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in. Pipe a table in, or name a file.")
        yield _Source(sys.stdin.buffer, is_file=False)
        return
    with ExitStack() as stack:
        try:
            file = stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise unreadable(error) from error
        yield _Source(file, is_file=os.path.isfile(path))
