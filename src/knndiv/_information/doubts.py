"""The guards of `compare`, for paired rows. The classes or ranges of y stand for its samples."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from knndiv._data.dataset import Column
from knndiv._data.dependence import cut_blocks
from knndiv._data.guards.giveaways import looks_like_record_number, without_overlap
from knndiv._data.guards.near_copies import clump_numbers, near_copies
from knndiv._data.guards.serial import serial_correlation
from knndiv._data.guards.subjects import subject_markers, subject_numbers
from knndiv._data.paired import FEWEST_GROUPS
from knndiv._data.pool import pool_rows
from knndiv._data.tables.selection import MIN_ROWS
from knndiv._information.sides import Side, Sides
from knndiv._information.two_samples import split
from knndiv._messages import Remark
from knndiv._text import listing

CHECKED_ROWS = 10_000  # of each half; bounds the cost of the checks on neighbouring rows
RANGES = 4  # of equal size, which stand for the classes of a side that has none


def find_groups(sides: Sides) -> list[tuple[Remark, np.ndarray]]:
    """Each sign that rows depend on each other, and the groups that it implies, in input order."""
    found = dict(_neighbouring_rows(sides))
    if subjects := _subjects(sides):
        found = {sign: groups for sign, groups in found.items() if sign.code != "clumps"} | subjects
    return [(sign, groups) for sign, groups in found.items() if groups.max() + 1 >= FEWEST_GROUPS]


def find_giveaways(sides: Sides) -> tuple[Remark, ...]:
    """Warn of a column that gives the answer away."""
    found = []
    for side, other in _directions(sides):
        classes = _classes(other, sides)
        parts = [np.flatnonzero(classes == each) for each in np.unique(classes)]
        apart = without_overlap(side.columns, parts) if len(parts) > 1 else []
        # A measurement may well follow a continuous y closely, and a plain array is left alone.
        names_count = other is sides.y and other.is_discrete
        found += [c for c in apart if (names_count and _is_named(c)) or looks_like_record_number(c)]
    return (Remark("gives_away", columns=_titles(found)),) if found else ()


def _subjects(sides: Sides) -> dict[Remark, np.ndarray]:
    # Copies of a row share every value, and are one unit already.
    rows = sides.source[np.unique(sides.units, return_index=True)[1]]
    for side, other in _directions(sides):
        columns = {column.name: column for column in side.columns}
        taken = [column.take(rows) for column in side.columns]
        for marker in subject_markers(taken, _classes(other, sides)[rows]):
            sign = Remark("marks_subjects", column=_titles([marker]))
            return {sign: subject_numbers(columns[marker.name])}
    return {}


def _neighbouring_rows(sides: Sides) -> Iterator[tuple[Remark, np.ndarray]]:
    """Runs and clumps, sought with the low and the high y as samples."""
    codes = _in_input_order(sides.y, sides)
    is_high = codes > min(np.median(codes), codes.max() - 1)
    parts = [np.flatnonzero(~is_high), np.flatnonzero(is_high)]
    if min(map(len, parts)) < MIN_ROWS:
        return
    # Classes may come in runs without harm, as long as x does not.
    numbers_of_y = [column for column in sides.y.columns if column.kind != "category"]
    # Both sides may have a column "0", and the guards tell columns by their names.
    taken = {column.name for column in sides.x.columns}
    renamed = [replace(c, name=f"{c.name} of y") if c.name in taken else c for c in numbers_of_y]
    columns = [*sides.x.columns, *renamed]
    dataset = split(columns, [part[:CHECKED_ROWS] for part in parts], None)
    pool = pool_rows(dataset)
    if sign := serial_correlation(dataset, pool.places):
        yield sign, _blocks(sides, codes)
    for sign in near_copies(pool):
        if sign.code == "clumps":
            pool = pool_rows(split(columns, parts, None))
            yield sign, clump_numbers(pool)[pool.places][np.argsort(np.concatenate(parts))]


def _blocks(sides: Sides, codes: np.ndarray) -> np.ndarray:
    """Stretches of neighbouring rows. Each class has its own, in case the table is sorted by it."""
    varying = [sides.x] if sides.y.is_discrete else [sides.x, sides.y]
    scores = np.hstack([side.scores for side in varying])[np.argsort(sides.source)]
    classes = codes * sides.y.is_discrete
    blocks = np.empty(len(codes), int)
    for code in np.unique(classes):
        blocks[classes == code] = cut_blocks([scores[classes == code]])[0] + code * len(codes)
    return np.unique(blocks, return_inverse=True)[1]


def _directions(sides: Sides) -> list[tuple[Side, Side]]:
    """Each side to look at, and the other. If y is continuous, either may hold the culprit."""
    if sides.y.is_discrete:
        return [(sides.x, sides.y)]
    return [(sides.x, sides.y), (sides.y, sides.x)]


def _classes(side: Side, sides: Sides) -> np.ndarray:
    """Each input row's class, or else its range."""
    codes = _in_input_order(side, sides)
    return codes if side.is_discrete else codes * RANGES // (codes.max() + 1)


def _in_input_order(side: Side, sides: Sides) -> np.ndarray:
    codes = np.empty_like(side.codes)
    codes[sides.source] = side.codes
    return codes


def _is_named(column: Column) -> bool:
    return not column.name.isdecimal()


def _titles(columns: list[Column]) -> str:
    return listing(dict.fromkeys(column.title(_is_named(column)) for column in columns), 3)
