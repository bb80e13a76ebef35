"""An ensemble of small, smooth neural networks: two hidden layers of t·(1 + tanh t).

That is a rescaled SiLU (Elfwing, Uchibe and Doya, 2018). Training is by AdamW (Loshchilov and
Hutter, 2019), with an average of the iterates (Polyak and Juditsky, 1992).

At this size scikit-learn's networks are mostly Python overhead, and they have no penalty that makes
a network ignore the directions that do not matter.
"""

from dataclasses import dataclass

import numpy as np

from knndiv._fit.learners.neural.network_kernel import compiled_descend, compiled_log_odds
from knndiv._fit.logistic import log_loss, prior_log_odds
from knndiv._fit.maps import InBlocks, Model
from knndiv._fit.training import TrainingSet
from knndiv._storing import storable

# Set on the development families of the study `accuracy`.
# One network for each: the nuclear-norm penalty on its first layer, times √rows.
RANK_PENALTIES = (0.03, 0.1, 0.25, 0.5)
WIDTH = 32
STEPS = 18  # times √rows
CHECK_EVERY = 40
PATIENCE = 480
MIN_STEPS, MAX_STEPS = 300, 4000
FIRST_SPREAD = 0.7  # of the weights, times √inputs


@storable("networks")
@dataclass(frozen=True)
class Networks:
    """The log ratio of each network."""

    parameters: list[np.ndarray]  # by network, laid out as in `first_parameters`
    prior: float  # the log-odds of label 1 in training

    def __call__(self, x: np.ndarray) -> np.ndarray:
        x = _with_ones(x)
        log_odds = [compiled_log_odds()(each, x, WIDTH) for each in self.parameters]
        return np.array(log_odds).T - self.prior


def fit_networks(train: TrainingSet, penalties: tuple[float, ...] = RANK_PENALTIES) -> Model:
    """A network for each penalty, stopped early on its own share of the training rows."""
    x, prior = _with_ones(train.x), prior_log_odds(train.labels, train.weights)
    parameters = [_train(x, train, penalty, prior) for penalty in penalties]
    return InBlocks(Networks(parameters, prior))


def first_parameters(d: int, prior: float, rng: np.random.Generator) -> np.ndarray:
    """The three layers by (output, input), flattened. The last input of each is its offset."""
    first, second, last = (
        np.pad(rng.normal(0, FIRST_SPREAD / np.sqrt(inputs), (outputs, inputs)), ((0, 0), (0, 1)))
        for inputs, outputs in ((d, WIDTH), (WIDTH, WIDTH), (WIDTH, 1))
    )
    first[:, -1], last[:, -1] = rng.normal(0, 0.5, WIDTH), prior
    return np.concatenate([first, second, last], axis=None, dtype=np.float32)


def _train(x: np.ndarray, train: TrainingSet, penalty: float, prior: float) -> np.ndarray:
    (n, d), rng = train.x.shape, train.rng
    labels = train.labels.astype(np.float32)
    weights = (train.weights / train.weights.mean()).astype(np.float32)
    batch = int(np.clip(n // 32, 32, 256))
    steps = int(np.clip(STEPS * np.sqrt(n), MIN_STEPS, MAX_STEPS))
    checked, trained = np.split(rng.permutation(n), [np.clip(n // 8, 1, 2000)])
    x_checked = x[checked]

    state = np.zeros((5, WIDTH * (d + WIDTH + 3) + 1), np.float32)
    current, average = state[:2]
    current[:] = first_parameters(d, prior, rng)
    first_layer = current[: WIDTH * (d + 1)].reshape(WIDTH, -1)[:, :-1]
    best, best_loss, last_gain = average.copy(), np.inf, 0
    for step in range(0, steps, CHECK_EVERY):
        # Phased in, so that a direction has time to prove useful before it is penalised.
        strength = np.float32(penalty * min(1, 3 * step / steps) / np.sqrt(n))
        rows = trained[rng.integers(len(trained), size=(CHECK_EVERY, batch))]
        compiled_descend()(
            state, x, labels, weights, rows, strength * _inverse_root(first_layer), step
        )
        log_odds = compiled_log_odds()(average, x_checked, WIDTH)
        loss = log_loss(log_odds, labels[checked]) @ weights[checked]
        if loss < best_loss:
            best, best_loss, last_gain = average.copy(), loss, step
        if step - last_gain >= PATIENCE:
            break
    return best


def _inverse_root(layer: np.ndarray) -> np.ndarray:
    """(WWᵀ)^(−1/2), which times W is the gradient of its nuclear norm."""
    values, vectors = np.linalg.eigh(layer @ layer.T)
    return vectors / np.sqrt(np.maximum(values, 0) + 1e-3) @ vectors.T


def _with_ones(x: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.pad(x, ((0, 0), (0, 1)), constant_values=1), np.float32)
