"""The distinct values of a column of categories, labels or groups, whatever their spelling."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from knndiv._data.tables.cells import Cells
from knndiv._data.tables.parsing import flat
from knndiv._data.tables.spelling import TRUE_AND_FALSE, as_written, is_placeholder, spell, unquote
from knndiv._text import label_key, listing, quote

GAP = -1

# Numbers sort by value, and before words.
Key = tuple[bool, float | str]


@dataclass(frozen=True)
class Levels:
    """Numbers in order, then words in alphabetical order. ``codes`` has each row's index."""

    names: list[str]
    codes: np.ndarray
    spellings: list[list[str]]
    keys: list[Key]

    def describe_merged(self, least_rows: int = 0) -> str:
        """The spellings that were read as one. Those of a level with fewer rows are not quoted."""
        counts = np.bincount(self.codes[self.codes != GAP], minlength=len(self.names))
        merged = [
            " = ".join(map(_shown, words)) if count >= least_rows else "those of a rare value"
            for words, count in zip(self.spellings, counts, strict=False)
            if len(words) > 1
        ]
        return listing(dict.fromkeys(merged), most=3)


def word_key(word: str) -> str:
    return label_key(unquote(word)).replace("’", "'")


def find_levels(*sides: Cells, keys: dict[str, Key | None] | None = None) -> Levels:
    """Pool the columns, and give each level its most common spelling.

    Words are one level if they have one key. Those whose key is None are gaps.
    """
    sides = tuple(map(flat, sides))
    keys = word_keys(*sides) if keys is None else keys
    tallies: defaultdict[Key, Counter[str]] = defaultdict(Counter)
    numbers = [_distinct_numbers(cells) for cells in sides]
    for cells, (distinct, index) in zip(sides, numbers, strict=True):
        for number, count in zip(distinct, np.bincount(index).tolist(), strict=True):
            name = str(number) if isinstance(number, int) else spell(number)
            tallies[False, number][name] += count
        for word, count in cells.tally.items():
            if key := keys[word]:
                tallies[key][word] += count
    place: dict[Key | None, int] = {key: code for code, key in enumerate(sorted(tallies))}
    codes = []
    for cells, (distinct, index) in zip(sides, numbers, strict=True):
        own = cells.by_word(lambda word: place.get(keys.get(word), GAP), GAP)
        own[cells.is_number] = np.array([place[False, x] for x in distinct], dtype=int)[index]
        codes.append(own)
    spellings = [
        sorted(tally, key=lambda word: (-tally[word], word)) if len(tally) > 1 else list(tally)
        for _, tally in sorted(tallies.items())
    ]
    names = [unquote(words[0]) for words in spellings]
    return Levels(names, np.concatenate(codes), spellings, sorted(tallies))


def word_keys(*sides: Cells) -> dict[str, Key | None]:
    """Ignore case, spaces and quotes. Among numbers, a placeholder such as "-" is a gap."""
    words = {word: word_key(word) for cells in sides for word in cells.tally}
    numbers = sum(np.count_nonzero(cells.is_number) for cells in sides)
    gaps = {word for word in words if numbers and is_placeholder(word)}
    if numbers <= sum(n for cells in sides for w, n in cells.tally.items() if w not in gaps):
        gaps = set()
    keys: dict[str, Key | None] = {
        word: None if word in gaps else (True, key) for word, key in words.items()
    }
    if {key for word, key in words.items() if word not in gaps} <= set(TRUE_AND_FALSE):
        keys |= {w: (False, TRUE_AND_FALSE[key]) for w, key in words.items() if w not in gaps}
    return keys | _number_keys(sides)


def _number_keys(sides: tuple[Cells, ...]) -> dict[str, Key | None]:
    """A declared level such as "010" meets a 10, unless one sample tells the two apart."""
    keys: dict[str, Key | None] = {}
    spellings: Counter[tuple[int, float]] = Counter()
    for side, cells in enumerate(sides):
        if cells.declared == "category":
            words = [word for word in cells.tally if re.fullmatch(r"[-+]?\d+(\.\d*)?", word)]
            numbers = [float(word) if "." in word else int(word) for word in words]
            keys |= {word: (False, number) for word, number in zip(words, numbers, strict=True)}
            spellings.update((side, number) for number in numbers + _distinct_numbers(cells)[0])
    clashes = {(False, number) for (_, number), count in spellings.items() if count > 1}
    return {word: key for word, key in keys.items() if key not in clashes}


def _distinct_numbers(cells: Cells) -> tuple[list[float], np.ndarray]:
    exact = cells.integers is not None and cells.declared != "date"
    numbers = cells.integers if exact and cells.integers is not None else cells.numbers + 0.0
    distinct, index = np.unique(numbers[cells.is_number], return_inverse=True)
    if not exact:
        # A code is the same code after it went through float32.
        distinct, merged = np.unique(as_written(distinct.astype(float)), return_inverse=True)
        index = merged[index]
    return distinct.tolist(), index


def _shown(word: str) -> str:
    return f'"{word}"' if word.startswith("'") else quote(word)
