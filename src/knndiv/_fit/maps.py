"""Fitted maps from rows to rows. Transforms and models are both such maps, and can be stored."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from knndiv._storing import storable

RowMap = Callable[[np.ndarray], np.ndarray]
# Takes rows, and returns log(f1 / f0) by (row, variant of the learner).
Model = RowMap

BLOCK_ROWS = 4096


@storable("chain")
class Chain:
    """Several maps, applied from the first to the last. With none, the rows stay as they are."""

    def __init__(self, *steps: RowMap) -> None:
        self.steps = steps

    def __call__(self, x: np.ndarray) -> np.ndarray:
        for step in self.steps:
            x = step(x)
        return x


@storable("columns")
@dataclass(frozen=True)
class Columns:
    """Keeps these columns."""

    kept: np.ndarray | slice

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return x[:, self.kept]


@storable("linear")
@dataclass(frozen=True)
class Linear:
    """x ↦ x·matrix + offset."""

    matrix: np.ndarray
    offset: np.ndarray | float = 0.0

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return x @ self.matrix + self.offset


@storable("rescale")
@dataclass(frozen=True)
class Rescale:
    """x ↦ (x − centre) / spread."""

    centre: np.ndarray | float
    spread: np.ndarray

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return (x - self.centre) / self.spread


@storable("in_blocks")
@dataclass(frozen=True)
class InBlocks:
    """A map applied to a few thousand rows at a time, which bounds the memory of wide features."""

    step: RowMap

    def __call__(self, x: np.ndarray) -> np.ndarray:
        starts = range(0, len(x), BLOCK_ROWS)
        return np.vstack([self.step(x[start : start + BLOCK_ROWS]) for start in starts])


def standardiser(x: np.ndarray) -> Rescale:
    """The map that gives each column of `x` mean 0 and variance 1. A constant column becomes 0."""
    return Rescale(x.mean(axis=0), x.std(axis=0) + np.float32(1e-6))


def projection(x: np.ndarray, axes: np.ndarray) -> Chain:
    """The map to coordinates along the columns of `axes`, standardised as in `x`."""
    along_axes = Linear(axes.astype(np.float32))
    return Chain(along_axes, standardiser(along_axes(x)))


def cosines(ranks: np.ndarray, orders: int) -> np.ndarray:
    """The basis of Neyman's (1937) smooth test, by (row, column, order).

    It is orthonormal in each column. What ties make redundant is 0.
    """
    frequencies = np.arange(1, orders + 1, dtype=np.float32)
    waves = np.cos(np.pi * ranks.T[:, :, None] * frequencies)
    waves -= waves.mean(axis=1, keepdims=True)
    covariance = (waves.mT @ waves).astype(float) / len(ranks)
    root = np.linalg.cholesky(covariance + 1e-4 * np.eye(len(frequencies)))
    waves = waves @ np.linalg.inv(root).mT.astype(np.float32)
    return (waves * (waves.var(axis=1, keepdims=True) > 0.5)).transpose(1, 0, 2)
