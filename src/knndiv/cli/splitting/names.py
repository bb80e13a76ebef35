"""Find the columns that a flag names."""

from collections.abc import Sequence

from knndiv._errors import InputError
from knndiv._text import listing, name_key, quote, tidy
from knndiv.cli.reading.model import File


def find_columns(wanted: Sequence[str], files: Sequence[File], flag: str) -> list[set[str]]:
    """Return, for each file, its names of the wanted columns. Each must be in some file."""
    names: list[set[str]] = [set() for _ in files]
    for argument in wanted:
        is_one_name = any(_matches(argument, file) for file in files)
        for name in [argument] if is_one_name else filter(str.strip, argument.split(",")):
            # A position counts in the first file only, as the other may have another order.
            found = [_find(name, file, flag, by_position=file is files[0]) for file in files]
            if not any(found):
                raise _unknown(name, files[0], flag)
            for column, into in zip(found, names, strict=True):
                into.update(filter(None, [column]))
    return names


def find_column(name: str, file: File, flag: str) -> str:
    if column := _find(name, file, flag, by_position=True):
        return column
    raise _unknown(name, file, flag)


def wanted_positions(arguments: Sequence[str], names: Sequence[str]) -> Sequence[int]:
    """The columns that these arguments name, before the rows are read. In any doubt, all."""
    keys = [name_key(tidy(name)) for name in names]
    wanted = {name_key(tidy(part)) for each in arguments for part in each.split(",")}
    if not wanted or not wanted <= set(keys):
        return range(len(names))
    return [position for position, key in enumerate(keys) if key in wanted]


def _matches(name: str, file: File) -> list[str]:
    if (name := tidy(name)) in file.positions:
        return [name]
    return [column for column in file.positions if name_key(column) == name_key(name)]


def _find(name: str, file: File, flag: str, *, by_position: bool) -> str | None:
    matches = _matches(name, file)
    if len(matches) > 1:
        names = listing(map(quote, matches))
        raise InputError(f"{flag} {quote(name)} could be any of {names}. Spell it exactly.")
    if matches or not by_position:
        return matches[0] if matches else None
    if name.strip().casefold() == "last":
        return list(file.positions)[-1]
    return next((column for column, at in file.positions.items() if str(at) == name.strip()), None)


def _unknown(name: str, file: File, flag: str) -> InputError:
    positions = f"a position from 1 to {max(file.positions.values())}, or 'last'"
    if file.has_header:
        cure = f"Choose from {listing(map(quote, file.positions), 12)}, {positions}."
    else:
        cure = f"No header was found, so give {positions}, or name the row with --header."
    return InputError(f"{flag}: {file.name} has no column {quote(name)}. {cure}{file.hint}")
