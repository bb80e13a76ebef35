"""From a schema's columns to what the learners see, for the pooled rows and for later ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np
from scipy.special import ndtr

from knndiv._data.dataset import Column, Dataset
from knndiv._data.encoding import UNSEEN, Encoded, FeatureMap, level_profiles
from knndiv._data.level_table import FEW_LEVELS, LevelTable
from knndiv._data.scaling import Scale, learn_scales, normal_scores
from knndiv._storing import FEWEST_ROWS, storable

# A stored encoder ranks a value on a grid, whose cells end at these shares of the rows. They are
# evenly spaced as normal scores, and about as many as the trees have bins.
GRID_SHARES = ndtr(np.linspace(-4, 4, 257))

Ranks = tuple[np.ndarray, np.ndarray]  # rising values of a feature, and their centred ranks


@dataclass(frozen=True)
class EncodedRows:
    """Rows laid out as those of a `Pool` are."""

    values: np.ndarray
    scores: np.ndarray
    levels: np.ndarray  # UNSEEN for a level that no pooled row had

    def take(self, rows: np.ndarray) -> "EncodedRows":
        return EncodedRows(self.values[rows], self.scores[rows], self.levels[rows])


class RowEncoder(Protocol):
    def transform(self, columns: Sequence[Column]) -> EncodedRows:
        """Lay out the columns that `Schema.encode` returns as a pool's rows are laid out."""


@storable("encoder")
@dataclass(frozen=True)
class Encoder:
    """Gives any rows the values, scores and levels that they would have had in the pool."""

    pooled: Sequence[Column]  # later rows are ranked among these, unless there are `grids`
    rows: int  # how many were pooled
    feature_map: FeatureMap
    scales: list[Scale]  # of the features, and then of the profiles
    profiles: list[LevelTable] = field(default_factory=list)  # each level's place on some axes
    level_numbers: list[LevelTable] = field(default_factory=list)  # each level's number in the pool
    grids: list[Ranks] | None = None

    def transform(self, columns: Sequence[Column]) -> EncodedRows:
        """Encode the columns that `Schema.encode` returns.

        A rank between those of two pooled values is interpolated, and one beyond them all is the
        outermost. A gap in a column that had none is taken for the median.
        """
        encoded = self.feature_map.apply(columns)
        features = self._with_profiles(encoded)
        values = np.empty((len(features), len(self.scales)), np.float32)
        ranks = np.empty_like(values)
        for j, (scale, (knots, knot_ranks)) in enumerate(
            zip(self.scales, self._ranks, strict=True)
        ):
            feature = np.nan_to_num(
                features[:, scale.position],
                nan=np.ldexp(scale.median, scale.exponent),
                neginf=knots[0],
                posinf=knots[-1],
            )
            values[:, j] = scale.apply(feature)
            ranks[:, j] = scale.sign * np.interp(feature, knots, knot_ranks)
        levels = encoded.levels.copy()
        for codes, numbers in zip(levels.T, self.level_numbers, strict=True):
            codes[:] = numbers(codes)
        return EncodedRows(values, normal_scores(ranks, self.rows), levels)

    def renumbered(self, old: np.ndarray, new: np.ndarray) -> Self:
        """The encoder for a pool that calls the levels `old` by the numbers `new`."""
        tables = []
        for before, after in zip(old.T, new.T, strict=True):
            numbers = np.empty(before.max() + 1, int)
            numbers[before] = after
            tables.append(LevelTable.of(before, numbers, other=UNSEEN))
        return replace(self, level_numbers=tables)

    def without_rows(self) -> Self:
        return replace(self, pooled=(), grids=list(map(_grid, self._pooled_features())))

    @cached_property
    def _ranks(self) -> list[Ranks]:
        """Only later rows need them."""
        if self.grids is not None:
            return self.grids
        return [_rank(feature) for feature in self._pooled_features()]

    def _pooled_features(self) -> list[np.ndarray]:
        features = self._with_profiles(self.feature_map.apply(self.pooled))
        return [features[:, scale.position] for scale in self.scales]

    def _with_profiles(self, encoded: Encoded) -> np.ndarray:
        if not self.profiles:
            return encoded.features
        return np.hstack([encoded.features, _look_up(self.profiles, encoded.levels)])


def learn_encoder(dataset: Dataset) -> tuple[Encoder, np.ndarray, np.ndarray, np.ndarray]:
    """The encoder, and the dataset's own standardised values, centred ranks and levels."""
    feature_map = FeatureMap.learn(dataset)
    encoded = feature_map.apply(dataset.columns)
    values, ranks, scales = learn_scales(encoded.features)
    levels, width = encoded.levels, encoded.features.shape[1]
    del encoded
    profiles = []
    if levels.size and ranks.size:
        # An unseen level lies in the middle, at 0.
        profiles = [
            LevelTable.of(codes, level_profiles(codes, ranks), other=0) for codes in levels.T
        ]
        more_values, more_ranks, more_scales = learn_scales(_look_up(profiles, levels))
        values, ranks = np.hstack([values, more_values]), np.hstack([ranks, more_ranks])
        scales += [replace(scale, position=width + scale.position) for scale in more_scales]
    encoder = Encoder(dataset.columns, len(values), feature_map, scales, profiles)
    return encoder, values, ranks, levels


def _look_up(profiles: list[LevelTable], levels: np.ndarray) -> np.ndarray:
    return np.hstack([own(codes) for own, codes in zip(profiles, levels.T, strict=True)])


def _rank(feature: np.ndarray) -> Ranks:
    distinct, counts = np.unique(feature, return_counts=True)
    return distinct, counts.cumsum() - (counts + len(feature)) / 2


def _grid(feature: np.ndarray) -> Ranks:
    """The ranks at some knots: the common values, and means of the others."""
    n, (distinct, ranks) = len(feature), _rank(feature)
    if len(distinct) <= min(FEW_LEVELS, n // 2):
        return distinct, ranks
    counts = np.unique(feature, return_counts=True)[1]
    is_common = counts >= max(FEWEST_ROWS, n // len(GRID_SHARES))
    others = distinct[~is_common].repeat(counts[~is_common])
    knots = np.union1d(distinct[is_common], _cell_means(others))
    return knots, np.interp(knots, distinct, ranks)


def _cell_means(in_order: np.ndarray) -> np.ndarray:
    """Of the cells of the grid, each widened to a multiple of `FEWEST_ROWS` values."""
    cells = len(in_order) // FEWEST_ROWS
    if not cells:
        return in_order[:0]
    starts = FEWEST_ROWS * np.union1d(0, (GRID_SHARES * cells).astype(int))
    sizes = np.diff(starts, append=len(in_order))
    # Divided first, so that huge values have a finite sum.
    return np.add.reduceat(in_order / sizes.repeat(sizes), starts)
