"""A column of categories: which spellings are one level, in the samples and in later rows."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from knndiv._data.schema.column import Column
from knndiv._data.schema.dates import DateReader, learn_dates
from knndiv._data.schema.raw import RawColumn
from knndiv._data.schema.recording import went_through_float32
from knndiv._data.tables.cells import NO_WORD, Cells
from knndiv._data.tables.dates import is_written_date
from knndiv._data.tables.levels import GAP, Key, find_levels, word_key, word_keys
from knndiv._data.tables.spelling import TRUE_AND_FALSE, TRUTH, is_placeholder, read_number, unquote
from knndiv._errors import OptionError
from knndiv._messages import Remarks
from knndiv._text import FEWEST_TO_NAME, count, listing, quote

_LONGEST_CASED_CODE = 2  # AA, Aa and aa are three genotypes

WordKeys = dict[str, Key | None]  # words with one key are one level; None is a gap


@dataclass(frozen=True)
class CategoryReader:
    levels: dict[Key, str] = field(default_factory=dict)  # the name of each, in order
    word_keys: WordKeys = field(default_factory=dict)  # of the words that were seen
    is_truth: bool = False  # yes, Y, TRUE and 1 are one level
    is_single: bool = False  # the codes are compared at the precision of float32
    dates: DateReader | None = None  # if the levels are dates

    def read(self, raw: RawColumn, remarks: Remarks) -> Column:
        """Levels that are new come after the known ones."""
        sides = self.canonical(raw, remarks).sides
        keys = {word: self._key(word) for side in sides for word in side.tally}
        found = find_levels(*sides, keys=keys)
        pairs = zip(found.keys, found.names, strict=True)
        new = {key: name for key, name in pairs if key not in self.levels}
        if new:
            remarks.note("new_levels", column=raw.title, levels=listing(map(quote, new.values())))
        levels = self.levels | new
        place = {key: code for code, key in enumerate(levels)}
        codes = np.array([*(place[key] for key in found.keys), np.nan])
        values = np.where(found.codes == GAP, np.nan, codes[found.codes])
        return Column(raw.name, "category", values, tuple(levels.values()))

    def canonical(self, raw: RawColumn, remarks: Remarks) -> RawColumn:
        """The column with each date, and each code that lost digits, written in just one way."""
        if "NA" in self.word_keys:
            raw = _with_na_as_word(raw)
        if self.dates:
            days = raw.split(self.dates.days(raw, remarks) + self.dates.offset)
            return replace(raw, sides=tuple(map(with_iso_dates, raw.sides, days)))
        if self.is_single:
            singles = (replace(s, numbers=s.numbers.astype("f4"), integers=None) for s in raw.sides)
            return replace(raw, sides=tuple(singles))
        return raw

    def knowing_only(self, codes: np.ndarray) -> "CategoryReader":
        """The reader that has heard only of these levels, and numbers them from 0 in this order."""
        keys = list(self.levels)
        levels = {keys[code]: self.levels[keys[code]] for code in codes}
        words = {word: key for word, key in self.word_keys.items() if key is None or key in levels}
        return replace(self, levels=levels, word_keys=words)

    def _key(self, word: str) -> Key | None:
        if word in self.word_keys:
            return self.word_keys[word]
        plain = word_key(word)
        if (True, plain) in self.levels:
            return True, plain
        if plain in (TRUTH if self.is_truth else TRUE_AND_FALSE):
            return False, TRUTH[plain]
        if (False, number := read_number(word)[0]) in self.levels:
            return False, number
        if is_placeholder(word) and self._has_only_numbers:
            return None
        return True, plain

    @cached_property
    def _has_only_numbers(self) -> bool:
        return not self.is_truth and not any(is_word for is_word, _ in self.levels)


def learn_categories(raw: RawColumn, remarks: Remarks) -> CategoryReader:
    reader = CategoryReader(dates=_learn_dates_if_any(raw, remarks))
    if not reader.dates:
        single = went_through_float32([side.numbers.astype(float) for side in raw.sides])
        if single is not None:
            remarks.note("single_precision", column=raw.title, side=single)
            reader = replace(reader, is_single=True)
    raw = reader.canonical(raw, remarks)
    if "NA" in raw.tally:
        raw = _with_na_as_word(raw)
        remarks.note("na_is_code", column=raw.title)

    keys = word_keys(*raw.sides)
    _match_placeholders(raw, keys, remarks)
    _keep_cased_codes_apart(raw, keys, remarks)
    is_truth = _match_truth(raw, keys)
    levels = find_levels(*raw.sides, keys=keys)
    names = levels.names
    if merged := levels.describe_merged(least_rows=FEWEST_TO_NAME):
        remarks.note("merged_levels", column=raw.title, spellings=merged)
    if is_truth:
        names = [_truth_name(words) for words in levels.spellings]
    elif not raw.is_category and raw.tally and any(side.is_number.any() for side in raw.sides):
        remarks.note("numbers_and_words", column=raw.title)
    named = dict(zip(levels.keys, names, strict=True))
    return replace(reader, levels=named, word_keys=keys, is_truth=is_truth)


def find_groups(sides: list[Cells], remarks: Remarks) -> np.ndarray:
    """Number the groups of all samples from 0. A row without one is a group of its own."""
    raw = RawColumn.of_cells("groups", sides).flat()
    # Days that cannot be read for certain still serve as names.
    with suppress(OptionError):
        raw = CategoryReader(dates=_learn_dates_if_any(raw, Remarks())).canonical(raw, Remarks())
    codes = find_levels(*raw.sides).codes
    if alone := int((codes == GAP).sum()):
        codes[codes == GAP] = codes.max() + 1 + np.arange(alone)
        remarks.note("missing_groups", rows=count(alone, "row"))
    return codes


def _learn_dates_if_any(raw: RawColumn, remarks: Remarks) -> DateReader | None:
    """Read the levels as dates if a sample has a date type, or if two spellings mean one date."""
    if any(side.declared == "date" for side in raw.sides):
        return learn_dates(raw, remarks)
    if not any(map(is_written_date, raw.sides)):
        return None
    try:
        days = learn_dates(raw, Remarks()).days(raw, Remarks())
    except OptionError:
        return None
    codes, is_date = find_levels(*raw.sides).codes, ~np.isnan(days)
    has_two_spellings = len(np.unique(days[is_date])) < len(np.unique(codes[is_date]))
    return learn_dates(raw, remarks) if has_two_spellings else None


def with_iso_dates(cells: Cells, days: np.ndarray) -> Cells:
    """Turn each date into a word such as "2024-01-31". Other cells stay as they are."""
    is_date = ~np.isnan(days)
    distinct, index = np.unique(days[is_date], return_inverse=True)
    times = np.rint(distinct * 86400e6).astype("M8[us]")
    dates = np.datetime_as_string(times, unit="auto").tolist()
    places = {word: code for code, word in enumerate(dict.fromkeys([*dates, *cells.words]))}
    codes = cells.by_word(places.__getitem__, NO_WORD)
    codes[is_date] = np.array([places[date] for date in dates], dtype=int)[index]
    return Cells(np.where(is_date, np.nan, cells.numbers), tuple(places), codes, cells.gap_words)


def _with_na_as_word(raw: RawColumn) -> RawColumn:
    return replace(raw, sides=tuple(side.with_na_as_word() for side in raw.sides))


def _truth_name(spellings: list[str]) -> str:
    key = word_key(spellings[0])
    value = {**TRUTH, "0": 0, "1": 1}.get(key)
    is_respelled = len(spellings) > 1 or key in TRUE_AND_FALSE
    return ("false", "true")[value] if value is not None and is_respelled else unquote(spellings[0])


def _match_placeholders(raw: RawColumn, keys: WordKeys, remarks: Remarks) -> None:
    """A word such as "None" is a level, unless it stands where another sample has its gaps."""
    found = [
        [word for word in side.tally if keys[word] and word != "NA" and is_placeholder(word)]
        for side in raw.sides
    ]
    has_gaps = [side.missing.any() for side in raw.sides]
    if not any(gaps and not words for gaps, words in zip(has_gaps, found, strict=True)):
        return
    for gaps, words in zip(has_gaps, found, strict=True):
        if not gaps and len({word_key(word) for word in words}) == 1:
            keys.update(dict.fromkeys(words))
            remarks.note("placeholder", column=raw.title, cell=quote(words[0]))


def _keep_cased_codes_apart(raw: RawColumn, keys: WordKeys, remarks: Remarks) -> None:
    """Give short codes that differ only in case their own levels, if each sample has several."""
    spellings: defaultdict[Key | None, list[set[str]]] = defaultdict(
        lambda: [set() for _ in raw.sides]
    )
    for side, cells in enumerate(raw.sides):
        for word in cells.tally:
            if len(word) <= _LONGEST_CASED_CODE and word.isalpha() and word.lower() not in TRUTH:
                spellings[keys[word]][side].add(word)
    cased = [by_side for by_side in spellings.values() if min(map(len, by_side)) > 1]
    words = sorted({word for by_side in cased for own in by_side for word in own})
    # M and m beside F and f are sloppy, as F is never kept apart.
    if words and set(keys.values()) != {(True, "m"), (True, "f")}:
        keys.update({word: (True, word) for word in words})
        remarks.note("case_kept", column=raw.title, spellings=listing(map(quote, words), 4))


def _match_truth(raw: RawColumn, keys: WordKeys) -> bool:
    """Make yes, Y, TRUE and 1 one level, unless they are some of many letters or numbers."""
    by_side = [{word_key(word) for word in side.tally if keys[word]} for side in raw.sides]
    in_any, in_all = set.union(*by_side), set.intersection(*by_side)
    if in_any.isdisjoint(TRUTH):
        return False
    for words, cells in zip(by_side, raw.sides, strict=True):
        if {"y", "t"} <= words or {"n", "f"} <= words:
            return False
        if not np.isin(cells.numbers[cells.is_number], (0, 1)).all():
            return False
    if any(len(key) == 1 and key not in TRUTH for key in in_any - in_all):
        return False
    keys.update({w: (False, TRUTH[word_key(w)]) for w in keys if word_key(w) in TRUTH})
    return True
