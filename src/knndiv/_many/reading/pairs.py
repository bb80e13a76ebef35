"""Which sample is compared with which."""

import re
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from knndiv._data.tables.dates import read_dates
from knndiv._data.tables.levels import word_key
from knndiv._data.tables.parsing import read_labels
from knndiv._data.tables.selection import MIN_ROWS
from knndiv._data.tables.spelling import read_number
from knndiv._data.tables.vectors import as_objects
from knndiv._errors import InputError, OptionError
from knndiv._many.model import MOST_COMPARISONS, Pair
from knndiv._many.reading.periods import calendar_days, period_name, period_numbers
from knndiv._many.reading.samples import Samples
from knndiv._text import listing, quote, tidy


def find_reference(reference: Any, samples: Samples) -> list[int]:
    """The positions of the samples that `reference` names, in order. None names none."""
    if reference is None:
        return []
    is_one = isinstance(reference, str) or not isinstance(reference, Iterable)
    if is_one or (isinstance(reference, tuple) and reference in samples.labels):
        reference = [reference]
    found = sorted({index for wanted in reference for index in _find(wanted, samples)})
    if not found:
        raise OptionError("`reference` names no sample. Name at least one, or leave it out.")
    return found


def choose_pairs(
    samples: Samples, usable: Sequence[int], reference: Sequence[int]
) -> tuple[list[Pair], list[int]]:
    """The pairs of the `usable` samples, and those of them that serve as the reference.

    Each member of a reference of several samples is compared with the rest of it.
    """
    if samples.are_periods and not reference:
        reference = usable[:1]
    if not reference:
        pairs = [Pair(second, (first,)) for first, second in combinations(usable, 2)]
        if len(pairs) > MOST_COMPARISONS:
            raise OptionError(
                "All pairs of {samples} samples make {pairs:,} comparisons, and at most {most} "
                "are made. Name a `reference`, or keep fewer samples.",
                samples=len(usable),
                pairs=len(pairs),
                most=MOST_COMPARISONS,
            )
        return pairs, []
    members = [index for index in reference if index in usable]
    if not members:
        raise OptionError(
            "The reference, {names}, has fewer than {least} usable rows. Give `reference` a "
            "larger sample.",
            names=listing((quote(samples.names[index]) for index in reference), 3),
            least=MIN_ROWS,
        )
    pairs = [Pair(index, tuple(each for each in members if each != index)) for index in usable]
    return [pair for pair in pairs if pair.others], members


def find_label(wanted: Any, labels: Sequence[Hashable]) -> int | None:
    """The position of a label as it is, as it is printed, or in another case or spelling."""
    text = tidy(str(wanted))
    names = [tidy(str(label)) for label in labels]
    if text in names:
        return names.index(text)
    number = read_number(text)[0]
    alike = [
        index
        for index, (label, name) in enumerate(zip(labels, names, strict=True))
        if word_key(name) == word_key(text) or (isinstance(label, int | float) and label == number)
    ]
    return alike[0] if len(alike) == 1 else None


def _find(wanted: Any, samples: Samples) -> list[int]:
    if (index := find_label(wanted, samples.labels)) is not None:
        return [index]
    if samples.are_periods and (periods := _find_periods(tidy(str(wanted)), samples)):
        return periods
    names = samples.names
    if samples.are_periods:
        choices = f"the periods from {quote(names[0])} to {quote(names[-1])}"
    else:
        choices = listing(map(quote, names), 12)
    raise OptionError(
        "`reference` names {wanted}, and there is no such sample. Choose from {choices}.",
        wanted=quote(str(wanted)),
        choices=choices,
    )


def _find_periods(wanted: str, samples: Samples) -> list[int]:
    """Those of a span such as "2024-01..2024-03", those within "2024", or the one of a day."""
    if wanted.count("..") == 1:
        first, last = (_find(end, samples) for end in wanted.split(".."))
        if first[0] > last[-1]:
            raise InputError(f"The span {quote(wanted)} runs backwards. Put the earlier end first.")
        return list(range(first[0], last[-1] + 1))
    if samples.unit and len(re.findall(r"\d+|[^\W\d]{3,}", wanted)) > 2:
        days = calendar_days(read_dates(read_labels(as_objects([wanted]))), day_first=True)
        (number,) = period_numbers(days, samples.unit)
        wanted = wanted if np.isnan(number) else period_name(int(number), samples.unit)
    return [
        index
        for index, name in enumerate(samples.names)
        # pandas writes a quarter as 2024Q1.
        if name.startswith(f"{wanted}-") or wanted in (name, name.replace("-Q", "Q"))
    ]
