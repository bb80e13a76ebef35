"""The parts of a Parquet table that is stored as a folder, as Spark, Hive and pandas store it."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from urllib.parse import unquote

from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import listing, quote, tidy

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_TABLE_SUFFIX = re.compile(r"(?i)\.(csv|tsv|jsonl|xlsx|feather|arrow|orc|avro)(\.\w+)?'$")
# These keep the files of deleted rows and older versions, and a log says which files count.
_LOGGED_TABLES = {
    "_delta_log": "a Delta Lake table",
    ".hoodie": "a Hudi table",
    "_spark_metadata": "the output of a Spark stream",
    "metadata/*.metadata.json": "an Iceberg table",
}


@dataclass(frozen=True)
class Part:
    file: Path | IO[bytes]
    name: str  # within the folder
    partition: dict[str, str | None]  # the columns that its path gives, such as year=2024


def find_parts(folder: Path, remarks: Remarks) -> list[Part]:
    """Return the Parquet files in and below a folder, in the order of their names."""
    # A partition, or the data folder of Iceberg, belongs to the table above it.
    owners = [folder.resolve()]
    while "=" in owners[-1].name or owners[-1].name == "data":
        owners.append(owners[-1].parent)
    for marker, description in _LOGGED_TABLES.items():
        if any(any(owner.glob(marker)) for owner in owners):
            raise InputError(
                f"it is {description}, whose files may hold deleted rows. "
                "Save its current version as plain Parquet."
            )
    if any(path.is_file() for path in folder.glob("_temporary/**/*")):
        raise InputError(
            "it has files in _temporary, so the job that wrote it has not finished. "
            "Wait for it, or write the folder again."
        )
    parts, others = [], []
    try:
        for path in _visible_files(folder):
            within = path.relative_to(folder)
            # A part that is damaged or empty has to be refused, and not passed over.
            if path.suffix.lower() in (".parquet", ".parq", ".pq") or _begins_as_parquet(path):
                parts.append(Part(path, within.as_posix(), _partition(within)))
            else:
                others.append(f"'{tidy(within.as_posix())}'")
    except OSError as error:
        reason = str(error.strerror).lower()
        raise InputError(f"{error.filename} cannot be read ({reason}). Check the path.") from error
    if not parts:
        holds = f", only {listing(others, 1)}" if others else ""
        raise InputError(
            f"it is a directory with no Parquet file{holds}. Name a file, or pipe parts that are "
            "text into -."
        )
    if tables := [name for name in others if _TABLE_SUFFIX.search(name)]:
        raise InputError(
            f"it holds {listing(tables, 3)} beside its Parquet files, and only those can be read "
            "as one table. Move the others away, or save them as Parquet."
        )
    if len(parts) > 1:
        remarks.note("parts", count=len(parts), first=quote(parts[0].name))
    return parts


def _visible_files(folder: Path) -> list[Path]:
    """Writers mark their own files, such as _SUCCESS and checksums, with _ or a dot."""
    files = []
    for name in sorted(os.listdir(folder), key=_natural_order):
        path = folder / name
        if name.startswith(".") or (name.startswith("_") and "=" not in name):
            continue
        if not path.is_dir():
            files.append(path)
        elif not (path.is_symlink() and folder.resolve().is_relative_to(path.resolve())):
            files += _visible_files(path)
    return files


def _natural_order(name: str) -> list[str | int]:
    """Put month=2 before month=10."""
    pieces = re.split("([0-9]+)", name)
    return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _begins_as_parquet(path: Path) -> bool:
    if path.is_fifo():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _partition(within: Path) -> dict[str, str | None]:
    pairs = (name.split("=", 1) for name in within.parent.parts if "=" in name)
    return {unquote(key): None if value == _NO_VALUE else unquote(value) for key, value in pairs}
