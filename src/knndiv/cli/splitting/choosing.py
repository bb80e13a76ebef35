"""Apply the flags that name columns, and cut the samples out of their tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.tables.containers import Origin
from knndiv._errors import InputError
from knndiv._text import listing, quote
from knndiv.cli.reading.model import Column, Table
from knndiv.cli.splitting.model import Selection
from knndiv.cli.splitting.names import find_columns

# One column in each table, or None where a table lacks it.
Match = tuple[Column | None, ...]


@dataclass(frozen=True)
class Choice:
    matches: dict[str, Match]  # by the name that both samples will have
    options: dict[str, Any]
    left_out: dict[str, str]
    # For each table, the columns that it is the first to have and another lacks, unless a flag
    # accounts for them.
    unmatched: list[list[Column]]

    def cut(self, table: Table, side: int, sample: str, rows: np.ndarray | slice) -> pd.DataFrame:
        own = {name: column for name, match in self.matches.items() if (column := match[side])}
        frame = table.frame[[column.name for column in own.values()]].iloc[rows]
        frame = frame.set_axis(list(own), axis=1)
        origins = {name: column.origin for name, column in own.items()}
        parsed = {name: table.cells(c).take(rows) for name, c in own.items() if table.parsed}
        frame.attrs[Origin.KEY] = Origin(table.name, sample, origins, parsed)
        return frame


def choose(matches: list[Match], tables: Sequence[Table], selection: Selection) -> Choice:
    def name_of(match: Match) -> str:
        return next(filter(None, match)).name

    def named(wanted: Sequence[str], flag: str) -> list[str]:
        positions = find_columns(wanted, tables, flag)
        return [
            name_of(match)
            for match in matches
            if any(c and c.position in own for c, own in zip(match, positions, strict=True))
        ]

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
    unmatched: list[list[Column]] = [[] for _ in tables]
    for match in matches:
        name = name_of(match)
        if name in roles.values():
            chosen[name] = match
        elif None in match:
            holders = [side for side, column in enumerate(match) if column]
            reason = f"only in {listing(tables[side].name for side in holders)}"
            if name in requested or name in given:
                flag, files = "--given" if name in given else "--columns", _all_files(tables)
                raise InputError(
                    f"{flag}: {quote(name)} is {reason}. Give it the same name in {files}."
                )
            left_out.setdefault(name, reason)
            if name not in excluded and not selection.columns:
                unmatched[holders[0]].append(next(filter(None, match)))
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


def _all_files(tables: Sequence[Table]) -> str:
    return "both files" if len(tables) == 2 else "all files"
