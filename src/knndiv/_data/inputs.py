"""Turn whatever the user passed into one `Dataset`: typed columns, with each row's sample and role.

1. Wrap each container as a `Table`, and match their columns.
2. Take out the groups and the weights, and any rows that cannot be used.
3. Learn one schema from all the samples, and read every cell by it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._data.dependence import FEW_GROUPS
from knndiv._data.guards.giveaways import warn_of_empty_columns, without_overlap
from knndiv._data.schema.categories import find_groups
from knndiv._data.schema.completeness import incomplete_rows, too_empty
from knndiv._data.schema.kinds import CONSTANT, uniform_reason
from knndiv._data.schema.learning import learn_schema
from knndiv._data.schema.model import Field, Schema
from knndiv._data.schema.numbers import NumberReader
from knndiv._data.schema.raw import RawColumn, raw_columns
from knndiv._data.schema.recording import has_ties
from knndiv._data.tables import identifiers
from knndiv._data.tables.cells import Cells
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.dates import LEAST_NUMBERED_DATE
from knndiv._data.tables.rows import read_arrays, read_named, to_weights
from knndiv._data.tables.selection import Header, check_rows, check_size
from knndiv._errors import InputError, OptionError
from knndiv._messages import Remarks
from knndiv._text import count, listing, quote, sample_names, sample_title

_TILE_ROWS, _TILE_COLUMNS = 1024, 32  # 256 kB


def to_dataset(
    x0: Any, x1: Any, *, names: Iterable[object] | None = None, **options: Any
) -> Dataset:
    """The Dataset of two samples. The options are those of `read_samples`."""
    return read_samples({"x0": x0, "x1": x1}, names=sample_names(names), **options)


def read_samples(
    samples: Mapping[str, Any],
    *,
    names: Sequence[str] | None = None,
    given: Any = None,
    groups: Any = None,
    ordered: bool = False,
    independent: bool = False,
    weights: Any = None,
    categories: Any = None,
    columns: Any = None,
    complete_rows: bool = False,
) -> Dataset:
    """Check any number of tables, learn one schema from them, and read them through it.

    `samples` has each table under the name that errors give it. Reports and warnings use those
    too, unless there are `names`. The other options are those of `knndiv.estimate`, and
    docs/tables.md has the rules.
    """
    check_design(groups, ordered=ordered, independent=independent, complete_rows=complete_rows)
    design: dict[str, Any] = {"ordered": bool(ordered), "independent": bool(independent)}
    names = tuple(samples if names is None else names)
    header, remarks = _header(samples), Remarks(samples=[sample_title(name) for name in names])
    given_labels = [] if given is None else header.find_all(given, "given")
    given_names = tuple(map(header.name_of, given_labels))
    is_bare = all(value is None for value in (groups, weights, categories, columns))
    if is_bare and (clean := _clean_floats(header)):
        return _checked_given(replace(clean, **design, given=given_names, names=names))

    roles = {
        option: header.find(value, option)
        for option, value in (("groups", groups), ("weights", weights))
        if value is not None and header.is_name(value)
    }
    for option, label in roles.items():
        if label in given_labels:
            raise OptionError(
                f"{{column}} is named in both `given` and `{option}`. Name it in one of them, or "
                "add a copy of the column for the other.",
                column=quote(header.name_of(label)),
            )
    chosen = None if columns is None else header.find_all(columns, "columns")
    if chosen is not None:
        chosen += [label for label in given_labels if label not in chosen]
    marked = [] if categories is None else header.find_all(categories, "categories")
    labels = header.compared(chosen, apart=set(roles.values()))

    def values_by_row(option: str, value: Any) -> list[Cells | None]:
        if option in roles:
            return read_named(header, roles[option], option)
        return read_arrays(value, header.tables, option, remarks)

    rows = _Rows(header.tables)
    if weights is not None:
        weights = to_weights(values_by_row("weights", weights), header.tables, remarks)
        rows.leave_out([(each == 0, "a weight of 0") for each in weights])
        for side, each in enumerate(weights):
            if zeros := int(np.sum(each == 0)):
                remarks.note("zero_weights", rows=count(zeros, "row"), side=side)

    learned = learn_schema(
        header,
        raw_columns(header, labels, rows.kept, marked=set(marked)),
        requested=set(marked + given_labels if chosen is None else labels),
        given=given_labels,
        finite_only=bool(complete_rows),
        remarks=remarks,
    )
    kept, reasons = learned.columns, learned.left_out
    found = None
    if groups is None and not (ordered or independent):
        found = _likeliest_groups([r for r in learned.repeating_ids if r.label not in given_labels])
    if found and _has_many_values(found):
        groups, roles["groups"] = found.label, found.label
        remarks.note("id_as_groups", column=found.title)
        if found.name not in reasons and chosen is None and len(kept) > 1:
            kept = [column for column in kept if column.name != found.name]
        reasons.pop(found.name, None)
    if complete_rows and kept:
        if chosen is None and not learned.is_plain:
            reasons |= too_empty(kept, rows.labels, remarks)
            kept = [column for column in kept if column.name not in reasons]
        kept = _keep_complete_rows(kept, rows, remarks)
        varying = [column for column in kept if not uniform_reason(column, ignore_gaps=True)]
        if varying and not learned.is_plain:
            reasons |= {c.name: CONSTANT for c in kept if uniform_reason(c, ignore_gaps=True)}
            kept = varying
    _check_columns(kept, reasons, remarks)
    warn_of_empty_columns(kept, rows.parts, header.is_named, remarks)
    if len(header.tables) > 1 and not learned.is_plain:
        apart = dict.fromkeys(c.title(header.is_named) for c in without_overlap(kept, rows.parts))
        if apart:
            remarks.warn("no_overlap", columns=listing(apart))

    if groups is not None:
        groups = _groups(values_by_row("groups", groups), rows, remarks)
    elif found:
        codes = _groups(read_named(header, found.label, "groups"), rows, Remarks())
        design["possible_groups"] = Column(found.name, "category", codes)
    if weights is not None:
        weights = np.concatenate([own[at] for own, at in zip(weights, rows.kept, strict=True)])
    dataset = Dataset(
        kept,
        tuple(rows.kept),
        input_sizes=tuple(table.length for table in header.tables),
        weights=weights,
        groups=groups,
        **design,
        columns_left_out=_set_aside(header, labels, roles, kept) | reasons,
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
        rows_left_out=rows.lost,
        schema=learned.schema.keep(kept),
        given=given_names,
        names=names,
    )
    return _checked_given(dataset)


def check_design(groups: Any, **switches: Any) -> None:
    for option, value in switches.items():
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{option} must be True or False, not {value!r}.")
    if switches["independent"] and (groups is not None or switches.get("ordered")):
        raise OptionError(
            "`independent=True` says that no row depends on another, and `groups` or "
            "`ordered=True` that some do. Give just one of them."
        )


def _values_by_sample(raw: RawColumn) -> int:
    """The fewest distinct values that a sample has."""
    return min(identifiers.filled_and_distinct(side)[1] for side in raw.sides)


def _has_many_values(raw: RawColumn) -> bool:
    return _values_by_sample(raw) >= FEW_GROUPS


def _likeliest_groups(ids: list[RawColumn]) -> RawColumn | None:
    """The coarsest id that has many values, as patients nest in sites; or else the finest."""
    ids = sorted(
        (raw for raw in ids if not raw.path and _values_by_sample(raw) > 1), key=_values_by_sample
    )
    return next(filter(_has_many_values, ids), ids[-1] if ids else None)


class _Rows:
    """The rows of each table that are still in, and the reasons for those that are not."""

    def __init__(self, tables: tuple[Table, ...]) -> None:
        self.tables = tables
        self.kept = [np.arange(table.length) for table in tables]
        self.lost: tuple[dict[str, np.ndarray], ...] = tuple({} for _ in tables)

    @property
    def labels(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.kept)), [len(rows) for rows in self.kept])

    @property
    def parts(self) -> list[slice]:
        """Where each sample is in a column."""
        ends = accumulate(map(len, self.kept), initial=0)
        return [slice(start, stop) for start, stop in pairwise(ends)]

    def leave_out(self, losses: list[tuple[np.ndarray, str]]) -> None:
        """For each sample: which of its remaining rows go, and why."""
        for side, (is_lost, reason) in enumerate(losses):
            if is_lost.any():
                self.lost[side][reason] = self.kept[side][is_lost]
                self.kept[side] = self.kept[side][~is_lost]
                check_rows(self.tables[side], self.lost[side])


def _header(samples: Mapping[str, Any]) -> Header:
    tables = tuple(as_table(sample, name) for name, sample in samples.items())
    for table in tables:
        check_rows(table, {})
    return Header(tables)


def _clean_floats(header: Header) -> Dataset | None:
    """The usual input, all at once: finite floats without ties, which no rule of tables touches."""
    tables = header.tables
    matrices = [table.floats for table in tables if table.floats]
    if len(matrices) < len(tables) or not header.names:
        return None
    if any(table.is_named and table.names != header.names for table in tables):
        return None
    rows = _Rows(tables)
    length = sum(table.length for table in tables)
    check_size(length, len(header.names))
    values = np.empty((len(header.names), length))
    parts = [values[:, part] for part in rows.parts]
    for part, fetch in zip(parts, matrices, strict=True):
        matrix = fetch()
        # Tiles that fit the cache are transposed faster than columns, and sorted in little memory.
        for left in range(0, len(part), _TILE_COLUMNS):
            band, source = part[left : left + _TILE_COLUMNS], matrix[:, left : left + _TILE_COLUMNS]
            for top in range(0, len(matrix), _TILE_ROWS):
                band[:, top : top + _TILE_ROWS] = source[top : top + _TILE_ROWS].T
            if has_ties(band):
                return None
    ends = np.array([[part.min(axis=1), part.max(axis=1)] for part in parts])
    names = list(map(header.name_of, header.names))
    if not np.isfinite(ends).all():
        return None
    if header.is_named:
        # Whole numbers may be ids or codes, large ones dates, and disjoint ones get a warning.
        low, high = ends[:, 0].max(axis=0), ends[:, 1].min(axis=0)
        is_odd = (ends % 1 == 0).any() or (low > np.minimum(high, LEAST_NUMBERED_DATE)).any()
        if is_odd or any(map(identifiers.is_index_name, names)):
            return None
    reader = NumberReader()
    fields = [Field(name, label, reader) for name, label in zip(names, header.names, strict=True)]
    return Dataset(
        [Column(name, "number", each) for name, each in zip(names, values, strict=True)],
        tuple(rows.kept),
        input_sizes=tuple(table.length for table in tables),
        rows_left_out=rows.lost,
        schema=Schema(tuple(fields), labels=header.names, parsed=header.names),
    )


def _checked_given(dataset: Dataset) -> Dataset:
    if dataset.given and not dataset.without(dataset.given).columns:
        raise OptionError(
            "Every usable column is named in `given`, so none is left to compare. Name only the "
            "columns to allow for."
        )
    return dataset


def _keep_complete_rows(columns: list[Column], rows: _Rows, remarks: Remarks) -> list[Column]:
    losses = incomplete_rows(columns, rows.labels, remarks)
    rows.leave_out(losses)
    is_complete = ~np.concatenate([is_lost for is_lost, _ in losses])
    return [column.take(is_complete) for column in columns]


def _groups(sides: list[Cells | None], rows: _Rows, remarks: Remarks) -> np.ndarray:
    taken = []
    for cells, table, own in zip(sides, rows.tables, rows.kept, strict=True):
        if cells is None:
            raise OptionError(
                "`groups` is missing from {sample}. Give both samples groups; a row with an empty "
                "one stands alone.",
                sample=table.name,
            )
        taken.append(cells.take(own))
    return find_groups(taken, remarks)


def _set_aside(
    header: Header, compared: list[Hashable], roles: dict[str, Hashable], kept: list[Column]
) -> dict[str, str]:
    """The reasons for the columns that the user's own options left out."""
    reasons = {header.name_of(label): f"the {option}" for option, label in roles.items()}
    reasons = {name: why for name, why in reasons.items() if all(c.name != name for c in kept)}
    if header.is_named:
        used = {*compared, *roles.values()}
        unread = (header.name_of(label) for label in header.names if label not in used)
        reasons |= dict.fromkeys(unread, "not named in columns=")
    return reasons


def _check_columns(kept: list[Column], reasons: dict[str, str], remarks: Remarks) -> None:
    names = defaultdict(list)
    for name, reason in reasons.items():
        names[reason].append(quote(name))
    if not kept:
        raise OptionError(
            "there is no usable column ({account}).\nAn id or a date stamp is used if `columns` "
            "names it. If the columns were split wrongly, set --separator.",
            account="; ".join(f"{listing(each, 3)}: {reason}" for reason, each in names.items()),
        )
    check_size(len(kept[0].values), len(kept))
    if reasons:
        shown = "; ".join(f"{listing(each)} ({reason})" for reason, each in names.items())
        remarks.note("columns_left_out", columns=shown)
