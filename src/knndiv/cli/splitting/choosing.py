"""Apply the flags that name columns, and cut the samples out of their files."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from knndiv._data.tables.containers import Table
from knndiv._errors import InputError
from knndiv._report.findings import Source
from knndiv._text import listing, quote
from knndiv.cli.reading.model import File
from knndiv.cli.splitting.names import find_columns

# A column's name in each file, or None where a file lacks it.
Match = tuple[str | None, ...]


@dataclass(frozen=True)
class Selection:
    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    categories: Sequence[str] = ()
    groups: str | None = None
    weights: str | None = None
    given: Sequence[str] = ()

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> Self:
        return cls(**{each.name: getattr(arguments, each.name) for each in fields(cls)})


@dataclass(frozen=True)
class TwoTables:
    """What to pass to `knndiv.compare`, and where it came from."""

    tables: list[Table]
    source: Source
    inputs: list[Table]  # each whole file, under the names that the samples share
    options: dict[str, Any]  # those that name columns


@dataclass(frozen=True)
class Choice:
    matches: dict[str, Match]  # by the name that all samples will have
    options: dict[str, Any]
    left_out: dict[str, str]
    # For each file, the columns that it is the first to have and another lacks, unless a flag
    # accounts for them.
    unmatched: list[list[str]]

    def cut(self, file: File, side: int = 0, name: str | None = None) -> Table:
        names = {shared: own for shared, match in self.matches.items() if (own := match[side])}
        return replace(file.table.select(names), name=name or file.name)


def choose(matches: Sequence[Match], files: Sequence[File], selection: Selection) -> Choice:
    def name_of(match: Match) -> str:
        return next(filter(None, match))

    def named(wanted: Sequence[str], flag: str) -> list[str]:
        found = find_columns(wanted, files, flag)
        return [name_of(match) for match in matches if any(map(set.__contains__, found, match))]

    roles = {}
    for option, wanted in ("groups", selection.groups), ("weights", selection.weights):
        if wanted is not None:
            if len(found := named([wanted], f"--{option}")) != 1:
                raise InputError(f"--{option} takes one column, other than the label.")
            roles[option] = found[0]
    given = named(selection.given, "--given")
    requested = set(named(selection.columns, "--columns"))
    excluded = set(named(selection.exclude, "--exclude"))
    if selection.given and not given:
        raise InputError("--given takes columns other than the one that tells the samples apart.")
    if both := excluded.intersection(given):
        raise InputError(f"{quote(min(both))} is in both --given and --exclude. Choose one.")

    chosen: dict[str, Match] = {}
    left_out: dict[str, str] = {}
    unmatched: list[list[str]] = [[] for _ in files]
    for match in matches:
        name = name_of(match)
        if name in roles.values():
            chosen[name] = match
        elif None in match:
            holders = [side for side, column in enumerate(match) if column]
            reason = f"only in {listing(files[side].name for side in holders)}"
            if name in requested or name in given:
                flag = "--given" if name in given else "--columns"
                raise InputError(
                    f"{flag}: {quote(name)} is {reason}. Give it the same name in each file."
                )
            left_out.setdefault(name, reason)
            if name not in excluded and not selection.columns:
                unmatched[holders[0]].append(name)
        elif name in given:
            chosen[name] = match
        elif name in excluded:
            left_out[name] = "named in --exclude"
        elif selection.columns and name not in requested:
            left_out[name] = "not named in --columns"
        else:
            chosen[name] = match
    options = {
        **roles,
        "categories": [n for n in named(selection.categories, "--categories") if n in chosen],
        "columns": list(chosen) if selection.columns else None,
    }
    if not chosen.keys() - roles.values():
        raise InputError("there is no usable column left. Check --columns and --exclude.")
    if given:
        options["given"] = given
    return Choice(
        chosen, options, {n: why for n, why in left_out.items() if n not in chosen}, unmatched
    )
