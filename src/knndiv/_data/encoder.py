"""From a schema's columns to what the learners see, for the pooled rows and for later ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._data.encoding import UNSEEN, Encoded, FeatureMap, level_profiles
from knndiv._data.scaling import Scale, learn_scales, normal_scores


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


@dataclass(frozen=True)
class Encoder:
    """Gives any rows the values, scores and levels that they would have had in the pool."""

    pooled: Sequence[Column]  # later rows are ranked among these
    feature_map: FeatureMap
    scales: list[Scale]  # of the features, and then of the profiles
    profiles: list[np.ndarray] = field(default_factory=list)  # each by (level, axis)
    level_numbers: list[np.ndarray] = field(default_factory=list)  # in the pool, by code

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
            codes[:] = np.where(codes == UNSEEN, UNSEEN, numbers[codes])
        return EncodedRows(values, normal_scores(ranks, len(self.pooled[0].values)), levels)

    def renumbered(self, old: np.ndarray, new: np.ndarray) -> Self:
        """The encoder for a pool that calls the levels `old` by the numbers `new`."""
        numbers = [np.empty(codes.max() + 1, int) for codes in old.T]
        for own, before, after in zip(numbers, old.T, new.T, strict=True):
            own[before] = after
        return replace(self, level_numbers=numbers)

    @cached_property
    def _ranks(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Each feature's distinct values and their centred ranks. Only later rows need them."""
        features = self._with_profiles(self.feature_map.apply(self.pooled))
        found = []
        for scale in self.scales:
            knots, counts = np.unique(features[:, scale.position], return_counts=True)
            found.append((knots, counts.cumsum() - (counts + len(features)) / 2))
        return found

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
        profiles = [level_profiles(codes, ranks) for codes in levels.T]
        more_values, more_ranks, more_scales = learn_scales(_look_up(profiles, levels))
        values, ranks = np.hstack([values, more_values]), np.hstack([ranks, more_ranks])
        scales += [replace(scale, position=width + scale.position) for scale in more_scales]
    return Encoder(dataset.columns, feature_map, scales, profiles), values, ranks, levels


def _look_up(profiles: list[np.ndarray], levels: np.ndarray) -> np.ndarray:
    """Each row's profiles. An unseen level lies in the middle, at 0."""
    return np.hstack(
        [
            np.where(codes[:, None] == UNSEEN, 0, own[codes])
            for own, codes in zip(profiles, levels.T, strict=True)
        ]
    )
