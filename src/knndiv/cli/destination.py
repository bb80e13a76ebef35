"""Where the plot, the page and the rows go."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from knndiv._errors import InputError
from knndiv._files import check_writable, write_bytes
from knndiv._text import join_and

SUFFIXES = {"plot": (".png", ".pdf", ".svg"), "html": (".html", ".htm"), "rows": (".csv",)}


def check_path(flag: str, path: str, inputs: list[str]) -> None:
    """Refuse a bad path before the fit, not after it."""
    for name in inputs:
        with suppress(OSError):
            if os.path.samefile(path, name):
                raise InputError(f"--{flag} {path} is one of the inputs. Give it another name.")
    if Path(path).suffix.lower() not in SUFFIXES[flag]:
        endings = join_and(SUFFIXES[flag], "or")
        raise InputError(f"--{flag} {path}: end the name with {endings}.")
    if os.path.isdir(path):
        raise InputError(f"--{flag} {path} is a folder. Give it another name.")
    with _writing(flag, path):
        check_writable(path)


def write_file(flag: str, path: str, content: bytes) -> None:
    """Write all or nothing, so that a failure leaves an older file as it was."""
    with _writing(flag, path):
        write_bytes(path, content)


@contextmanager
def _writing(flag: str, path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cure = "Give a path that you can write to, in a folder that exists."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            cure = "Make room, or give a path on another disk."
        reason = str(error.strerror).lower()
        raise InputError(f"--{flag} {path} cannot be written ({reason}). {cure}") from error
