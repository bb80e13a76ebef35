"""Values and boxes in the user's own units and levels."""

import numpy as np

from knndiv._data.dataset import Column
from knndiv._explain.regions.boxes import MOST_LEVELS, Box
from knndiv._explain.rows import Rows
from knndiv._explain.slots import Slots
from knndiv._text import FEWEST_TO_NAME, tidy


def write_value(column: Column, value: float, digits: int = 15) -> str:
    if not np.isfinite(value):
        return "missing" if np.isnan(value) else f"{value}"
    if column.kind == "category":
        return f"'{tidy(column.levels[int(value)])}'"
    if value in column.censored:
        return column.censored[value]
    if column.kind == "date":
        time = np.datetime64(round((value + column.offset) * 86400), "s")
        day, clock = str(time).split("T")
        clock = clock.removesuffix(":00")
        # A time of day with no date is read as one of 1 January 1970.
        return clock if day == "1970-01-01" else f"{day} {clock}".removesuffix(" 00:00")
    if column.offset:
        return str(column.offset + round(value))
    is_long = 10 ** (digits - 1) <= abs(value) < 1e12
    return f"{value:.0f}" if is_long else f"{value + 0.0:.{digits}g}"


def write_rule(box: Box, table: list[Slots], rows: Rows) -> str:
    return " and ".join(_condition(table[j], box[j], rows) for j in sorted(box))


def _name(column: Column) -> str:
    return f"column {column.name}" if column.name.isdecimal() else tidy(column.name)


def _condition(slots: Slots, inside: np.ndarray, rows: Rows) -> str:
    column, name = slots.column, _name(slots.column)
    if slots.compared:
        order = " > ".join(map(_name, slots.compared))
        return order if inside[1] else f"not ({order})"
    if slots.is_category:
        levels = [*(write_value(column, level) for level in slots.edges), "", "missing"]
        held, others = (
            sorted(levels[i] for i in np.flatnonzero(each & (slots.shares > 0)))
            for each in (inside, ~inside)
        )
        if all(held) and len(held) <= (len(others) + 1 if all(others) else MOST_LEVELS):
            return f"{name} is {held[0]}" if len(held) == 1 else f"{name} in ({', '.join(held)})"
        if len(others) == 1:
            return f"{name} is not {others[0]}"
        return f"{name} not in ({', '.join(others)})"

    if inside[-1] or inside[:-1].all():
        return f"{name} is {'missing' if inside[-1] else 'not missing'}"
    values = column.values[rows.source[inside[slots.codes]]]
    if values.min() == values.max() and len(values) >= FEWEST_TO_NAME:
        sign = "is" if values[0] in column.censored else "="
        return f"{name} {sign} {write_value(column, values[0])}"
    first, last = np.flatnonzero(inside)[[0, -1]]
    if last == len(slots.edges):
        return f"{name} > {write_value(column, slots.edges[first - 1])}"
    below = f"{name} <= {write_value(column, slots.edges[last])}"
    return f"{write_value(column, slots.edges[first - 1])} < {below}" if first else below
