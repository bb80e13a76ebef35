"""How large a file may be, if it is to be read whole."""

from knndiv._data.tables.selection import MAX_CELLS, MAX_ROWS
from knndiv._errors import InputError

MAX_BYTES = 10**9
MAX_ROW_BYTES = 2**24
# More than can be compared, because --columns may pick a few of them.
MAX_FILE_COLUMNS = 100_000


class TooLargeError(InputError):
    """A file that is too long. The cure depends on its format, so it can be given again."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause} Add --sample ROWS to draw a fair sample of its rows.")
        self.cause = cause


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise TooLargeError(f"it holds more than the limit of {MAX_BYTES / 1e9:g} GB.")


def check_shape(rows: int, columns: int, *, more_may_follow: bool = False) -> None:
    if columns > MAX_FILE_COLUMNS:
        raise InputError(
            f"it has {columns:,} columns, over the limit of {MAX_FILE_COLUMNS:,}. "
            "Save the columns that matter."
        )
    has = "has at least" if more_may_follow else "has"
    for size, limit, unit in (rows, MAX_ROWS, "rows"), (rows * columns, MAX_CELLS, "cells"):
        if size > limit:
            raise TooLargeError(f"it {has} {size:,} {unit}, over the limit of {limit:,}.")
