"""The rows with the lowest priorities so far, in each stratum."""

import numpy as np

from knndiv.cli.reading.model import Batch

_NO_BAR = np.iinfo(np.uint64).max


class Reservoir:
    """Ends with at most `size` rows of each stratum. Rows of one priority stay or go together."""

    def __init__(self, size: int) -> None:
        self._size, self.held, self._held_before = size, 0, 0
        self._parts: list[tuple[Batch, np.ndarray, np.ndarray]] = []
        # By stratum: no row with this priority or a higher one can be among those that are kept.
        self._bars = np.empty(0, np.uint64)

    def offer(self, batch: Batch, priorities: np.ndarray, strata: np.ndarray) -> None:
        """Consider each row for its stratum, which is −1 if the row is not wanted."""
        more = max(strata.max() + 1 - len(self._bars), 0)
        self._bars = np.append(self._bars, np.full(more, _NO_BAR, np.uint64))
        self._hold(batch, priorities, strata)
        if self.held > 2 * max(self._held_before, self._size):
            self._prune()

    def finish(self, samples: np.ndarray) -> tuple[list[Batch], np.ndarray, np.ndarray]:
        """Merge the strata into the `samples` of each, or −1, and keep `size` rows of each sample.

        Return the batches, in the file's order, and the priority and the sample of each row.
        """
        own = samples[: len(self._bars)]
        bars = np.full(samples.max() + 1, _NO_BAR, np.uint64)
        np.minimum.at(bars, own[own >= 0], self._bars[own >= 0])
        self._bars = bars
        self._parts = [(batch, each, samples[strata]) for batch, each, strata in self._parts]
        self._prune()
        return [batch for batch, _, _ in self._parts], *self._joined()

    def _joined(self) -> tuple[np.ndarray, np.ndarray]:
        priorities = [np.empty(0, np.uint64), *(part[1] for part in self._parts)]
        strata = [np.empty(0, int), *(part[2] for part in self._parts)]
        return np.concatenate(priorities), np.concatenate(strata)

    def _hold(self, batch: Batch, priorities: np.ndarray, strata: np.ndarray) -> None:
        # The stratum −1 picks the bar that is appended, which no row passes.
        kept = np.flatnonzero(priorities < np.append(self._bars, np.uint64(0))[strata])
        if len(kept):
            self._parts.append((batch.take(kept), priorities[kept], strata[kept]))
            self.held += len(kept)

    def _prune(self) -> None:
        priorities, strata = self._joined()
        order = np.lexsort((priorities, strata))
        priorities, strata = priorities[order], strata[order]
        ranks = np.arange(len(order)) - np.searchsorted(strata, strata)
        first_out = (ranks == self._size) & (strata >= 0)
        np.minimum.at(self._bars, strata[first_out], priorities[first_out])
        parts, self._parts, self.held = self._parts, [], 0
        for part in parts:
            self._hold(*part)
        self._held_before = self.held
