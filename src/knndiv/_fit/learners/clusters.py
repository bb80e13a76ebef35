"""For samples that share their clusters, and differ in the clusters' shares, places or shapes.

Akin to a mixture of experts (Jacobs et al., 1991), with a gate that never sees the labels.
"""

from functools import partial

import numpy as np

from knndiv._data.scaling import soft_clip
from knndiv._fit.learners.mixtures import Mixture, quadratic_features
from knndiv._fit.logistic import fit_logistic
from knndiv._fit.maps import Chain, InBlocks, Linear, Model
from knndiv._fit.training import TrainingSet
from knndiv._storing import storable

CLIP = 4  # in standard deviations; set on the development families of the study `accuracy`


def fit_clusters(train: TrainingSet, pooled: Mixture) -> Model:
    """A logistic regression within each component of a mixture that was fitted without labels."""
    count, d = pooled.means.shape
    blocks = np.repeat([0, 1, 2, 3], [count, count, d, count * d])
    groups = np.repeat(np.arange(3 + count), [count, count, d] + [d] * count)
    features = partial(_local_features, pooled=pooled)
    beta, intercept = fit_logistic(features(train.x), train.labels, train.weights, blocks, groups)
    return InBlocks(Chain(features, Linear(beta[:, None], intercept)))


@storable("cluster_features")
def _local_features(x: np.ndarray, pooled: Mixture) -> np.ndarray:
    """Each membership, alone and times the radius and the coordinates within its component."""
    d = x.shape[1]
    members = pooled.posterior(pooled.distances(quadratic_features(x)))[0]
    members = np.where(members > 1e-6, members, 0).astype(np.float32)
    roots = np.linalg.inv(np.linalg.cholesky(pooled.scatters)).astype(np.float32)
    local = soft_clip((x - pooled.means[:, None].astype(np.float32)) @ roots.mT, CLIP)
    radius = ((local**2).sum(axis=2) - d) / (2 * d) ** 0.5
    return np.hstack([members.T, (members * radius).T, x, *(members[:, :, None] * local)])
