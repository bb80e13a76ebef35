"""Small differences, for the power of two-sample tests."""

from functools import cache

import numpy as np

from workflow.evidence.simulation import simulation

Rng = np.random.Generator
Samples = tuple[np.ndarray, np.ndarray]


@simulation
def mixture(rng: Rng, sigma: float, n: int = 500) -> Samples:
    """Biggs, Schrab and Gretton (2023): one of four distant Gaussians changes its spread."""
    centres = 20 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    which, noise = rng.integers(4, size=(2, n)), rng.normal(size=(2, n, 2))
    noise[1, which[1] == 0] *= sigma
    return tuple(centres[which] + noise)


@simulation
def bumps(rng: Rng, d: int, amplitude: float, n: int = 500) -> Samples:
    """Schrab et al. (2023): the uniform density, perturbed in 2^d cells with random signs."""
    proposals = rng.random((4 * n, d))
    quarter, within = np.divmod(4 * proposals, 1)
    bump = np.exp(1 - 1 / (1 - (2 * within - 1) ** 2)) * (1 - 2 * (quarter % 2))
    signs = rng.choice([-1, 1], 2**d)[(quarter // 2).astype(int) @ 2 ** np.arange(d)]
    accepted = rng.random(4 * n) * (1 + amplitude) < 1 + amplitude * signs * bump.prod(axis=1)
    return rng.random((n, d)), proposals[accepted][:n]


@simulation
def blobs(rng: Rng, n: int = 180, change: float = 1) -> Samples:
    """Liu et al. (2020): nine Gaussians on a grid change their correlations."""
    which, noise = rng.integers(9, size=(2, n)), rng.normal(size=(2, n, 2))
    rho = change * np.array([-20, -22, -24, -26, 0, 20, 22, 24, 26])[which[1]] / 30
    noise[1, :, 1] = rho * noise[1, :, 0] + np.sqrt(1 - rho**2) * noise[1, :, 1]
    return tuple(np.stack(np.divmod(which, 3), axis=-1) + np.sqrt(0.03) * noise)


@simulation
def normals(rng: Rng, n: int, d: int, moved: int, shift: float = 0, scale: float = 1) -> Samples:
    x0, x1 = rng.normal(size=(2, n, d))
    x1[:, :moved] = shift + scale * x1[:, :moved]
    return x0, x1


@cache
def _load(table: str) -> Samples:
    from sklearn import datasets

    x, target = getattr(datasets, f"load_{table}")(return_X_y=True)
    x = x[:, x.std(axis=0) > 0]
    return (x - x.mean(axis=0)) / x.std(axis=0), target > np.median(np.unique(target))


@simulation
def leaning(rng: Rng, table: str, n: int, lean: float) -> Samples:
    """Rows whose target is high go to the second sample with probability ½ + `lean`."""
    x, is_high = _load(table)
    is_second = rng.random(len(x)) < 0.5 + np.where(is_high, lean, -lean)
    return rng.permutation(x[~is_second])[:n], rng.permutation(x[is_second])[:n]


@simulation
def thicker_curve(rng: Rng, n: int = 350) -> Samples:
    """Points near a spiral lie half as far again from it in the second sample."""
    angles = rng.uniform(0, 4 * np.pi, (2, n))
    spiral = np.stack([angles * np.cos(angles), angles * np.sin(angles)], axis=-1) / 4
    noise = rng.normal(size=(2, n, 2))
    return spiral[0] + 0.04 * noise[0], spiral[1] + 0.06 * noise[1]


@simulation
def thicker_sheet(rng: Rng, n: int = 500) -> Samples:
    """Points near a wavy surface lie further from it in the second sample."""
    u, v = rng.uniform(-1, 1, (2, 2, n))
    heights = np.sin(3 * u) * np.cos(3 * v) / 2 + rng.normal(size=(2, n)) * [[0.02], [0.035]]
    x0, x1 = np.stack([u, v, heights], axis=-1)
    return x0, x1


@simulation
def bad_batch(rng: Rng, n: int = 700) -> Samples:
    """Fifteen rows of the second sample are nearly alike, and none is an outlier."""
    x0, x1 = rng.laplace(size=(2, n, 6))
    batch = 0.7 * rng.normal(size=6) + 0.15 * rng.normal(size=(15, 6))
    x1[rng.choice(n, len(batch), replace=False)] = batch
    return x0, x1
