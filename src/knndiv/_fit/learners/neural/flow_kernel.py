"""The compiled passes and training loop of the normalising flow. Rows are stored as columns.

With a batch of a few dozen rows, numpy would spend most of its time between operations.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import types

from knndiv._jit import ONE, TWO, compile_cached, f4, vectorised

# Set on the development families of the study `accuracy`.
WARM_UP_STEPS = 50
INVERT_EVERY = 8
MAX_GRADIENT = f4(10)


class Layers(NamedTuple):
    """The parameters, by layer. The last column of a map that takes d + 1 inputs is its offset."""

    linear: np.ndarray  # (layers + 1, d, d + 1)
    bend: np.ndarray  # (layers, d, 1)
    inner: np.ndarray  # (layers, waves, d + 1)
    outer: np.ndarray  # (layers, 2d, waves): the shifts, then the scales


class Tape(NamedTuple):
    """What `forward` computes, by (layer, coordinate, row). `backward` overwrites it."""

    inputs: np.ndarray  # with a last coordinate of 1
    mixed: np.ndarray
    bent: np.ndarray  # with a last coordinate of 1
    bend_slopes: np.ndarray
    waves: np.ndarray
    wave_slopes: np.ndarray
    moves: np.ndarray  # the shifts, then the sinh of the log scales


@vectorised
def forward(layers: Layers, tape: Tape) -> None:
    """Carry `tape.inputs[0]` through the flow, to `tape.mixed[-1]`."""
    inputs, mixed, bent, bend_slopes, waves, wave_slopes, moves = tape
    d, rows = mixed.shape[1:]
    for k in range(len(bent)):
        np.dot(layers.linear[k], inputs[k], mixed[k])
        for j in range(d):
            bend = layers.bend[k, j, 0] / _hypot(layers.bend[k, j, 0])
            for i in range(rows):
                t = mixed[k, j, i]
                near = ONE / _hypot(t)
                bent[k, j, i] = t + bend * t * (TWO * near - ONE)
                bend_slopes[k, j, i] = ONE + bend * (TWO * near * near * near - ONE)
        np.dot(layers.inner[k], bent[k], waves[k])
        for j in range(waves.shape[1]):
            for i in range(rows):
                waves[k, j, i], wave_slopes[k, j, i] = _wave(waves[k, j, i])
        np.dot(layers.outer[k], waves[k], moves[k])
        for j in range(d):
            for i in range(rows):
                sinh = moves[k, d + j, i] = moves[k, d + j, i] / TWO
                inputs[k + 1, j, i] = (bent[k, j, i] + moves[k, j, i]) * (sinh + _hypot(sinh))
    np.dot(layers.linear[-1], inputs[-1], mixed[-1])


@vectorised
def backward(
    layers: Layers, tape: Tape, degrees: np.float32, inverses: np.ndarray, gradient: Layers
) -> None:
    """Write the gradient of the mean of −log density, given the inverses of the linear maps."""
    mixed = tape.mixed
    d, rows = mixed.shape[1:]
    radii = np.zeros((1, rows), f4)[0]
    for j in range(d):
        for i in range(rows):
            radii[i] += mixed[-1, j, i] * mixed[-1, j, i]
    for j in range(d):
        for i in range(rows):
            mixed[-1, j, i] *= (degrees + f4(d)) / (f4(rows) * (degrees + radii[i]))
    pull = np.zeros((d + 1, rows), f4)
    for k in range(len(mixed) - 1, -1, -1):
        np.dot(mixed[k], tape.inputs[k].T, gradient.linear[k])
        for j in range(d):
            for i in range(d):
                gradient.linear[k, j, i] -= inverses[k, i, j]
        if k:
            np.dot(layers.linear[k].T, mixed[k], pull)
            _back_through_shear(layers, tape, k - 1, pull, gradient)
            _back_through_bend(layers, tape, k - 1, pull, gradient)


@vectorised
def _back_through_shear(
    layers: Layers, tape: Tape, k: int, pull: np.ndarray, gradient: Layers
) -> None:
    """Turn `pull`, the gradient at the layer's output, into that at `tape.bent`."""
    moves, waves, slopes, outputs = (
        tape.moves[k],
        tape.waves[k],
        tape.wave_slopes[k],
        tape.inputs[k + 1],
    )
    d, rows = tape.mixed.shape[1:]
    for j in range(d):
        for i in range(rows):
            cosh = _hypot(moves[d + j, i])
            moves[j, i] = pull[j, i] * (moves[d + j, i] + cosh)
            moves[d + j, i] = (pull[j, i] * outputs[j, i] - ONE / f4(rows)) / (TWO * cosh)
    np.dot(moves, waves.T, gradient.outer[k])
    np.dot(layers.outer[k].T, moves, waves)
    for j in range(len(waves)):
        for i in range(rows):
            waves[j, i] *= slopes[j, i]
    np.dot(waves, tape.bent[k].T, gradient.inner[k])
    np.dot(layers.inner[k].T, waves, pull)
    for j in range(d):
        for i in range(rows):
            pull[j, i] += moves[j, i]


@vectorised
def _back_through_bend(
    layers: Layers, tape: Tape, k: int, pull: np.ndarray, gradient: Layers
) -> None:
    """From `pull`, the gradient at `tape.bent`, write that at `tape.mixed` in its place."""
    mixed, slopes = tape.mixed[k], tape.bend_slopes[k]
    d, rows = mixed.shape
    for j in range(d):
        soft = ONE / _hypot(layers.bend[k, j, 0])
        bend, total = layers.bend[k, j, 0] * soft, f4(0)
        for i in range(rows):
            t, volume = mixed[j, i], ONE / (f4(rows) * slopes[j, i])
            near = ONE / _hypot(t)
            cube = near * near * near
            total += pull[j, i] * t * (TWO * near - ONE) - volume * (TWO * cube - ONE)
            mixed[j, i] = pull[j, i] * slopes[j, i] + f4(6) * volume * bend * cube * near * near * t
        gradient.bend[k, j, 0] = total * soft * soft * soft


@vectorised
def _hypot(t: np.float32) -> np.float32:
    return np.sqrt(ONE + t * t)


@vectorised
def _wave(phase: np.float32) -> tuple[np.float32, np.float32]:
    """A periodic polynomial within 4% of the sine, and its slope. The sine is not vectorised."""
    turns = phase * f4(0.5 / np.pi)
    v = TWO * (turns - np.floor(turns + f4(0.5)))
    s = v * v
    value, slope = v * (ONE - s) * (f4(7) - f4(3) * s), f4(7) - f4(15) * s * (TWO - s)
    return value * f4(1 / 2.35), slope * f4(1 / (2.35 * np.pi))


@vectorised
def _invert(matrix: np.ndarray, inverse: np.ndarray) -> None:
    """Write the inverse of the square part of `matrix`. Numba's own takes seconds to compile.

    This is Gauss–Jordan elimination with partial pivoting. A singular matrix gives NaN.
    """
    d = len(inverse)
    work = np.zeros((d, 2 * d), f4)
    for j in range(d):
        work[j, d + j] = ONE
        for i in range(d):
            work[j, i] = matrix[j, i]
    for column in range(d):
        pivot = column
        for j in range(column + 1, d):
            if abs(work[j, column]) > abs(work[pivot, column]):
                pivot = j
        scale = ONE / work[pivot, column]
        for i in range(2 * d):
            scaled = work[pivot, i] * scale
            work[pivot, i] = work[column, i]
            work[column, i] = scaled
        for j in range(d):
            if j != column:
                factor = work[j, column]
                for i in range(2 * d):
                    work[j, i] -= factor * work[column, i]
    for j in range(d):
        for i in range(d):
            inverse[j, i] = work[j, d + i]


@vectorised
def _adam(
    parameters: np.ndarray,
    gradient: np.ndarray,
    momentum: np.ndarray,
    power: np.ndarray,
    rates: np.ndarray,
    lassos: np.ndarray,
    pace: np.float32,
) -> None:
    for p in range(len(parameters)):
        value = parameters[p]
        slope = min(max(gradient[p], -MAX_GRADIENT), MAX_GRADIENT)
        slope += lassos[p] * value / np.sqrt(value * value + f4(1e-4))
        momentum[p] += f4(0.1) * (slope - momentum[p])
        power[p] += f4(0.01) * (slope * slope + f4(1e-12) - power[p])
        parameters[p] = value - pace * rates[p] * momentum[p] / np.sqrt(power[p])


def _train(
    batches: np.ndarray,
    shares: np.ndarray,
    parameters: np.ndarray,
    rates: np.ndarray,
    lassos: np.ndarray,
    flat: np.ndarray,
    layers: Layers,
    gradient: Layers,
    tape: Tape,
    degrees: np.float32,
) -> None:
    """Fit `parameters`: the mean of the two samples' flows, and half of their difference.

    `batches` is by (step, label, coordinate, row). `layers` and `gradient` are views of the two
    rows of `flat`.
    """
    steps, _, d, rows = batches.shape
    size = flat.shape[1]
    # Each further number of axes would be one more `np.zeros` to compile.
    inverses = np.zeros((2 * len(layers.linear), d * d), f4).reshape(2, -1, d, d)
    momentum, power = np.zeros((2, size), f4), np.zeros((2, size), f4)
    for step in range(steps):
        total = np.zeros((2, size), f4)
        for label in range(2):
            sign, share = f4(2 * label - 1), shares[label]
            for p in range(size):
                flat[0, p] = parameters[0, p] + sign * parameters[1, p]
            if step % INVERT_EVERY == 0:
                for k in range(len(layers.linear)):
                    _invert(layers.linear[k], inverses[label, k])
            for j in range(d):
                for i in range(rows):
                    tape.inputs[0, j, i] = batches[step, label, j, i]
            forward(layers, tape)
            backward(layers, tape, degrees, inverses[label], gradient)
            for p in range(size):
                total[0, p] += share * flat[1, p]
                total[1, p] += sign * share * flat[1, p]
        pace = min(1, 2 * (1 - step / steps), (step + 1) / WARM_UP_STEPS)
        pace *= np.sqrt(1 - 0.99 ** (step + 1))
        for part in range(2):
            _adam(
                parameters[part],
                total[part],
                momentum[part],
                power[part],
                rates[part],
                lassos[part],
                f4(pace),
            )


def _predict(layers: Layers, tape: Tape) -> None:
    forward(layers, tape)


_LAYERS = types.NamedUniTuple(types.float32[:, :, ::1], len(Layers._fields), Layers)
_TAPE = types.NamedUniTuple(types.float32[:, :, ::1], len(Tape._fields), Tape)


@cache
def compiled_train() -> Callable[..., None]:
    """`_train` in machine code."""
    arrays = (types.Array(types.float32, axes, "C") for axes in (4, 1, 2, 2, 2, 2))
    return compile_cached(_train, types.void(*arrays, _LAYERS, _LAYERS, _TAPE, types.float32))


@cache
def compiled_forward() -> Callable[..., None]:
    """`forward` in machine code that is kept between runs."""
    return compile_cached(_predict, types.void(_LAYERS, _TAPE))
