"""What a learner is given."""

from dataclasses import dataclass, replace

import numpy as np

from knndiv._fit.maps import RowMap


@dataclass(frozen=True)
class TrainingSet:
    """Weighted, labelled rows, from which a learner fits a `Model` of log(f1 / f0).

    Both labels occur among the rows, whose order is random. A learner draws from `rng` alone.
    """

    x: np.ndarray
    labels: np.ndarray
    weights: np.ndarray
    rng: np.random.Generator

    @property
    def contrast(self) -> np.ndarray:
        """Weighted, centred labels. A feature's product with them is its score under the null."""
        centred = self.labels - np.average(self.labels, weights=self.weights)
        return (self.weights * centred).astype(np.float32)

    def sample(self, label: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows with this label, and their weights."""
        return self.x[self.labels == label], self.weights[self.labels == label]

    def take(self, rows: np.ndarray | slice) -> "TrainingSet":
        return TrainingSet(self.x[rows], self.labels[rows], self.weights[rows], self.rng)

    def mapped(self, step: RowMap) -> "TrainingSet":
        """The same rows in other coordinates."""
        return replace(self, x=step(self.x))
