"""Standard output and standard error, either of which may be full or closed."""

import os
import sys
from contextlib import suppress
from typing import TextIO

from knndiv._errors import InputError


def check_output() -> None:
    """Refuse before the fit if standard output is closed, or fails even on an empty write."""
    print_result("", end="")


def print_result(text: str, end: str = "\n") -> None:
    """Print to standard output. A failure is an `InputError`, but for a `BrokenPipeError`."""
    if sys.stdout is None:
        raise InputError("standard output is closed. Send it to a file, or to /dev/null.")
    try:
        print(text, end=end, flush=True)
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise
        raise InputError(
            f"standard output cannot be written ({str(error.strerror).lower()}). "
            "Make room, or send it elsewhere."
        ) from error


def print_message(text: str) -> None:
    """Print to standard error. If that fails, the exit code is all that is left to speak."""
    if sys.stderr is None:
        return
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Python flushes the stream on exit, and would complain again and change the exit code."""
    with suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
