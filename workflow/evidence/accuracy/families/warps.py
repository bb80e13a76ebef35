"""Maps that change how two samples look, but not the divergence between their distributions."""

from collections.abc import Callable

import numpy as np
from scipy.stats import ortho_group

# Each is injective, or only appends noise that is the same in both samples.
Warp = Callable[[np.ndarray, np.random.Generator], np.ndarray]


def rotate(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One fixed rotation for each width."""
    return x @ ortho_group.rvs(x.shape[1], random_state=np.random.default_rng(x.shape[1]))


def exponentiate(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return np.exp(x)


def bend(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add 0.7 times the square of each even column to the next one."""
    bent = x.copy()
    bent[:, 1::2] += 0.7 * x[:, 0::2] ** 2
    return bent


def ripple(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add a sine of each column to the next one."""
    rippled = x.copy()
    rippled[:, 1:] += 1.2 * np.sin(1.5 * x[:, :-1])
    return rippled


def cascade(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add to each column a sine of the one before, after that one has had its own added."""
    x = x.copy()
    for column in range(1, x.shape[1]):
        x[:, column] += np.sin(1.5 * x[:, column - 1])
    return x


def swirl(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Turn each pair of columns through an angle that grows with its radius."""
    plane = x[:, 0::2] + 1j * x[:, 1::2]
    plane *= np.exp(0.8j * np.abs(plane))
    return np.hstack([plane.real, plane.imag])


def embed(x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Lay the columns on a curved surface in three times as many dimensions."""
    # A sine and a cosine fix a column up to whole turns, and the last block counts the turns.
    turns = 0.3 * x + 0.6 * np.sin(1.5 * np.roll(x, 1, axis=1)) ** 2
    return np.hstack([np.sin(1.5 * x), np.cos(1.5 * x), turns])


def pad(columns: int) -> Warp:
    """Append standard normal columns."""
    return lambda x, rng: np.hstack([x, rng.standard_normal((len(x), columns))])
