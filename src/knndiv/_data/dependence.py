"""Rows that depend on each other: which belong together, and how much they are worth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.encoding import one_hot

# A block spans so many autocorrelation times, unless a series would have fewer blocks than this.
# Set on autoregressions, for the most power at the level that the study `calibration` checks.
BLOCK_TIMES = 3
FEWEST_BLOCKS = 10
FEW_GROUPS = 6  # with fewer in both samples, flipping their signs cannot reach 5%
MAX_COLUMNS = 64  # bounds the cost of the Fourier transforms


@dataclass(frozen=True)
class Series:
    """Rows in time order. Their units are blocks of neighbouring rows."""

    times: np.ndarray  # each row's place in its own sample
    is_spacer: np.ndarray  # without these rows, the blocks are nearly independent
    reach: int  # rows nearer in time than this are not trained and tested against each other
    captured: float  # the share of a mean's variance that sums over blocks show
    captured_apart: float  # the same without the spacers

    def take(self, rows: np.ndarray) -> "Series":
        return replace(self, times=self.times[rows], is_spacer=self.is_spacer[rows])


def cut_blocks(samples: list[np.ndarray]) -> tuple[np.ndarray, Series, np.ndarray]:
    """From each sample's scores in time order: each row's block, and each sample's design effect.

    The length of the blocks follows the slowest column, or the slowest size of a column.
    """
    blocks: list[np.ndarray] = []
    spacers, reaches, captured, effects = [], [], [], []
    for scores in samples:
        n, scores = len(scores), scores[:, :: math.ceil(scores.shape[1] / MAX_COLUMNS) or 1]
        times = [autocorrelation_time(column) for column in scores.T]
        slowest = max([1.0, *times, *(autocorrelation_time(c**2) for c in scores.T)])
        # The cube root is the usual floor (Hall, Horowitz and Jing 1995), for what was not seen.
        count = min(n, max(FEWEST_BLOCKS, int(n / max(BLOCK_TIMES * slowest, n ** (1 / 3)))))
        block, spacing = np.arange(n) * count // n, int(min(slowest - 1, n // count * 0.6))
        spacers.append(np.arange(n) - np.searchsorted(block, block) < spacing)
        blocks.append(block + (blocks[0][-1] + 1 if blocks else 0))
        reaches.append(spacing)
        captured.append([_captured_share(slowest, n / count, each) for each in (0, spacing)])
        effects.append(np.mean(times or 1))
    places = np.concatenate([np.arange(len(scores)) for scores in samples])
    # Beyond this, a short sample might have no row left to train on.
    reach = min(max(reaches), min(map(len, samples)) // 20)
    series = Series(places, np.concatenate(spacers), reach, *np.min(captured, axis=0))
    return np.concatenate(blocks), series, np.array(effects)


def autocorrelation_time(x: np.ndarray) -> float:
    """1 + 2·Σ autocorrelations, by the initial monotone sequence of Geyer (1992)."""
    n = len(x)
    if n < 2 or x.min() == x.max():
        return 1.0
    spectrum = np.abs(np.fft.rfft(x - x.mean(dtype=float), 1 << (2 * n).bit_length())) ** 2
    covariances = np.fft.irfft(spectrum)[: n - n % 2]
    pairs = np.minimum.accumulate(covariances.reshape(-1, 2).sum(axis=1) / covariances[0])
    time = 2 * pairs[pairs > 0].sum() - 1
    # Taking off the mean hides about this share of it.
    return float(np.clip(time / max(1 - 2 * time / n, 0.5), 1, n))


def design_effect(scores: np.ndarray, weights: np.ndarray, groups: np.ndarray) -> float:
    """How many times groups raise the variance of one sample's mean (Kish 1965), over columns."""
    shares = weights / weights.sum()
    terms = (scores - shares @ scores) * shares[:, None]
    terms = terms[:, np.ptp(scores, axis=0) > 0]
    concentration = np.sum(np.bincount(groups, shares) ** 2)
    most = concentration / (shares @ shares)  # if the rows of a group were all the same
    if not terms.size:
        return 1.0
    ratios = np.sum((one_hot(groups) @ terms) ** 2, axis=0) / np.sum(terms**2, axis=0)
    return float(np.clip(ratios.mean() / max(1 - concentration, 1e-9), 1, max(most, 1)))


def count_units(units: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Kish's effective number of units in each sample."""
    totals = [np.bincount(units, weights * (labels == label)) for label in (0, 1)]
    return np.array([total.sum() ** 2 / (total @ total) for total in totals])


def _captured_share(time: float, period: float, spacing: int) -> float:
    """For an autoregression of order one: a block's variance, over that plus its covariances."""
    rho, length = (time - 1) / (time + 1), period - spacing
    variance = length * (1 - rho**2) - 2 * rho * (1 - rho**length)
    covariances = 2 * rho ** (spacing + 1) * (1 - rho**length) ** 2 / (1 - rho**period)
    return variance / (variance + covariances)
