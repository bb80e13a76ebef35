"""Reduce a wide table to the columns on which the training rows differ most.

Marginal screening (Fan and Lv, 2008), with score statistics for shapes and pairs as well.
"""

import numpy as np
from scipy.special import chdtri

from knndiv._fit.maps import Columns
from knndiv._fit.training import TrainingSet

# Set on the development families of the study `accuracy`.
SINE_FREQUENCY, COSINE_FREQUENCY = 2.5, 3.5
CHANCE_COLUMNS = 1.0  # about how many idle columns pass as informative
PAIRED_COLUMNS = 1024  # the most promising ones; bounds the cost of their products


def screen_columns(train: TrainingSet, least: int, most: int) -> Columns:
    """Of more than `most` columns keep the informative ones, but between `least` and `most`."""
    if train.x.shape[1] <= most:
        return Columns(slice(None))
    order, informative = rank_columns(train)
    return Columns(np.sort(order[: np.clip(informative, least, most)]))


def rank_columns(train: TrainingSet) -> tuple[np.ndarray, int]:
    """Order standardised columns by differences in level, in shape, and in products of pairs.

    The count is of the informative ones, which differ by more than chance.
    """
    d = train.x.shape[1]
    contrast = train.contrast / np.linalg.norm(train.contrast)
    bounded = np.tanh(train.x)
    waves = np.sin(SINE_FREQUENCY * train.x), np.cos(COSINE_FREQUENCY * train.x)
    features = (train.x, bounded**2, *waves)
    z_scores = [contrast @ each / (each.std(axis=0) + 1e-6) for each in features]
    marginal = np.sum(np.square(z_scores), axis=0)
    paired = np.argsort(-marginal)[:PAIRED_COLUMNS] if d > PAIRED_COLUMNS else slice(None)
    bounded = bounded[:, paired]
    bounded = (bounded - bounded.mean(axis=0)) / (bounded.std(axis=0) + 1e-6)
    products = (bounded.T * contrast) @ bounded
    np.fill_diagonal(products, 0)
    score = marginal.copy()
    # The largest of m squared normal scores is about 2·log m by chance.
    score[paired] += np.maximum((products**2).max(axis=0) - 2 * np.log(len(products)), 0)
    threshold = chdtri(len(features), CHANCE_COLUMNS / (d + 1))
    return np.argsort(-score), int(np.count_nonzero(score > threshold))
