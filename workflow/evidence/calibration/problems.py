"""Awkward samples from one distribution, for the rates of false alarms and of false warnings."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from knndiv.experiments.protocols import Draw
from workflow.evidence.simulation import Simulation, simulation

Rng = np.random.Generator
Sampler = Callable[[Rng, int], np.ndarray]


def twice(n0: int, n1: int, **extras: Any) -> Callable[[Sampler], Callable[[], Simulation]]:
    """Turn a sampler of n rows into the problem of two of its samples, with these sizes."""

    def as_problem(sample: Sampler) -> Callable[[], Simulation]:
        return simulation(lambda rng: Draw(sample(rng, n0), sample(rng, n1), extras))

    return as_problem


@twice(500, 300)
def continuous(rng: Rng, n: int) -> np.ndarray:
    return rng.standard_t(3, (n, 4))


@twice(500, 300)
def counts(rng: Rng, n: int) -> np.ndarray:
    return rng.poisson([1, 20, 300], (n, 3))


@twice(500, 300)
def rounded(rng: Rng, n: int) -> np.ndarray:
    return rng.lognormal(size=(n, 2)).round(1)


@twice(500, 300)
def in_order(rng: Rng, n: int) -> np.ndarray:
    """Independent rows that were sorted by the first of three correlated columns."""
    x = rng.normal(size=(n, 3)) @ np.triu(np.ones((3, 3)))
    return x[np.argsort(x[:, 0])]


@twice(150, 100)
def gaps(rng: Rng, n: int) -> np.ndarray:
    """The second column is missing more often where the first is positive."""
    x = rng.normal(size=(n, 2))
    x[rng.random(n) < np.where(x[:, 0] > 0, 0.7, 0.2), 1] = np.nan
    return x


@twice(400, 400, categories=[0])
def levels(rng: Rng, n: int) -> np.ndarray:
    shares = 1 / np.arange(1, 1001)
    return rng.choice(1000, n, p=shares / shares.sum())


@twice(30, 2000)
def skewed_counts(rng: Rng, n: int) -> np.ndarray:
    return rng.lognormal(3, 1.5, n).round()


@twice(400, 400, ordered=True)
def series(rng: Rng, n: int) -> np.ndarray:
    return lfilter([1], [1, -0.9], rng.normal(size=(n + 100, 2)), axis=0)[100:]


@simulation
def subjects(rng: Rng, counts: Sequence[int], shift: float = 0) -> Draw:
    """Groups of 1 to about 50 rows, which vary as much within as between."""
    sizes = [np.ceil(rng.lognormal(1.3, 1, count)).astype(int) for count in counts]
    groups = np.repeat(np.arange(sum(counts)), np.concatenate(sizes))
    x = rng.normal(size=(sum(counts), 3))[groups] + rng.normal(size=(len(groups), 3))
    first = groups < counts[0]
    return Draw(x[first], x[~first] + shift, {"groups": (groups[first], groups[~first])})


@simulation
def importance_weights(rng: Rng) -> Draw:
    """The second sample is shifted, and its weights undo that."""
    x0, x1 = rng.normal(size=(200, 2)), rng.normal([1, 0], size=(200, 2))
    return Draw(x0, x1, {"weights": (np.ones(200), np.exp(-x1[:, 0]))})


@simulation
def visits(rng: Rng, has_id: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Ten visits each of 20 + 20 patients, in random order. No option says so."""
    patient = np.concatenate([first + rng.permutation(200) % 20 for first in (0, 20)])
    table = pd.DataFrame(
        {
            "height": rng.normal(170, 9, 40).round(1)[patient],
            "pulse": rng.normal(rng.normal(70, 8, 40)[patient], 4).round(1),
        }
    )
    if has_id:
        table["patient_id"] = patient
    return table[:200], table[200:]


@twice(200, 200)
def replicates(rng: Rng, n: int) -> np.ndarray:
    """Five measurements of each specimen, in random order."""
    specimens = rng.permutation(rng.normal(size=(n // 5, 3)).repeat(5, axis=0))
    return rng.normal(specimens, 0.01)


@simulation
def undeclared_series(rng: Rng, autocorrelation: float) -> tuple[np.ndarray, np.ndarray]:
    x0, x1 = lfilter([1], [1, -autocorrelation], rng.normal(size=(2, 500, 3)), axis=1)[:, 200:]
    return x0, x1


@simulation
def faint_shift(rng: Rng, is_sorted: bool) -> tuple[np.ndarray, np.ndarray]:
    """Independent rows of three correlated columns, which may be sorted by the first."""
    x0, x1 = rng.normal(size=(2, 300, 3))
    x0, x1 = (x @ np.triu(np.ones((3, 3))) for x in (x0, x1 + np.array([0, 0.3, 0])))
    return (x0[np.argsort(x0[:, 0])], x1[np.argsort(x1[:, 0])]) if is_sorted else (x0, x1)
