"""Sets of columns on the same rows. Each gets a schema, as the samples of `compare` do."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from knndiv._data.dataset import Column
from knndiv._data.inputs import check_design
from knndiv._data.schema.categories import find_groups, learn_categories
from knndiv._data.schema.kinds import CONSTANT, EMPTY
from knndiv._data.schema.learning import Learned, learn_schema
from knndiv._data.schema.raw import raw_columns
from knndiv._data.tables.cells import Cells
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.rows import one_column, read_named
from knndiv._data.tables.selection import Header, check_rows, check_size
from knndiv._errors import InputError, OptionError
from knndiv._messages import Remark, Remarks
from knndiv._text import count, listing, quote

MAX_CLASSES = 200
FEWEST_GROUPS = 4  # two folds, in each of which a row can be paired with another group's


@dataclass(frozen=True)
class Paired:
    x: list[Column]
    y: list[Column]
    rows: np.ndarray  # the position of each in the input
    groups: np.ndarray | None
    columns_left_out: dict[str, str]
    notes: tuple[Remark, ...]
    warnings: tuple[Remark, ...]
    given: list[Column] = field(default_factory=list)  # those that are allowed for, if any
    independent: bool = False  # the user says so, and no guard is asked


def to_paired(
    x: Any,
    y: Any,
    groups: Any,
    categories: Any,
    columns: Any,
    *,
    labelled: bool,
    given: Any = None,
    independent: bool = False,
) -> Paired:
    """Check any input, and give it one form. If `labelled`, y is one column of classes."""
    check_design(groups, independent=independent)
    remarks = Remarks()
    x_table = as_table(x, "x")
    y_table = as_table(y, "y").aligned_with(x_table, remarks)
    _check_shapes(x_table, y_table, labelled)
    headers = [Header((x_table,)), Header((y_table,))]
    if given is not None:
        headers.append(Header((_given_table(given, x_table, remarks),)))
    apart = _find(groups if _is_one_name(groups) else None, "groups", headers)
    left_out = {
        header.name_of(label): "the groups"
        for header, own in zip(headers, apart, strict=True)
        for label in own
    }
    if groups is not None:
        groups = _read_groups(groups, headers, apart, remarks)
    marked, chosen = _find(categories, "categories", headers), _find(columns, "columns", headers)
    labels = [
        [label for label in header.names if label not in other and (label in own or not own)]
        for header, own, other in zip(headers, chosen, apart, strict=True)
    ]
    for header, own in zip(headers, labels, strict=True):
        if not own:
            raise InputError(f"{header.tables[0].name} has no columns to use. Pass at least one.")
    check_size(x_table.length, sum(map(len, labels)))

    sides, rows = [], np.arange(x_table.length)
    for side, header in enumerate(headers):
        is_classes = labelled and side == 1
        raws = raw_columns(header, labels[side], marked=labels[1] if is_classes else marked[side])
        if is_classes:
            raw = raws[0].flat()
            classes = learn_categories(raw, remarks).read(raw, remarks)
            sides.append([classes])
            rows = _labelled_rows(classes, remarks)
            continue
        requested = marked[side] | chosen[side]
        learned = learn_schema(
            header, raws, requested=requested, given=labels[2] if side == 2 else (), remarks=remarks
        )
        for raw in learned.repeating_ids if side < 2 and not independent else ():
            if groups is None and not raw.path:
                groups = header.tables[0].labels(header.positions(raw.label)[0] or 0)
                remarks.note("id_as_groups", column=raw.title)
                del learned.left_out[raw.name]
                left_out[raw.name] = "the groups"
        _check_columns(learned, remarks)
        # A side whose columns are all constant is still one, and says nothing.
        sides.append(learned.columns or [Column(raws[0].name, "number", np.zeros(len(rows)))])
        left_out |= learned.left_out
    if groups is not None:
        groups = find_groups([groups.take(rows)], remarks)
        if groups.max() + 1 < FEWEST_GROUPS:
            raise OptionError(
                "the rows are in only {found}, and at least {least} are needed to hold some out. "
                "Bring more groups, or run without `groups` to ask about these ones alone.",
                found=count(groups.max() + 1, "group"),
                least=FEWEST_GROUPS,
            )
    x, y, *others = ([column.take(rows) for column in own] for own in sides)
    notes, warnings = tuple(remarks.notes), tuple(remarks.warnings)
    return Paired(
        x, y, rows, groups, left_out, notes, warnings, others[0] if others else [], independent
    )


def _given_table(given: Any, x: Table, remarks: Remarks) -> Table:
    cure = "Pass the columns themselves, not their names, with one row for each row of x."
    if isinstance(given, str):
        raise InputError(f"given is the text {quote(given)}. {cure}")
    table = as_table(given, "given")
    if table.length != x.length:
        raise InputError(f"x has {count(x.length, 'row')} and given has {table.length}. {cure}")
    return table.aligned_with(x, remarks)


def _check_shapes(x: Table, y: Table, labelled: bool) -> None:
    if x.length != y.length:
        raise InputError(
            f"x has {count(x.length, 'row')} and y has {y.length}. Pass one row of y for each row "
            "of x."
        )
    check_rows(x, {})
    if labelled and len(y.names) != 1:
        raise InputError(f"y has {len(y.names)} columns. Pass one label for each row.")


def _is_one_name(given: Any) -> bool:
    return isinstance(given, str) or not isinstance(given, Iterable)


def _find(given: Any, option: str, headers: list[Header]) -> list[set[Hashable]]:
    """The columns of each table that an option names. A position is one of x."""
    found: list[set[Hashable]] = [set() for _ in headers]
    if given is None:
        return found
    for name in [given] if _is_one_name(given) else given:
        holders = [side for side, h in enumerate(headers) if h.is_named and name in h.names]
        for side in holders or [0]:
            found[side].add(headers[side].find(name, option))
    return found


def _read_groups(
    groups: Any, headers: list[Header], named: list[set[Hashable]], remarks: Remarks
) -> Cells:
    """From the column of any table that is `named`, or else from an array."""
    for header, own in zip(headers, named, strict=True):
        for label in own:
            if cells := read_named(header, label, "groups")[0]:
                return cells
    return one_column(groups, headers[0].tables[0], "groups", remarks).labels(0)


def _check_columns(learned: Learned, remarks: Remarks) -> None:
    """Whatever a guess left out might have said something about the other side."""
    if set(learned.left_out.values()) <= {CONSTANT, EMPTY}:
        return
    shown = listing(f"{quote(name)} ({why})" for name, why in learned.left_out.items())
    if not learned.columns:
        raise OptionError(
            "there is no usable column: {shown}. An id is used if `columns` names it.",
            shown=shown,
        )
    remarks.warn("columns_unused", columns=shown)


def _labelled_rows(labels: Column, remarks: Remarks) -> np.ndarray:
    """The rows that have a class, once those are known to be neither too few nor too many."""
    values = labels.values
    rows, classes = np.flatnonzero(~np.isnan(values)), len(labels.levels)
    if classes < 2:
        found = "only one class" if classes else "no class"
        raise InputError(f"the labels have {found}. Bring rows of at least two.")
    if classes > MAX_CLASSES or 2 * classes > len(rows) + 1:
        raise InputError(
            f"the labels have {classes} classes in {len(rows)} rows, and the limit is "
            f"{MAX_CLASSES}, with two rows a class on average. Merge rare classes; for a "
            "measurement, cut it into classes or estimate the mutual information."
        )
    check_rows(Table.of("y", len(rows), (), np.asarray), {})
    if len(rows) < len(values):
        remarks.warn("unlabelled_rows", rows=count(len(values) - len(rows), "row"))
    return rows
