"""How large a file may be."""

from knndiv.cli.errors import InputError

MAX_BYTES = 10**9
MAX_CELLS = 50_000_000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"it holds more than the limit of {MAX_BYTES / 1e9:g} GB. "
            "Save a random subset of its rows."
        )


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows of {columns:,} columns are more than the limit of {MAX_CELLS:,} cells. "
            "Save a random subset of its rows."
        )
