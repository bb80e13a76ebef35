"""An ensemble of small, smooth neural networks, trained side by side.

scikit-learn trains one network at a time, which at this size is mostly Python overhead, and has no
penalty that makes a network ignore the directions that do not matter.
"""

import numpy as np
from scipy.special import expit

from knndiv.auto.logistic import log_loss, prior_log_odds
from knndiv.auto.task import Task

# One network for each: the nuclear-norm penalty on its first layer, times √rows.
RANK_PENALTIES = np.array([0.03, 0.1, 0.25, 0.5], np.float32)
WIDTH = 32
LEARNING_RATE = 0.015
WEIGHT_DECAY = 0.15
AVERAGING = 0.02
CHECK_EVERY = 25
PATIENCE = 300


class Networks:
    """Two hidden layers of x·(1 + tanh x). The layers are views of one array, a row a network."""

    def __init__(self, inputs: int) -> None:
        shapes = [(inputs, WIDTH), (1, WIDTH), (WIDTH, WIDTH), (1, WIDTH), (WIDTH, 1), (1, 1)]
        ends = np.cumsum(np.prod(shapes, axis=1))
        self.flat = np.zeros((len(RANK_PENALTIES), ends[-1]), np.float32)
        parts = np.split(self.flat, ends[:-1], axis=1)
        self.layers = [part.reshape(-1, *shape) for part, shape in zip(parts, shapes, strict=True)]

    def log_odds(self, x: np.ndarray) -> np.ndarray:
        """By (network, row)."""
        return self._forward(x)[0]

    def backpropagate(
        self, x: np.ndarray, labels: np.ndarray, weights: np.ndarray, gradient: "Networks"
    ) -> None:
        """Write the gradient of the weighted log-loss into `gradient`."""
        log_odds, inputs, gates = self._forward(x)
        error = ((expit(log_odds) - labels) * weights)[..., None]
        ones = np.ones((1, x.shape[-2]), np.float32)
        for depth in (2, 1, 0):
            gradient.layers[2 * depth][:] = inputs[depth].mT @ error
            gradient.layers[2 * depth + 1][:] = ones @ error
            if depth:
                outgoing, gate = self.layers[2 * depth].mT, gates[depth - 1]
                error = error * outgoing if depth == 2 else error @ outgoing.copy()
                error *= gate + inputs[depth] * (2 - gate)

    def _forward(self, x: np.ndarray) -> tuple[np.ndarray, list[np.ndarray], list[np.ndarray]]:
        inputs, gates = [x], []
        for weight, bias in (self.layers[0:2], self.layers[2:4]):
            linear = inputs[-1] @ weight + bias
            gates.append(1 + np.tanh(linear))
            inputs.append(linear * gates[-1])
        return (inputs[-1] @ self.layers[4] + self.layers[5])[..., 0], inputs, gates


def network_ratios(task: Task) -> np.ndarray:
    """The log ratio of each network, stopped early on its own share of the training rows."""
    x, rng = task.x, task.rng
    n, d = x.shape
    labels = task.labels.astype(np.float32)
    weights = (task.weights / task.weights.mean()).astype(np.float32)
    prior = prior_log_odds(task.labels, task.weights)
    batch = int(np.clip(n // 32, 32, 256))
    steps = int(np.clip(18 * np.sqrt(n), 300, 4000))
    order = np.array([rng.permutation(n) for _ in RANK_PENALTIES])
    checked, trained = np.split(order, [np.clip(n // 8, 1, 2000)], axis=1)
    x_checked = x[checked]

    current, gradient, average, best = (Networks(d) for _ in range(4))
    _initialise(current, prior, rng)
    momentum, power = np.zeros((2, *current.flat.shape), np.float32)
    best_loss, last_gain = np.full(len(order), np.inf), 0
    for step in range(1, steps + 1):
        rows = trained[:, rng.integers(trained.shape[1], size=batch)]
        current.backpropagate(x.take(rows, axis=0), labels[rows], weights[rows] / batch, gradient)
        if step % CHECK_EVERY == 1:
            # Phased in, so that a direction has time to prove useful before it is penalised.
            strength = RANK_PENALTIES * np.float32(min(1, 3 * step / steps) / np.sqrt(n))
            shrinkage = strength[:, None, None] * _inverse_root(current.layers[0])
        gradient.layers[0] += current.layers[0] @ shrinkage

        # Adam, with decoupled weight decay and a running average of the weights.
        momentum += 0.1 * (gradient.flat - momentum)
        power += 0.01 * (gradient.flat**2 + 1e-16 - power)
        current.flat *= 1 - LEARNING_RATE * WEIGHT_DECAY
        current.flat -= LEARNING_RATE * (1 - 0.99**step) ** 0.5 * momentum / np.sqrt(power)
        average.flat += max(AVERAGING, 2 / (step + 1)) * (current.flat - average.flat)

        if step % CHECK_EVERY == 0:
            losses = log_loss(average.log_odds(x_checked), labels[checked]) * weights[checked]
            better = losses.sum(axis=1) < best_loss
            best.flat[better], best_loss[better] = average.flat[better], losses[better].sum(axis=1)
            last_gain = step if better.any() else last_gain
            if step - last_gain >= PATIENCE:
                break
    return np.hstack([best.log_odds(block) for block in task.query_blocks()]).T - prior


def _initialise(networks: Networks, prior: float, rng: np.random.Generator) -> None:
    first, first_bias, second, _, last, last_bias = networks.layers
    for layer in (first, second, last):
        layer[:] = rng.normal(0, 0.7 / np.sqrt(layer.shape[1]), layer.shape)
    first_bias[:] = rng.normal(0, 0.5, first_bias.shape)
    last_bias[:] = prior


def _inverse_root(layer: np.ndarray) -> np.ndarray:
    """(WᵀW)^(−1/2), which W multiplies into the gradient of its nuclear norm."""
    values, vectors = np.linalg.eigh(layer.mT @ layer)
    return (vectors / np.sqrt(np.maximum(values, 0) + 1e-3)[:, None]) @ vectors.mT
