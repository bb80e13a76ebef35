"""Put the pooled columns on a common scale and in an order that does not depend on the caller."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri
from scipy.stats import rankdata

from knndiv._storing import storable

OUTLIER_LIMIT = 500.0  # in robust standard deviations
_MAD_OF_NORMAL = 0.6745


@storable("scale")
@dataclass(frozen=True)
class Scale:
    """How one column is standardised: by its median and its median absolute deviation."""

    position: int  # of the column in the matrix that was given
    # Dividing by a power of two is exact, and keeps differences of huge values finite.
    exponent: int
    median: float
    spread: float
    sign: int = 1

    def apply(self, column: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            deviation = (np.ldexp(column, -self.exponent) - self.median) / self.spread
        return self.sign * soft_clip(deviation, OUTLIER_LIMIT)


def canonical_columns(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return standardised values and centred ranks, without constant or copied columns."""
    values, ranks, _ = learn_scales(x)
    return values, ranks


def learn_scales(x: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[Scale]]:
    """Return what `canonical_columns` does, and the scale of each column in it.

    Values and ranks are float32. Rounding to it erases the last-digit noise of a change of units,
    so that what follows sees the same numbers whatever the units, signs and order of the columns.
    """
    varying = np.flatnonzero(x.min(axis=0) < x.max(axis=0))
    values = np.empty((len(varying), len(x)), np.float32)
    ranks = np.empty_like(values)
    scales = []
    for row, position in enumerate(varying.tolist()):
        values[row], scale = _standardise(x[:, position], position)
        ranks[row] = rankdata(x[:, position]) - (len(x) + 1) / 2
        scales.append(scale)
    signatures = [_signature(column) for column in values]
    # Columns with the same values in another order are told apart by how they relate to the rest.
    row_size = np.abs(ranks).sum(axis=0, dtype=float)
    keys = [
        (size, abs(skew), np.abs(rank) @ row_size, abs(rank @ row_size))
        for (size, skew), rank in zip(signatures, ranks, strict=True)
    ]
    kept, seen = [], set()
    for row in sorted(range(len(keys)), key=keys.__getitem__):
        if (signatures[row][1] or ranks[row] @ row_size) < 0:
            values[row], ranks[row] = -values[row], -ranks[row]
            scales[row] = replace(scales[row], sign=-1)
        if (ranks[row] + 0).tobytes() not in seen:
            seen.update([(ranks[row] + 0).tobytes(), (0 - ranks[row]).tobytes()])
            kept.append(row)
    return values[kept].T, ranks[kept].T, [scales[row] for row in kept]


def normal_scores(centred_ranks: np.ndarray, count: int) -> np.ndarray:
    """The standard normal quantiles of ranks among `count` values, centred on zero."""
    return ndtri(0.5 + centred_ranks / np.float64(count)).astype(np.float32)


def column_scores(x: np.ndarray) -> np.ndarray:
    """The normal scores of each column."""
    return normal_scores(rankdata(x, axis=0) - (len(x) + 1) / 2, len(x))


@storable("soft_clip")
def soft_clip(x: np.ndarray, limit: float) -> np.ndarray:
    """A smooth, increasing map that keeps values up to `limit` and never passes twice it."""
    size = np.abs(x)
    return np.sign(x) * np.minimum(size, limit * (2 - limit / np.maximum(size, limit)))


def _standardise(column: np.ndarray, position: int) -> tuple[np.ndarray, Scale]:
    exponent = int(np.frexp(np.abs(column).max())[1])
    column = np.ldexp(column, -exponent)
    median = np.median(column)
    deviation = column - median
    # Zeros are left out so that a column which is mostly one value still has a scale.
    spread = np.median(np.abs(deviation[deviation != 0])) / _MAD_OF_NORMAL
    with np.errstate(over="ignore"):
        values = soft_clip(deviation / spread, OUTLIER_LIMIT)
    return values, Scale(position, exponent, float(median), float(spread))


def _signature(column: np.ndarray) -> tuple[float, float]:
    """The total size and the skew of a column, summed in a way that ignores order and sign."""
    above, below = (np.sort(side[side > 0]).sum(dtype=float) for side in (column, -column))
    return above + below, above - below
