"""A k-NN classifier in a learned metric, for structure too fine for a model.

Neighbours are weighted by rank (Samworth, 2012). The metric is our own heuristic, in the spirit of
discriminant adaptive nearest neighbours (Hastie and Tibshirani, 1996).
"""

from dataclasses import dataclass

import numpy as np

from knndiv._fit.logistic import prior_log_odds
from knndiv._fit.maps import Chain, Linear, Model
from knndiv._fit.neighbourhoods import neighbourhood_means
from knndiv._fit.training import TrainingSet
from knndiv._storing import storable
from knndiv.neighbours._few import nearest_in_any_tie_order as nearest

# Set on the development families of the study `accuracy`.
NEIGHBOURS = (6, 20, 60)
RANK_WEIGHTS = (1.5, 0.5)  # of the nearest neighbour, and of the k-th
METRIC_ROUNDS = 3
METRIC_NEIGHBOURS = 10
METRIC_ROWS = 2000
STORED_POINTS = 1000  # bounds the size of a stored ratio


@storable("votes")
@dataclass(frozen=True)
class NeighbourVotes:
    """For each k, the log ratio of the two samples' shares among a row's k nearest points."""

    points: np.ndarray
    votes: np.ndarray  # the weight by (point, label)
    odds: float  # of label 1 in training
    neighbours: tuple[int, ...] = NEIGHBOURS

    def __call__(self, x: np.ndarray) -> np.ndarray:
        index = nearest(self.points, x, min(max(self.neighbours), len(self.points)))
        by_label = [each[index] for each in self.votes.T]
        one_vote = 1 / (1 + self.odds)  # for each side, so that a unanimous vote stays finite
        ratios = []
        for k in self.neighbours:
            # Weights fade with rank, which lowers the variance at the same bias.
            fading = np.linspace(*RANK_WEIGHTS, k)[: index.shape[1]]
            zeros, ones = ((votes[:, :k] * fading).sum(axis=1) for votes in by_label)
            ratios.append(np.log((ones / self.odds + one_vote) / (zeros + one_vote)))
        return np.column_stack(ratios)

    def without_rows(self) -> "NeighbourVotes":
        """Nearby rows vote together, from their mean, and as many rows are heard as before."""
        means, add_up = neighbourhood_means(self.points, STORED_POINTS)
        neighbours = tuple(max(2, round(k * len(means) / len(self.points))) for k in NEIGHBOURS)
        return NeighbourVotes(means, add_up @ self.votes, self.odds, neighbours)


def fit_votes(train: TrainingSet) -> Model:
    """The model holds the training rows, in the learned metric."""
    metric = Linear(_learn_metric(train))
    votes = train.weights[:, None] * np.eye(2)[train.labels]
    odds = np.exp(prior_log_odds(train.labels, train.weights))
    return Chain(metric, NeighbourVotes(metric(train.x), votes, odds))


def _learn_metric(train: TrainingSet) -> np.ndarray:
    """Stretch the directions along which neighbours' labels cease to agree."""
    n, d = train.x.shape
    projection = np.eye(d, dtype=np.float32)
    for _ in range(METRIC_ROUNDS):
        z = train.x @ projection
        index = nearest(z, z[:METRIC_ROWS], min(METRIC_NEIGHBOURS + 1, n))[:, 1:]
        agreement = (train.contrast[:METRIC_ROWS, None] * train.contrast[index]).ravel()
        steps = (z[index] - z[:METRIC_ROWS, None]).reshape(-1, d)
        steps /= np.linalg.norm(steps, axis=1, keepdims=True) + 1e-12
        loss, axes = np.linalg.eigh((steps.T * (agreement.mean() - agreement)) @ steps)
        noise = 2 * np.linalg.norm(agreement) / np.sqrt(d) + 1e-12
        stretch = np.sqrt(1 + (loss - loss[0]) / noise)
        projection = projection @ (axes * stretch / stretch.max()).astype(np.float32)
    return projection
