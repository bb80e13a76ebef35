"""What a learner is given."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

BLOCK_ROWS = 4096


@dataclass(frozen=True)
class Task:
    """Learn log(f1 / f0) from weighted, labelled rows, and return it at `queries`.

    A learner returns a column for each of its variants. Both labels occur among the rows, whose
    order is random.
    """

    x: np.ndarray
    labels: np.ndarray
    weights: np.ndarray
    queries: np.ndarray
    rng: np.random.Generator

    @property
    def contrast(self) -> np.ndarray:
        """Weighted, centred labels. A feature's product with them is its score under the null."""
        centred = self.labels - np.average(self.labels, weights=self.weights)
        return (self.weights * centred).astype(np.float32)

    def sample(self, label: int) -> tuple[np.ndarray, np.ndarray]:
        """The rows with this label, and their weights."""
        return self.x[self.labels == label], self.weights[self.labels == label]

    def query_blocks(self) -> Iterator[np.ndarray]:
        """The queries in pieces, which bounds the memory of wide features."""
        for start in range(0, len(self.queries), BLOCK_ROWS):
            yield self.queries[start : start + BLOCK_ROWS]
