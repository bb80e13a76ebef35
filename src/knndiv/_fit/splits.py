"""Which rows each fit is trained on, and which it scores."""

from dataclasses import dataclass

import numpy as np

from knndiv._data.folds import may_train
from knndiv._data.pool import Pool

MAX_IN_SAMPLE_ROWS = 1000  # of each sample, in each fold


@dataclass(frozen=True)
class Split:
    """The rows of the pool, as the fits that hold out one fold use them."""

    test: np.ndarray
    in_sample: np.ndarray  # rows of the next fold, which the fits train on and score
    again: np.ndarray  # the `in_sample` rows of the next split, which these fits score too
    train_first: np.ndarray  # those of both that may be trained on
    train_rest: np.ndarray  # a learner takes as many of these as it can

    def training_rows(self, labels: np.ndarray, most: int, rng: np.random.Generator) -> np.ndarray:
        """At most `most` rows, in random order."""
        candidates = np.concatenate([self.train_first, rng.permutation(self.train_rest)])
        return rng.permutation(_limit(candidates, labels, most))


def make_splits(pool: Pool, folds: np.ndarray, count: int, rng: np.random.Generator) -> list[Split]:
    shuffled = rng.permutation(len(folds))
    allowed = [may_train(pool, folds == fold) for fold in range(count)]
    in_sample = []
    for fold in range(count):
        in_next = allowed[fold] & (folds == (fold + 1) % count)
        in_sample.append(_limit(shuffled[in_next[shuffled]], pool.labels, 2 * MAX_IN_SAMPLE_ROWS))
    splits = []
    for fold in range(count):
        again = in_sample[(fold + 1) % count]
        first = np.concatenate([in_sample[fold], again[allowed[fold][again]]])
        rest = np.setdiff1d(np.flatnonzero(allowed[fold]), first, assume_unique=True)
        splits.append(Split(np.flatnonzero(folds == fold), in_sample[fold], again, first, rest))
    return splits


def _limit(rows: np.ndarray, labels: np.ndarray, most: int) -> np.ndarray:
    """At most `most` of the rows: the first of each sample, the larger one being thinned first."""
    smaller, larger = sorted((rows[labels[rows] == label] for label in (0, 1)), key=len)
    smaller = smaller[: most // 2]
    return np.concatenate([smaller, larger[: most - len(smaller)]])
