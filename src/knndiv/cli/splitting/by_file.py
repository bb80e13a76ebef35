"""A sample from each table, with their columns matched."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from knndiv._data.tables.identifiers import identifier_reason
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.findings import Source
from knndiv._text import listing, name_key, quote
from knndiv.cli.reading.model import Column, Table
from knndiv.cli.splitting.choosing import Choice, Match, choose
from knndiv.cli.splitting.model import Selection, Split


def pair_files(first: Table, second: Table, selection: Selection, remarks: Remarks) -> Split:
    tables = (first, second)
    matches = _match_files(tables, remarks)
    choice = _choose_among_files(matches, tables, selection, remarks)
    frames = [choice.cut(table, side, table.name, slice(None)) for side, table in enumerate(tables)]
    rows = first.frame.index.to_numpy(), second.frame.index.to_numpy()
    source = Source((first.name, second.name), rows, choice.left_out, remarks=remarks)
    shared = {other.name: own.name for own, other in matches if own and other}
    taken = {c.name for c in second.columns if c.name not in shared} & {*shared.values()}
    renamed = second.written.rename(columns=shared | {name: f"{name} (2)" for name in taken})
    return Split(frames, source, [first.written, renamed], choice.options)


def _match_files(tables: Sequence[Table], remarks: Remarks) -> list[Match]:
    """Every column of any table, with its match in each. Those that all tables have come first."""
    first, *others = tables
    partners = [{column.position: column for column in first.columns}]
    for table in others:
        pairs = _match_columns(first, table, remarks)
        partners.append({own.position: other for own, other in pairs})
    matches: list[Match] = [tuple(each.get(c.position) for each in partners) for c in first.columns]
    extra: dict[str, list[Column | None]] = defaultdict(lambda: [None] * len(tables))
    for side, table in enumerate(tables):
        matched = {column.position for column in partners[side].values()}
        for column in table.columns:
            if column.position not in matched:
                extra[column.name][side] = column
    return sorted(matches, key=lambda match: None in match) + list(map(tuple, extra.values()))


def _choose_among_files(
    matches: list[Match], tables: Sequence[Table], selection: Selection, remarks: Remarks
) -> Choice:
    """Apply the flags, and warn of columns that are lost because a file lacks them."""
    choice = choose(matches, tables, selection)
    code = "unmatched_columns" if len(tables) == 2 else "partly_matched_columns"
    for table, alone in zip(tables, choice.unmatched, strict=True):
        if lost := [quote(column.name) for column in alone if not _is_index(column, table)]:
            remarks.warn(code, file=table.name, columns=listing(lost))
    return choice


def _match_columns(first: Table, second: Table, remarks: Remarks) -> list[tuple[Column, Column]]:
    if first.has_header and second.has_header:
        return _match_by_name(first, second)
    return _match_by_position(first, second, remarks)


def _is_index(column: Column, table: Table) -> bool:
    return column.origin.is_index or bool(identifier_reason(column.name, (table.cells(column),)))


def _match_by_name(first: Table, second: Table) -> list[tuple[Column, Column]]:
    partners: dict[int, Column] = {}
    # Exact names go first, so that a table may have both "t" and "T".
    keys: tuple[Callable[[str], str], ...] = (str, name_key)
    for key in keys:
        taken = {column.position for column in partners.values()}
        candidates = defaultdict[str, tuple[list[Column], list[Column]]](lambda: ([], []))
        for side, (table, used) in enumerate([(first, set(partners)), (second, taken)]):
            for column in table.columns:
                if column.position not in used:
                    candidates[key(column.name)][side].append(column)
        for own, other in candidates.values():
            if len(own) == len(other) == 1:
                partners[own[0].position] = other[0]
    if not partners:
        has = [
            f"{table.name} has {listing((quote(column.name) for column in table.columns), 5)}"
            for table in (first, second)
        ]
        hint = "".join(f"\n{hint}" for hint in (first.hints + second.hints)[:1])
        raise InputError(
            f"the files have no column in common: {has[0]}; {has[1]}. "
            f"Give the columns the same names.{hint}"
        )
    return [(c, partners[c.position]) for c in first.columns if c.position in partners]


def _match_by_position(
    first: Table, second: Table, remarks: Remarks
) -> list[tuple[Column, Column]]:
    own, other = first.columns, second.columns
    if [column.position for column in own] != [column.position for column in other]:
        own, other = (t.columns[_is_index(t.columns[0], t) :] for t in (first, second))
        bare = second if first.has_header else first
        if len(own) != len(other) or not own or _has_holes(own) or _has_holes(other):
            raise InputError(
                f"{bare.name} has no header, so columns are matched by position, but "
                f"{first.name} has values in {len(first.columns)} and {second.name} in "
                f"{len(second.columns)} columns that do not line up. Give both files a header."
            )
    if first.has_header or second.has_header:
        remarks.warn("matched_by_position")
    return list(zip(own, other, strict=True))


def _has_holes(columns: list[Column]) -> bool:
    return columns[-1].position - columns[0].position >= len(columns)
