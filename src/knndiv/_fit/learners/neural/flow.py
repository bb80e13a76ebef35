"""A normalising flow for each sample, the two sharing every parameter that they can.

Each layer is a linear map, a bend of each coordinate, and a shear that shifts and rescales each
coordinate by waves of the earlier ones, as in a masked autoregressive flow (Papamakarios et al.,
2017). Trained together, the layers undo warps that are nested in each other.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from knndiv._fit.learners.elliptical import student_log_density
from knndiv._fit.learners.neural.flow_kernel import (
    Layers,
    Tape,
    compiled_forward,
    compiled_train,
)
from knndiv._fit.maps import Chain, InBlocks, Model, projection
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.ica import independent_axes
from knndiv._fit.transforms.whiten import whitening_axes
from knndiv._storing import storable

# Set on the development families of the study `accuracy`.
ROWS_FOR_A_COLUMN = 25
# Of the Student-t that a flow maps to, by its starting axes. Heavy tails are safe, but understate
# KL, so the stack is given a choice.
DEGREES = {"columns": 400, "white": 100, "independent": 50}
LAYERS = 6
WAVES_FOR_A_COLUMN = 2
FREQUENCY = 1.5
STEPS = 23  # times √rows
MAX_STEPS = 4000
# Keeps the likelihood bounded on ties and on thin surfaces; in standard deviations.
JITTER = 0.02
LEARNING_RATE = 0.03  # of Adam (Kingma and Ba, 2015)
LINEAR_RATE = 0.3  # of the inner linear maps, relative to that
DIFFERENCE_RATE = 0.35  # relative to that of the shared parameters
# The weights of the L1 penalties on shared parameters and on differences, times √rows.
SHARED_LASSO = 0.28
DIFFERENCE_LASSO = 0.9


@storable("flow")
class Flow:
    """The form of a flow on d columns. Its parameters are kept apart, in one flat array."""

    def __init__(self, d: int, degrees: float) -> None:
        self.d, self.degrees, self.waves = d, degrees, WAVES_FOR_A_COLUMN * (d - 1)
        self.shapes = [
            (LAYERS + 1, d, d + 1),
            (LAYERS, d, 1),
            (LAYERS, self.waves, d + 1),
            (LAYERS, 2 * d, self.waves),
        ]
        self.ends = np.cumsum(np.prod(self.shapes, axis=1))

    def zeros(self) -> np.ndarray:
        """Two sets of parameters."""
        return np.zeros((2, self.ends[-1]), np.float32)

    def layers(self, flat: np.ndarray) -> Layers:
        parts = np.split(flat, self.ends[:-1])
        return Layers(*map(np.reshape, parts, self.shapes))

    def tape(self, rows: int) -> Tape:
        d, waves = self.d, self.waves
        depths = (LAYERS + 1,) * 2 + (LAYERS,) * 5
        widths = (d + 1, d, d + 1, d, waves, waves, 2 * d)
        sizes = zip(depths, widths, strict=True)
        return Tape(*(np.ones((*size, rows), np.float32) for size in sizes))

    def masks(self) -> tuple[np.ndarray, np.ndarray]:
        """Which inner and outer weights may be used. The order of the coordinates alternates."""
        place = np.array([np.arange(self.d)[:: (-1) ** k] for k in range(LAYERS)])
        last_seen = np.arange(self.waves) // WAVES_FOR_A_COLUMN
        inner = np.pad(place, ((0, 0), (0, 1)))[:, None] <= last_seen[:, None]
        return inner, np.tile(place, 2)[:, :, None] > last_seen

    def log_density(self, flat: np.ndarray, x: np.ndarray) -> np.ndarray:
        layers, tape = self.layers(flat), self.tape(len(x))
        tape.inputs[0, :-1] = x.T
        compiled_forward()(layers, tape)
        stretch = np.log(tape.bend_slopes) + np.arcsinh(tape.moves[:, self.d :])
        volume = stretch.sum(axis=(0, 1)) + np.linalg.slogdet(layers.linear[:, :, :-1])[1].sum()
        return volume + student_log_density((tape.mixed[-1] ** 2).sum(axis=0), self.degrees, self.d)


def has_rows_for(rows: float, columns: int) -> bool:
    """Whether a flow is worth fitting when the smaller sample has so many rows."""
    return columns > 1 and rows >= ROWS_FOR_A_COLUMN * max(columns, 4)


@storable("flow_pair")
@dataclass(frozen=True)
class FlowPair:
    """A flow for each sample. Their parameters are `mean` ∓ `difference`."""

    flow: Flow
    axes: np.ndarray
    mean: np.ndarray
    difference: np.ndarray

    def log_ratio(self, x: np.ndarray) -> np.ndarray:
        z = x @ self.axes
        with np.errstate(all="ignore"):
            first = self.flow.log_density(self.mean - self.difference, z)
            second = self.flow.log_density(self.mean + self.difference, z)
            return np.nan_to_num(second - first, posinf=0, neginf=0)


@storable("flows")
@dataclass(frozen=True)
class Flows:
    """The log ratio of each pair of flows."""

    pairs: list[FlowPair]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.column_stack([pair.log_ratio(x) for pair in self.pairs])


def fit_flows(train: TrainingSet, starts: Iterable[str] = DEGREES) -> Model:
    """A pair of flows from each of these starting axes."""
    standardise = projection(train.x, np.eye(train.x.shape[1]))
    train = train.mapped(standardise)
    pairs = []
    for start in starts:
        axes = _starting_axes(start, train)
        flow = Flow(len(axes), DEGREES[start])
        mean, difference = _fit(flow, _draw_batches(train, axes), train)
        pairs.append(FlowPair(flow, axes, mean, difference))
    return Chain(standardise, InBlocks(Flows(pairs)))


def _starting_axes(start: str, train: TrainingSet) -> np.ndarray:
    if start == "independent":
        return independent_axes([_jitter(train.sample(y)[0], train.rng) for y in (0, 1)], train.rng)
    if start == "white":
        return whitening_axes(train.x, floor=1e-3)
    return np.eye(train.x.shape[1], dtype=np.float32)


def _jitter(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return x + JITTER * 12**0.5 * (rng.random(x.shape, np.float32) - 0.5)


def _draw_batches(train: TrainingSet, axes: np.ndarray) -> np.ndarray:
    """Jittered rows along `axes`, by (step, label, coordinate, row), as often as they weigh."""
    n, d = train.x.shape
    steps, size = int(min(STEPS * np.sqrt(n), MAX_STEPS)), 32 if n < 10_000 else 64
    batches = np.empty((steps, 2, d, size), np.float32)
    for label in (0, 1):
        x, weights = train.sample(label)
        # Systematic sampling gives every row its turn, with less noise than independent draws.
        places = np.arange(len(x)) + train.rng.random((steps * size // len(x) + 1, 1))
        rows = np.searchsorted(np.cumsum(weights / weights.mean())[:-1], places)
        drawn = x[train.rng.permuted(rows, axis=1).ravel()[: steps * size]]
        batches[:, label] = (_jitter(drawn, train.rng) @ axes).reshape(steps, size, d).mT
    return batches


def _fit(flow: Flow, batches: np.ndarray, train: TrainingSet) -> np.ndarray:
    """The mean of the two samples' parameters, and half of their difference."""
    sizes = np.bincount(train.labels, train.weights).astype(np.float32)
    parameters, flat = _first_parameters(flow, train.rng), flow.zeros()
    rates, lassos = _learning_rates(flow), _lassos(flow) / np.sqrt(sizes.sum())
    work = (flat, *map(flow.layers, flat), flow.tape(batches.shape[-1]), flow.degrees)
    # A fit that runs away predicts badly, and the stack gives it no weight.
    compiled_train()(batches, sizes / sizes.sum(), parameters, rates, lassos, *work)
    return parameters


def _first_parameters(flow: Flow, rng: np.random.Generator) -> np.ndarray:
    """The identity, with waves in random directions that have no effect yet."""
    parameters = flow.zeros()
    shared = flow.layers(parameters[0])
    shared.linear[:, :, :-1] = np.eye(flow.d)
    directions = (rng.standard_normal(shared.inner.shape) * flow.masks()[0])[:, :, :-1]
    directions /= np.linalg.norm(directions, axis=2, keepdims=True)
    shared.inner[:, :, :-1] = FREQUENCY * directions
    shared.inner[:, :, -1] = rng.uniform(-np.pi, np.pi, shared.inner.shape[:2])
    return parameters


def _learning_rates(flow: Flow) -> np.ndarray:
    """Zero for a parameter that must stay as it is."""
    rates = flow.zeros()
    shared, difference = map(flow.layers, rates)
    shared.linear[:], shared.bend[:] = 1, 1
    shared.linear[:-1, :, :-1] = LINEAR_RATE
    shared.inner[:], shared.outer[:] = flow.masks()
    rates[1] = DIFFERENCE_RATE * rates[0]
    # Only the last linear map may differ: each earlier one would cost d² noisy parameters.
    difference.linear[:-1] = 0
    return LEARNING_RATE * rates


def _lassos(flow: Flow) -> np.ndarray:
    lassos = flow.zeros()
    shared, difference = map(flow.layers, lassos)
    shared.inner[:, :, :-1], shared.outer[:] = SHARED_LASSO, SHARED_LASSO
    lassos[1], difference.linear[:] = DIFFERENCE_LASSO, 0
    return lassos
