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
from contextlib import ExitStack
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


class Stream:
    """An open input. `start` is its first block, which tells the format. Read the rest once."""

    def __init__(self, stream: Any, size: int | None) -> None:
        """`size` is that of a plain file, and None for a pipe."""
        self._stream, self._size, self._packing = stream, size, None
        for packing, (signature, unpack) in _PACKINGS.items():
            if re.match(signature, stream.peek(10)):
                self._stream, self._size, self._packing = unpack(stream), None, packing
                break
        self.start = self._read_block()

    def blocks(self, *, limited: bool) -> Iterator[bytes]:
        """Yield all the bytes. If `limited`, refuse more than may be read whole."""
        block, size = self.start, 0
        while block:
            size += len(block)
            if limited:
                check_bytes(self._size or size)
            yield block
            block = self._read_block()

    def seekable(self) -> IO[bytes]:
        """For formats that are not read from front to back. All but a plain file is copied."""
        if self._size is None:
            self._stream = io.BytesIO(b"".join(self.blocks(limited=True)))
        self._stream.seek(0)
        return self._stream

    def _read_block(self) -> bytes:
        try:
            return self._stream.read(_BLOCK_BYTES)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            if self._packing:
                raise InputError(
                    f"the {self._packing} data is damaged or cut short. Copy the file again."
                ) from error
            raise unreadable(error) from error


def open_source(path: str, stack: ExitStack) -> Stream:
    if path == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in. Pipe a table in, or name a file.")
        piped: Any = sys.stdin.buffer
        return Stream(piped if hasattr(piped, "peek") else io.BufferedReader(piped), size=None)
    try:
        file = stack.enter_context(open(path, "rb"))  # noqa: SIM115
    except OSError as error:
        raise unreadable(error) from error
    return Stream(file, os.path.getsize(path) if os.path.isfile(path) else None)
