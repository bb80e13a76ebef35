"""A sample from each file, with their columns matched."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from knndiv._data.tables.identifiers import identifier_reason
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.findings import Source
from knndiv._text import listing, name_key, quote
from knndiv.cli.reading.model import File
from knndiv.cli.splitting.choosing import Choice, Match, Selection, TwoTables, choose

_JUDGED_COLUMNS = 100  # bounds the cost of looking for another order


def pair_files(files: Sequence[File], selection: Selection, remarks: Remarks) -> TwoTables:
    first, second = files
    choice = choose_among_files(files, selection, remarks)
    rows = first.table.row_labels.to_numpy(), second.table.row_labels.to_numpy()
    source = Source((first.name, second.name), rows, choice.left_out, remarks=remarks)
    shared = {other: own for own, other in match_columns(first, second, Remarks()).items()}
    renamed = {
        shared.get(name, f"{name} (2)" if name in first.positions else name): name
        for name in second.positions
    }
    tables = [choice.cut(file, side) for side, file in enumerate(files)]
    return TwoTables(tables, source, [first.table, second.table.select(renamed)], choice.options)


def choose_among_files(files: Sequence[File], selection: Selection, remarks: Remarks) -> Choice:
    """Match the columns, apply the flags, and warn of those that a file lacks."""
    first, *others = files
    partners = [{name: name for name in first.positions}]
    partners += [match_columns(first, file, remarks) for file in others]
    matches: list[Match] = [tuple(each.get(name) for each in partners) for name in first.positions]
    extra: dict[str, list[str | None]] = defaultdict(lambda: [None] * len(files))
    for side, file in enumerate(files):
        matched = set(partners[side].values())
        for name in file.positions:
            if name not in matched:
                extra[name][side] = name
    matches = sorted(matches, key=lambda match: None in match) + list(map(tuple, extra.values()))

    choice = choose(matches, files, selection)
    for file, alone in zip(files, choice.unmatched, strict=True):
        if lost := [quote(name) for name in alone if not _is_index(name, file)]:
            remarks.warn("unmatched_columns", file=file.name, columns=listing(lost))
    return choice


def match_columns(first: File, second: File, remarks: Remarks) -> dict[str, str]:
    """The second file's name for each column that both have, by the first file's name."""
    if first.has_header and second.has_header:
        return _match_by_name(first, second)
    return _match_by_position(first, second, remarks)


def _is_index(name: str, file: File) -> bool:
    cells = file.table.cells(file.position(name))
    return name in file.table.indexes or bool(identifier_reason(name, (cells,)))


def _match_by_name(first: File, second: File) -> dict[str, str]:
    partners: dict[str, str] = {}
    # Exact names go first, so that a table may have both "t" and "T".
    keys: tuple[Callable[[str], str], ...] = (str, name_key)
    for key in keys:
        candidates = defaultdict[str, tuple[list[str], list[str]]](lambda: ([], []))
        for side, (file, used) in enumerate([(first, partners), (second, {*partners.values()})]):
            for name in file.positions:
                if name not in used:
                    candidates[key(name)][side].append(name)
        partners |= {a[0]: b[0] for a, b in candidates.values() if len(a) == len(b) == 1}
    if not partners:
        has = [f"{f.name} has {listing(map(quote, f.positions), 5)}" for f in (first, second)]
        raise InputError(
            f"the files have no column in common: {has[0]}; {has[1]}. "
            f"Give the columns the same names.{first.hint or second.hint}"
        )
    return partners


def _match_by_position(first: File, second: File, remarks: Remarks) -> dict[str, str]:
    own, other = list(first.positions), list(second.positions)
    bare = second if first.has_header else first
    if list(first.positions.values()) != list(second.positions.values()):
        own, other = own[_is_index(own[0], first) :], other[_is_index(other[0], second) :]
        if len(own) != len(other) or not own or _has_holes(own, first) or _has_holes(other, second):
            raise InputError(
                f"{bare.name} has no header, so columns are matched by position, but "
                f"{first.name} has values in {len(first.positions)} and {second.name} in "
                f"{len(second.positions)} columns that do not line up. Give both files a header."
            )
    if first.has_header or second.has_header:
        overlaps = _overlaps(*(_ranges(*each) for each in ((own, first), (other, second))))
        # Two columns that are unlike their partners, and each like the other's.
        is_alone = ~overlaps.diagonal()
        if (overlaps[is_alone][:, is_alone].any(axis=1)).sum() > 1:
            raise InputError(
                f"{bare.name} has no header, and its columns seem to be in another order than "
                "those of the other file. Give both files a header."
            )
        remarks.note("matched_by_position")
    return dict(zip(own, other, strict=True))


def _has_holes(names: list[str], file: File) -> bool:
    return file.positions[names[-1]] - file.positions[names[0]] >= len(names)


def _ranges(names: list[str], file: File) -> list[Any]:
    """For each column, the quartiles of its numbers, or the set of its words."""
    columns = (file.table.cells(file.position(name)) for name in names[:_JUDGED_COLUMNS])
    return [
        tuple(np.quantile(c.numbers[c.is_number], (0.25, 0.75), method="nearest"))
        if c.is_number.any()
        else set(c.tally)
        for c in columns
    ]


def _overlaps(first: list[Any], second: list[Any]) -> np.ndarray:
    def overlap(a: Any, b: Any) -> bool:
        if type(a) is not type(b):
            return False
        return bool(a & b) if isinstance(a, set) else max(a[0], b[0]) <= min(a[1], b[1])

    return np.array([[overlap(a, b) for b in second] for a in first])
