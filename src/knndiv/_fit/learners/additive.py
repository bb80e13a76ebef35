"""A smooth function of each column, plus the most promising products of pairs.

A generalised additive model (Hastie and Tibshirani, 1986) with interactions (Lou et al., 2013).
"""

from functools import partial

import numpy as np
from scipy.special import ndtr

from knndiv._data.scaling import soft_clip
from knndiv._fit.logistic import fit_logistic
from knndiv._fit.maps import Chain, InBlocks, Linear, Model
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.screening import screen_columns
from knndiv._storing import storable

# Set on the development families of the study `accuracy`.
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
    # Any function of a column of two values is linear.
    is_inside = (train.x > train.x.min(axis=0)) & (train.x < train.x.max(axis=0))
    curved = np.flatnonzero(is_inside.any(axis=0))
    terms = partial(_terms, curved=curved, left=left[pairs], right=right[pairs])

    curves = len(curved)
    blocks = np.repeat([0, 1, 2, 3], [d, curves, curves * len(FREQUENCIES), len(pairs)])
    group_sizes = [1] * (d + curves) + [len(FREQUENCIES)] * curves + [1] * len(pairs)
    groups = np.repeat(np.arange(len(group_sizes)), group_sizes)
    beta, intercept = fit_logistic(
        terms(train.x), train.labels, train.weights, blocks, groups, steps=NEWTON_STEPS
    )
    return InBlocks(Chain(screen, terms, Linear(beta[:, None], intercept)))


@storable("additive_terms")
def _terms(x: np.ndarray, curved: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The columns; squares and cosines of the ranks of the `curved`; and `left` times `right`."""
    waves = np.cos(np.pi * ndtr(x[:, curved])[:, :, None] * FREQUENCIES) / FREQUENCIES
    waves = waves.reshape(len(x), len(curved) * len(FREQUENCIES))
    x = soft_clip(x, CLIP)
    return np.hstack([x, x[:, curved] ** 2, waves, x[:, left] * x[:, right]])
