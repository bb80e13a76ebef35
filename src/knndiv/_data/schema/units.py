"""Numbers that are written with a unit: 12 kg, $5 or 5%. The samples must agree on it."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np

from knndiv._data.schema.raw import RawColumn
from knndiv._data.tables.cells import NO_WORD, Cells
from knndiv._data.tables.marks import typical_size
from knndiv._data.tables.parsing import read_cells
from knndiv._data.tables.spelling import is_placeholder
from knndiv._data.tables.vectors import as_objects
from knndiv._errors import OptionError
from knndiv._text import join_and, quote

_WITH_UNIT = re.compile(r"[-+−<>≤≥ ]*[.,]?\d[\d.,' ]*?( ?)((?:[^\W\d]|°)[\w/°%.]{0,11})")
# Among bare numbers these multiply, so they are not just a unit that some cells leave out.
_MULTIPLIERS = {"k", "m", "b", "bn", "mn", "mio", "mil", "million", "billion", "thousand"}
_FEW_LEVELS = 12
_SAMPLE_WORDS = 200
_LEAST_SHARE = 0.9


def find_units(raw: RawColumn) -> set[str]:
    """The unit of each sample whose words are numbers with one. Empty if the words are not such."""
    units = set()
    for side in raw.sides:
        words = [word for word in islice(side.tally, _SAMPLE_WORDS) if not is_placeholder(word)]
        if not words:
            continue
        found = list(filter(None, map(_WITH_UNIT.fullmatch, words)))
        ((unit, uses),) = Counter(each[2].casefold() for each in found).most_common(1) or [("", 0)]
        # 2b beside 2 is another level.
        is_suffix = unit in _MULTIPLIERS or (len(unit) == 1 and not found[0][1])
        if uses < _LEAST_SHARE * len(words) or (is_suffix and side.is_number.any()):
            return set()
        units.add(unit)
    has_bare_numbers = any(side.is_number.any() for side in raw.sides)
    return units if has_bare_numbers or len(raw.tally) > _FEW_LEVELS else set()


def learn_unit(raw: RawColumn) -> str:
    """The one unit that follows the numbers, if any. Several units or currencies are refused."""
    units = find_units(raw) if raw.tally else set()
    for found in units, set[str]().union(*(side.currencies for side in raw.sides)):
        if len(found) > 1:
            raise _mixed(raw, join_and([quote(unit) for unit in sorted(found)]))
    return next(iter(units), "")


def without_unit(cells: Cells, unit: str) -> Cells:
    if cells.codes is None:
        return cells
    words = [word[: -len(unit)] if word.casefold().endswith(unit) else word for word in cells.words]
    bare = read_cells(as_objects(words)).with_mark(cells.mark).spread(cells.codes)
    if bare.by_comma is not None:
        bare = replace(bare, by_comma=np.fmax(bare.by_comma, cells.numbers))
    codes = np.full(len(cells.codes), NO_WORD) if bare.codes is None else bare.codes
    return replace(bare, numbers=np.fmax(bare.numbers, cells.numbers), codes=codes)


def is_percent(raw: RawColumn) -> np.ndarray:
    return np.concatenate(
        [
            np.zeros(len(s.numbers), bool) if s.is_percent is None else s.is_percent
            for s in raw.sides
        ]
    )


def bare_numbers_are_percents(raw: RawColumn) -> bool:
    """Whether 12.5 means 12.5% where other cells have that sign, as their sizes show."""
    if all(side.is_percent is None for side in raw.sides):
        return False
    numbers, has_sign = np.concatenate([side.numbers for side in raw.sides]), is_percent(raw)
    ratio = typical_size(numbers[~has_sign]) / typical_size(numbers[has_sign])
    # The ratio should be near 1 or near 100, and half way between them is 10.
    if 5 < ratio < 20:
        raise _mixed(raw, "percentages and bare numbers")
    return ratio >= 20


def _mixed(raw: RawColumn, units: str) -> OptionError:
    return OptionError(
        "{column} mixes {units}, which are not converted. Write it in one unit, or leave it out of "
        "`columns`.",
        column=raw.title,
        units=units,
    )
