"""The compiled passes and training steps of a network, which run without the interpreter lock."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numba import types

from knndiv._jit import ONE, compile_cached, f4, vectorised

# Set on the development families of the study `accuracy`.
LEARNING_RATE = 0.015
WEIGHT_DECAY = 0.15
AVERAGING = 0.02

Layers = tuple[np.ndarray, np.ndarray, np.ndarray]  # by (output, input), the offset being last


@vectorised
def _split(flat: np.ndarray, inputs: int, width: int) -> Layers:
    first, second = width * inputs, width * (inputs + width + 1)
    return (
        flat[:first].reshape(width, inputs),
        flat[first:second].reshape(width, width + 1),
        flat[second:].reshape(1, width + 1),
    )


@vectorised
def _tanh(t: np.float32) -> tuple[np.float32, np.float32]:
    """A ratio of polynomials within 0.03 of tanh, which is not vectorised, and its slope."""
    t = min(max(t, f4(-3)), f4(3))
    inverse = ONE / (f4(9) + f4(3) * t * t)
    root = (f4(9) - t * t) * inverse
    return t * (f4(9) + t * t * f4(1 / 3)) * inverse, root * root


@vectorised
def _forward(layers: Layers, x: np.ndarray, hidden: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """The log-odds of the rows of `x`. The hidden layers are by (depth, unit, row)."""
    np.dot(layers[0], x.T, slopes[0])
    for depth in range(2):
        if depth:
            np.dot(layers[1], hidden[0], slopes[1])
        for j in range(slopes.shape[1]):
            for i in range(len(x)):
                t = slopes[depth, j, i]
                gate, gate_slope = _tanh(t)
                hidden[depth, j, i] = t * (ONE + gate)
                slopes[depth, j, i] = ONE + gate + t * gate_slope
    return np.dot(layers[2], hidden[1])


@vectorised
def _backward(
    layers: Layers,
    x: np.ndarray,
    hidden: np.ndarray,
    slopes: np.ndarray,
    errors: np.ndarray,
    gradient: Layers,
) -> None:
    """Write the gradient, given that at the log-odds. `hidden` and `slopes` are overwritten."""
    width = slopes.shape[1]
    np.dot(errors, hidden[1].T, gradient[2])
    for j in range(width):
        for i in range(len(x)):
            slopes[1, j, i] *= layers[2][0, j] * errors[0, i]
    np.dot(slopes[1], hidden[0].T, gradient[1])
    pull = np.dot(layers[1].T, slopes[1])
    for j in range(width):
        for i in range(len(x)):
            slopes[0, j, i] *= pull[j, i]
    np.dot(slopes[0], x, gradient[0])


@vectorised
def _adam(state: np.ndarray, step: int) -> None:
    """With decoupled weight decay, and a running average of the parameters."""
    rate, averaging = (
        f4(LEARNING_RATE * np.sqrt(1 - 0.99**step)),
        f4(max(AVERAGING, 2 / (step + 1))),
    )
    current, average, gradient, momentum, power = state[0], state[1], state[2], state[3], state[4]
    for p in range(len(current)):
        momentum[p] += f4(0.1) * (gradient[p] - momentum[p])
        power[p] += f4(0.01) * (gradient[p] * gradient[p] + f4(1e-16) - power[p])
        current[p] *= f4(1 - LEARNING_RATE * WEIGHT_DECAY)
        current[p] -= rate * momentum[p] / np.sqrt(power[p])
        average[p] += averaging * (current[p] - average[p])


def _descend(
    state: np.ndarray,
    x: np.ndarray,
    labels: np.ndarray,
    weights: np.ndarray,
    batches: np.ndarray,
    shrinkage: np.ndarray,
    steps_done: int,
) -> None:
    """Take a step on each batch of rows, for one network.

    `state` holds its parameters, their average, their gradient, and Adam's two moments.
    `shrinkage` times the first layer is the gradient of that layer's penalty.
    """
    width, inputs, size = len(shrinkage), x.shape[1], batches.shape[1]
    layers, gradient = _split(state[0], inputs, width), _split(state[2], inputs, width)
    hidden, slopes = np.ones((2, width + 1, size), f4), np.ones((2, width, size), f4)
    batch = np.ones((size, inputs), f4)
    for step, rows in enumerate(batches):
        for i in range(size):
            for j in range(inputs):
                batch[i, j] = x[rows[i], j]
        errors = _forward(layers, batch, hidden, slopes)
        for i in range(size):
            eta = ONE / (ONE + np.exp(-errors[0, i]))
            errors[0, i] = (eta - labels[rows[i]]) * weights[rows[i]] / f4(size)
        _backward(layers, batch, hidden, slopes, errors, gradient)
        penalty = np.dot(shrinkage, layers[0])
        for j in range(width):
            for i in range(inputs - 1):
                gradient[0][j, i] += penalty[j, i]
        _adam(state, steps_done + step + 1)


def _log_odds(flat: np.ndarray, x: np.ndarray, width: int) -> np.ndarray:
    hidden, slopes = np.ones((2, width + 1, len(x)), f4), np.ones((2, width, len(x)), f4)
    return _forward(_split(flat, x.shape[1], width), x, hidden, slopes)[0]


_VECTOR, _MATRIX = types.float32[::1], types.float32[:, ::1]


@cache
def compiled_descend() -> Callable[..., None]:
    """`_descend` in machine code."""
    arrays = (_MATRIX, _MATRIX, _VECTOR, _VECTOR, types.intp[:, ::1], _MATRIX)
    return compile_cached(_descend, types.void(*arrays, types.intp))


@cache
def compiled_log_odds() -> Callable[..., np.ndarray]:
    """`_log_odds` in machine code. The last column of `x` must be 1."""
    return compile_cached(_log_odds, _VECTOR(_VECTOR, _MATRIX, types.intp))
