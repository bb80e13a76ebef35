"""Trees for sharp boundaries that lie at an angle to the columns.

A network finds such a boundary but blurs it. Its gradient there points across the boundary, so the
trees are given the axes in which the gradients are sparse: their varimax rotation (Kaiser, 1958).
"""

import numpy as np

from knndiv._fit.learners.neural.network import fit_networks
from knndiv._fit.learners.trees import fit_trees
from knndiv._fit.maps import Chain, Linear, Model, projection
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.whiten import whitening_axes

# Set on the development families of the study `accuracy`.
RANK_PENALTIES = (0.1, 0.25)
WHITENING_FLOOR = 0.01
GRADIENT_ROWS = 1000
GRADIENT_STEP = 0.05  # in standard deviations
ROTATION_STEPS = 60


def fit_oblique_trees(train: TrainingSet) -> Model:
    """Boosted trees, on axes that are learned from the same rows."""
    whiten = projection(train.x, whitening_axes(train.x, floor=WHITENING_FLOOR))
    white = train.mapped(whiten)
    networks = fit_networks(white, penalties=RANK_PENALTIES)
    rotate = Linear(_sparse_axes(_gradients(networks, white.x[:GRADIENT_ROWS])))
    return Chain(whiten, rotate, fit_trees(white.mapped(rotate)))


def _gradients(model: Model, x: np.ndarray) -> np.ndarray:
    """By (row, column), of the mean of the model's variants, by forward differences."""
    steps = GRADIENT_STEP * np.eye(x.shape[1], dtype=np.float32)
    moved = np.column_stack([model(x + step).mean(axis=1) for step in steps])
    return (moved - model(x).mean(axis=1, keepdims=True)) / GRADIENT_STEP


def _sparse_axes(gradients: np.ndarray) -> np.ndarray:
    """The rotation that maximises the sum of the fourth powers of the gradients' coordinates."""
    rotation = np.linalg.eigh(gradients.T @ gradients)[1]
    # Evened out, so that the steepest boundary does not decide all the axes.
    gradients = gradients / np.sqrt(np.linalg.norm(gradients, axis=1, keepdims=True) + 1e-9)
    for _ in range(ROTATION_STEPS):
        rotated = gradients @ rotation
        left, _, right = np.linalg.svd(gradients.T @ (rotated * rotated * rotated))
        rotation = left @ right
    return rotation.astype(np.float32)
