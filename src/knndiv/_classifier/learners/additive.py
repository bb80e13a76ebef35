"""A smooth function of each column, plus the most promising products of pairs.

A generalised additive model (Hastie and Tibshirani, 1986) with interactions (Lou et al., 2013).
"""

from functools import partial

import numpy as np
from scipy.special import ndtr

from knndiv._classifier.logistic import fit_logistic
from knndiv._classifier.maps import Chain, InBlocks, Linear, Model
from knndiv._classifier.training import TrainingSet
from knndiv._classifier.transforms.screening import screen_columns
from knndiv._data.scaling import soft_clip
from knndiv._storing import storable

# Tuned by simulation on the development families.
MAX_COLUMNS = 24
MAX_PRODUCTS = 60
FREQUENCIES = np.arange(1, 9, dtype=np.float32)
CLIP = 3  # in standard deviations
NEWTON_STEPS = 6


def fit_additive(train: TrainingSet) -> Model:
    """Logistic regression on standardised columns; the evidence sets each term's smoothness."""
    screen = screen_columns(train, least=2, most=MAX_COLUMNS)
    train = train.mapped(screen)
    d = train.x.shape[1]
    left, right = np.triu_indices(d, 1)
    strength = np.abs((train.x.T * train.contrast) @ train.x)[left, right]
    pairs = np.argsort(-strength)[:MAX_PRODUCTS]
    terms = partial(_terms, left=left[pairs], right=right[pairs])

    blocks = np.repeat([0, 1, 2, 3], [d, d, d * len(FREQUENCIES), len(pairs)])
    group_sizes = [1] * 2 * d + [len(FREQUENCIES)] * d + [1] * len(pairs)
    groups = np.repeat(np.arange(len(group_sizes)), group_sizes)
    beta, intercept = fit_logistic(
        terms(train.x), train.labels, train.weights, blocks, groups, steps=NEWTON_STEPS
    )
    return InBlocks(Chain(screen, terms, Linear(beta[:, None], intercept)))


@storable("additive_terms")
def _terms(x: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The columns, their squares, cosines of their ranks, and the products of `left` by `right`."""
    waves = np.cos(np.pi * ndtr(x)[:, :, None] * FREQUENCIES) / FREQUENCIES
    x = soft_clip(x, CLIP)
    return np.hstack([x, x**2, waves.reshape(len(x), -1), x[:, left] * x[:, right]])
