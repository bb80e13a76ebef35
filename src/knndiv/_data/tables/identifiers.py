"""Columns that number rows or subjects. They would make any two samples look disjoint."""

import re
from collections import Counter
from itertools import islice

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.levels import GAP, find_levels
from knndiv._data.tables.spelling import TRUTH
from knndiv._data.tables.vectors import EXACT_IN_FLOATS

INDEX = "an index"
NAMED_ID = "an id, by its name"
GUESSED_ID = "an id, by its long and rising numbers"
ROW_NUMBER = "a row number"
SERIAL_LABEL = "an id, by its values"

_INDEX_NAME = re.compile(r"Unnamed: \d+(\.\d+)*|__index_level_\d+__|level_0|\.\.\.1")
_UNNAMED_FIRST = ("0", "column 1")  # as pandas and the command call it
_ID_WORDS = {"id", "uuid", "guid", "rowid", "rownum", "rownames", "identifier"}
# These also name measurements ("UV index", "NO"), so the values must agree.
_COUNTER_WORDS = {"index", "idx", "row", "no", "nr", "num", "number", "serial", "key", "code"}
_SUBJECTS = (
    "subject|subj|patient|participant|person|individual|respondent|user|customer|client|student|"
    "household|family|animal|mouse|rat|donor|speaker|site|clinic|hospital|school|batch|cluster|"
    "session|device"
)
_SUBJECT_NAME = re.compile(rf"({_SUBJECTS})(id|name|no|nr|num|number|code|key)?")
_JOINED_ID = re.compile(rf"({_SUBJECTS})id")
_FEWEST_ROWS = 8
_FEWEST_EXPECTED_TIES = 10
_FEWEST_TEXTS = 13  # so few distinct words can be categories, however few the rows
# Even 1000 equally likely levels repeat more than this among 100 rows.
_DISTINCT_SHARE_OF_TEXT = 0.96
# Beyond a few slips: repeats in this share of the rows widen an interval by about as much.
_REPEATED_SHARE = 0.05
_STRAY_REPEATS = 2
_FEW_LEVELS = 12
_SAMPLE_TEXTS = 200


def name_words(name: str) -> list[str]:
    """Split ``PassengerId`` or ``passenger_id`` into lower-case words."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def is_index_name(name: str) -> bool:
    return _INDEX_NAME.fullmatch(name) is not None


def is_id_name(name: str) -> bool:
    words = name_words(name) or [""]
    return bool({words[0], words[-1]} & _ID_WORDS or _JOINED_ID.fullmatch(words[-1]))


def identifier_reason(name: str, sides: tuple[Cells, ...]) -> str | None:
    """Say why a column is an index, row number or id, if it is one."""
    if is_index_name(name):
        return INDEX
    if not all(_are_whole(side.numbers[:16]) and _are_whole(side.numbers) for side in sides):
        return None
    if is_id_name(name):
        return NAMED_ID
    parts = [side.numbers[np.isfinite(side.numbers)].astype(float) for side in sides]
    numbers = np.concatenate(parts)
    if len(numbers) < max(_FEWEST_ROWS, 9 * sum(sum(side.tally.values()) for side in sides)):
        return None
    parts = [part for part in parts if len(part)]
    if _number_the_rows(parts):
        return ROW_NUMBER
    words = name_words(name)
    distinct_share = sum(len(np.unique(part)) for part in parts) / len(numbers)
    if name == "#" or (len(words) == 1 and words[0] in _COUNTER_WORDS):
        return NAMED_ID if distinct_share == 1 else None
    could_be_id = name in _UNNAMED_FIRST or bool(_COUNTER_WORDS & set(words))
    return GUESSED_ID if could_be_id and distinct_share > 0.8 and _are_serial(parts) else None


def is_plain_count(name: str, sides: tuple[Cells, ...]) -> bool:
    """Whether a row number is beyond doubt: by its name, or as it counts in ones from the start.

    Any other may as well be a grid of doses, years or positions.
    """
    if name in _UNNAMED_FIRST or _COUNTER_WORDS & set(name_words(name)):
        return True
    numbers = np.unique(np.concatenate([side.numbers[side.is_number] for side in sides]))
    return bool(numbers[0] in (0, 1) and np.median(np.diff(numbers)) == 1)


def is_serial_label(sides: tuple[Cells, ...]) -> bool:
    """Whether texts that never repeat are codes, such as P001, "Order 17" or a UUID."""
    texts = [text for side in sides for text in islice(side.tally, _SAMPLE_TEXTS)]
    frames = Counter(re.sub(r"\d+", "", text, count=1) for text in texts)
    if max(frames.values()) >= 0.9 * len(texts):
        return True
    # Stamps in a form that is not read as a date have digits and no word.
    is_code = [
        re.search(r"\d", text) and not (" " in text and re.search(r"[^\W\d]{2}|\.\d", text))
        for text in texts
    ]
    return sum(map(bool, is_code)) >= 0.8 * len(texts)


def _number_the_rows(samples: list[np.ndarray]) -> bool:
    """Whether the numbers count rows, on the evidence of every sample."""
    # A count that starts again in each sample has ties in the whole, but none in a sample.
    if all(map(counts_rows, samples)):
        return True
    if any(_has_repeats(len(each), len(np.unique(each))) for each in samples):
        return False
    # A sample that is too sparse to show a count must at least lie within another's, or extend it.
    return counts_rows(np.unique(np.concatenate(samples))) and (
        any(map(counts_rows, samples)) or counts_rows(np.concatenate(samples))
    )


def counts_rows(numbers: np.ndarray) -> bool:
    """Recognise whole numbers that are spread too evenly to be measurements, in any order."""
    size = len(numbers)
    if size < _FEWEST_ROWS or abs(numbers).max() > EXACT_IN_FLOATS:
        return False
    distinct = np.unique(numbers)
    if len(distinct) == size and len(np.unique(np.diff(distinct))) == 1:
        return True
    # The birthday problem: even uniform draws from this range would tie about this often,
    # and every other distribution ties more. An index with gaps has no ties.
    span = distinct[-1] - distinct[0] + 1
    expected_ties = size + span * np.expm1(-size / span)
    return expected_ties >= _FEWEST_EXPECTED_TIES and size - len(distinct) <= expected_ties / 20


def is_free_text(sides: tuple[Cells, ...]) -> bool:
    """Whether nearly every row of a sample has a text of its own, so that none can be learnt."""
    counts = np.array([filled_and_distinct(side) for side in sides])
    filled, distinct = counts.T
    if (2 * distinct < filled).any():
        return False
    texts = set[str]().union(*(side.tally for side in sides))
    is_varied = len(texts) >= min(_FEWEST_TEXTS, sum(len(side.numbers) for side in sides))
    return is_varied and distinct.sum() > _DISTINCT_SHARE_OF_TEXT * filled.sum()


def repeats(sides: tuple[Cells, ...]) -> bool:
    """Whether a sample has several values that each stand for several rows."""
    counts = map(filled_and_distinct, sides)
    return any(distinct > 1 and _has_repeats(filled, distinct) for filled, distinct in counts)


def is_shared_trait(sides: tuple[Cells, ...]) -> bool:
    """Whether a column that is named like an id holds levels to compare, as a store's id does."""
    if any(side.tally for side in sides) and all(
        word.lower() in TRUTH for side in sides for word in side.tally
    ):
        return True
    if not repeats(sides):
        return False
    if len(sides) == 1:
        return filled_and_distinct(sides[0])[1] <= _FEW_LEVELS
    return _shared_share(sides) >= 0.5


def names_nested_subjects(name: str, sides: tuple[Cells, ...]) -> bool:
    """Whether a column is called "patient" or the like, and each sample has patients of its own."""
    words = name_words(name)
    is_named = any(_SUBJECT_NAME.fullmatch("".join(words[-n:])) for n in (1, 2))
    if len(sides) < 2 or not (is_named or is_id_name(name)) or not repeats(sides):
        return False
    return all(_are_whole(side.numbers) for side in sides) and _shared_share(sides) < 0.5


def _shared_share(sides: tuple[Cells, ...]) -> float:
    """The share of the rows whose value is also in another sample."""
    values = find_levels(*sides).codes
    samples = np.repeat(np.arange(len(sides)), [len(side.numbers) for side in sides])
    values, samples = values[values != GAP], samples[values != GAP]
    samples_of_value = np.bincount(np.unique(values * len(sides) + samples) // len(sides))
    return float(np.mean(samples_of_value[values] > 1))


def _has_repeats(filled: int, distinct: int) -> bool:
    return filled - distinct > max(_STRAY_REPEATS, _REPEATED_SHARE * filled)


def filled_and_distinct(cells: Cells) -> tuple[int, int]:
    numbers = (cells.numbers if cells.integers is None else cells.integers)[cells.is_number]
    return len(numbers) + sum(cells.tally.values()), len(np.unique(numbers)) + len(cells.tally)


def _are_whole(numbers: np.ndarray) -> bool:
    return not (np.rint(numbers) < numbers).any() and not (np.rint(numbers) > numbers).any()


def _are_serial(parts: list[np.ndarray]) -> bool:
    """Five digits or more, and rising from row to row far more often than by chance."""
    steps = np.concatenate([np.diff(part) for part in parts])
    is_long = np.median(np.concatenate(parts)) >= 10_000
    return bool(is_long and (steps > 0).sum() > 2.5 * (steps < 0).sum())
