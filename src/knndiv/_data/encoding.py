"""A Dataset's columns as finite numbers, in a way that loses nothing and never uses the labels.

An indicator beside a filled value is a one-to-one map, so the divergence of the features is that of
the table, gaps and infinities included.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from knndiv._data.dataset import Column, Dataset
from knndiv._data.level_table import FEW_LEVELS, may_be_stored
from knndiv._data.ordering import scramble
from knndiv._errors import OptionError
from knndiv._storing import storable
from knndiv._text import listing

UNSEEN = -1  # the code of a level that later rows have, and the pooled rows had not
# Of more than `FEW_LEVELS`, only levels with this share of the rows get an indicator. The others
# are left to the random effects of _fit/levels.py.
COMMON_SHARE = 0.03
# Indicators of levels in one table. The benchmark's mixed table set these: long tables get fewest.
INDICATOR_CELLS = 2_000_000
FEWEST_INDICATORS, MOST_INDICATORS = 20, 128
PROFILE_COLUMNS, PROFILE_AXES = 64, 2  # these bound the cost of `level_profiles`


@dataclass(frozen=True)
class Encoded:
    features: np.ndarray  # by (row, feature)
    levels: np.ndarray  # by (row, category whose levels do not all have an indicator)


@storable("number_features")
@dataclass(frozen=True)
class _NumberFeatures:
    """A column's finite values, and an indicator for each kind of other value that it had."""

    position: int
    fill: float | None = None  # stands in for the others; None if all were finite
    others: tuple[float, ...] = ()  # of NaN, inf and -inf

    @classmethod
    def learn(cls, position: int, values: np.ndarray) -> "_NumberFeatures":
        finite = np.isfinite(values)
        if finite.all():
            return cls(position)
        others = [each for each in (np.nan, np.inf, -np.inf) if _equals(values, each).any()]
        middle = np.quantile(values[finite], 0.5, method="lower") if finite.any() else 0
        return cls(position, float(middle), tuple(others))

    def apply(self, values: np.ndarray) -> list[np.ndarray]:
        """A kind of value that the column never had stays as it is, for the scales to place."""
        indicators = [_equals(values, each) for each in self.others]
        if not indicators:
            return [values]
        return [np.where(np.any(indicators, axis=0), self.fill or 0, values), *indicators]


@storable("category_features")
@dataclass(frozen=True)
class _CategoryFeatures:
    """Indicators of the common levels. If those are not all, also the log count of each level."""

    position: int
    levels: np.ndarray  # the values that the column had, sorted, with −1 for a gap
    codes: np.ndarray  # their numbers, from the commonest
    counts: np.ndarray  # by that number
    size: int  # the number of levels, even those that `without_rows` has forgotten
    marked: int = 0  # so many of the commonest have an indicator

    @classmethod
    def learn(cls, position: int, values: np.ndarray, labels: np.ndarray) -> "_CategoryFeatures":
        levels, index = np.unique(np.nan_to_num(values, nan=-1), return_inverse=True)
        counts = np.bincount(index)
        order = np.lexsort((np.bincount(index, labels), -counts))
        return cls(position, levels, np.argsort(order), counts[order], len(levels))

    @property
    def has_unmarked(self) -> bool:
        return self.marked < self.size

    def code(self, values: np.ndarray) -> np.ndarray:
        values = np.nan_to_num(values, nan=-1)
        places = np.searchsorted(self.levels, values)
        is_known = np.append(self.levels, np.nan)[places] == values
        return np.where(is_known, np.append(self.codes, UNSEEN)[places], UNSEEN)

    def without_rows(self) -> "_CategoryFeatures":
        """The rare levels are forgotten. They have the last codes, so the others keep theirs."""
        counts = self.counts[may_be_stored(self.counts)]
        kept = self.codes < len(counts)
        return replace(self, levels=self.levels[kept], codes=self.codes[kept], counts=counts)

    def apply(self, codes: np.ndarray) -> list[np.ndarray]:
        # Out of order, since the labels break ties in the order, and must not show in the columns.
        order = np.argsort(scramble(np.arange(self.marked if self.size > 2 else 1)))
        features = [codes == level for level in order]
        if self.size == 2:
            # One indicator serves both levels, and a third must not pass for either of them.
            features = [np.where(codes == UNSEEN, 0.5, features[0])]
        if self.has_unmarked:
            # The last entry is for an unseen level, which is as rare as one that was seen once.
            features.append(np.log(np.append(self.counts, 1))[codes])
        return features


@storable("feature_map")
@dataclass(frozen=True)
class FeatureMap:
    """How each column becomes features. Neither the names of levels nor their order matters."""

    numbers: list[_NumberFeatures]
    categories: list[_CategoryFeatures]

    @classmethod
    def learn(cls, dataset: Dataset) -> "FeatureMap":
        labels, columns = dataset.labels, list(enumerate(dataset.columns))
        numbers = [_NumberFeatures.learn(j, c.values) for j, c in columns if c.kind != "category"]
        # By name, so that the order of the columns cannot break a tie.
        categories = [
            _CategoryFeatures.learn(j, column.values, labels)
            for j, column in sorted(columns, key=lambda each: each[1].name)
            if column.kind == "category"
        ]
        marked = _count_indicators([each.counts for each in categories], len(labels))
        pairs = zip(categories, marked, strict=True)
        return cls(numbers, [replace(each, marked=count) for each, count in pairs])

    def apply(self, columns: Sequence[Column]) -> Encoded:
        """Finite numbers stay as they are."""
        features, levels = [], []
        for number in self.numbers:
            features += number.apply(columns[number.position].values)
        for category in self.categories:
            codes = category.code(columns[category.position].values)
            features += category.apply(codes)
            if category.has_unmarked:
                levels.append(codes)
        rows = len(columns[0].values)
        return Encoded(
            np.array(features, float).reshape(len(features), rows).T,
            np.array(levels, int).reshape(len(levels), rows).T,
        )


def encode(dataset: Dataset) -> Encoded:
    return FeatureMap.learn(dataset).apply(dataset.columns)


def plain_matrices(dataset: Dataset, method: str) -> list[np.ndarray]:
    """Both samples' features, for a method that knows only independent rows of numbers."""
    encoded = encode(dataset)
    if (
        encoded.levels.size
        or dataset.ordered
        or any(each is not None for each in (dataset.groups, dataset.weights))
    ):
        raise OptionError(
            f"`method={method}` takes no groups, order, weights or categories of many levels. "
            "Use `method=auto`."
        )
    return np.split(np.ascontiguousarray(encoded.features), [len(dataset.rows[0])])


@contextmanager
def naming_gaps(dataset: Dataset) -> Iterator[None]:
    """Add to a method's refusal of `plain_matrices` that the gaps may be its cause."""
    try:
        yield
    except ValueError as error:
        titles = [
            c.title(dataset.schema.is_named) for c in dataset.columns if np.isnan(c.values).any()
        ]
        if not titles:
            raise
        raise OptionError(
            "{refusal}\nThere are gaps in {columns}, which this method sees as columns of 0 and 1. "
            "If those are the cause, give `complete_rows=True`.",
            refusal=error,
            columns=listing(dict.fromkeys(titles), 3),
        ) from error


def gap_indicators(dataset: Dataset) -> np.ndarray:
    """By (row, column that has gaps)."""
    gaps = [each for column in dataset.columns if (each := np.isnan(column.values)).any()]
    return np.array(gaps, float).reshape(-1, len(dataset.labels)).T


def one_hot(codes: np.ndarray, values: np.ndarray | None = None) -> sparse.csr_array:
    """By (code, row). Its product with a matrix sums the rows that share a code, times `values`."""
    values = np.ones(len(codes), np.float32) if values is None else values
    return sparse.csr_array((values, (codes, np.arange(len(codes)))))


def level_profiles(codes: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """For each level, where its rows tend to lie in the other columns.

    This lets a learner see that a category is tied to those columns in one sample and not in the
    other. The levels' mean ranks are cut to the principal axes that stand clear of chance.
    """
    ranks = ranks[:, :PROFILE_COLUMNS].astype(float)
    counts = np.bincount(codes)[:, None]
    standardised = one_hot(codes) @ ranks / np.sqrt(counts) / ranks.std(axis=0)
    variances, axes = np.linalg.eigh(standardised.T @ standardised / len(counts))
    # The Marchenko–Pastur edge, with room for columns that are correlated.
    chance = 1.5 * (1 + np.sqrt(ranks.shape[1] / len(counts))) ** 2
    axes = axes[:, variances > chance][:, -PROFILE_AXES:]
    # Rounded, so that levels with the same sums tie whatever the order of the rows.
    return (standardised @ axes * np.sqrt(counts) / (counts + 1)).round(6)


def _equals(values: np.ndarray, special: float) -> np.ndarray:
    return np.isnan(values) if np.isnan(special) else values == special


def _count_indicators(counts: list[np.ndarray], rows: int) -> list[int]:
    """How many levels of each category get an indicator: the commonest in the whole table."""
    wanted = [c if len(c) <= FEW_LEVELS else c[c >= COMMON_SHARE * rows] for c in counts]
    most = np.clip(INDICATOR_CELLS // rows, FEWEST_INDICATORS, MOST_INDICATORS)
    ranked = np.sort(np.concatenate([[0] * (most + 1), *(c for c in wanted if len(c) > 2)]))
    # Levels that tie at the cut go together, since only their names could part them.
    return [
        len(c) if len(c) <= 2 else int(np.count_nonzero(each > ranked[-most - 1]))
        for c, each in zip(counts, wanted, strict=True)
    ]
