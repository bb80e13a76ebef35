"""Independent component analysis: the axes along which samples are skewed, heavy-tailed or flat.

FastICA is from Hyvärinen (1999), and the measure of non-Gaussianity from Hyvärinen (1998).
"""

import numpy as np
from scipy.optimize import minimize

from knndiv._fit.maps import Chain, Linear, Rescale, RowMap
from knndiv._fit.transforms.whiten import fit_whitening, whitening_axes
from knndiv._storing import storable

# These bound the time of the search.
SEARCH_ROWS = 4000
SEARCH_STEPS = 25

storable("arcsinh")(np.arcsinh)


def independent_axes(samples: list[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """A map to components that are nearly independent within each sample, by symmetric FastICA."""
    d = samples[0].shape[1]
    centred = [x[:SEARCH_ROWS] - x[:SEARCH_ROWS].mean(axis=0) for x in samples]
    root = whitening_axes(np.vstack(centred), floor=1e-5)
    white = [x @ root for x in centred]
    rotation = np.linalg.qr(rng.standard_normal((d, d)))[0].astype(np.float32)
    for _ in range(SEARCH_STEPS):
        step = sum(len(z) * _fixed_point_step(z, rotation) for z in white)
        left, _, right = np.linalg.svd(step + 1e-7 * rotation)
        rotation = left @ right
    return root @ rotation


def non_gaussianity(z: np.ndarray) -> np.ndarray:
    """For each standardised column, a bounded test of tails and skew; χ² on 2 if it is Gaussian."""
    bell = _bell(z)
    # The variances of the two means, given that of z and of its square.
    tails = (bell.mean(axis=0) - 2**-0.5) ** 2 / (3**-0.5 - 9 / 16)
    skew = (z * bell).mean(axis=0) ** 2 / (3**-1.5 - 1 / 8)
    return len(z) * (tails + skew)


def _bell(z: np.ndarray) -> np.ndarray:
    return np.exp(-np.minimum(z**2, 60) / 2)


def _fixed_point_step(z: np.ndarray, rotation: np.ndarray) -> np.ndarray:
    """Tails and skew each give a step, weighted by how much of it a source shows."""
    pulled = z.T @ z @ rotation / len(z)
    spread = np.sqrt(np.abs((pulled * rotation).sum(axis=0))) + np.float32(1e-3)
    sources, mean = z @ (rotation / spread), np.full(len(z), 1 / len(z), np.float32)
    odd, bell = np.tanh(sources), _bell(sources)
    tails = z.T @ odd / len(z) - pulled / spread * (mean @ (1 - odd**2))
    skew = -z.T @ bell / len(z) - pulled / spread * (mean @ (sources * bell))
    return sum(each * (each * rotation).sum(axis=0) for each in (tails, skew)) / spread**2


def fit_gaussianising(x: np.ndarray, rows: np.ndarray, rng: np.random.Generator) -> RowMap:
    """The map arcsinh(xW + b), with the W and b that make `rows` most likely under a Gaussian.

    The arcsinh is linear near 0 and a logarithm far from it, so this undoes skew and heavy tails
    along any axes, even where the components depend on each other. It is the S_U transform of
    Johnson (1949), with its axes learned.
    """
    whiten = fit_whitening(x)
    z = whiten(x)
    d = z.shape[1]
    start = np.vstack([independent_axes([z[rows]], rng), np.zeros(d)])
    found = minimize(
        _objective,
        start.ravel(),
        args=(_with_ones(z[rows]),),
        method="L-BFGS-B",
        jac=True,
        options={"maxfun": 300, "ftol": 1e-7},
    )
    bend = Chain(_with_ones, Linear(found.x.reshape(d + 1, d).astype(np.float32)), np.arcsinh)
    bent = bend(z)
    return Chain(whiten, bend, Rescale(bent.mean(axis=0), bent.std(axis=0) + np.float32(1e-9)))


@storable("with_ones")
def _with_ones(z: np.ndarray) -> np.ndarray:
    return np.column_stack([z, np.ones(len(z), np.float32)])


def _objective(flat: np.ndarray, design: np.ndarray) -> tuple[float, np.ndarray]:
    n, d = len(design), design.shape[1] - 1
    matrix = flat.reshape(d + 1, d)
    t = design @ matrix.astype(np.float32)
    stretch = 1 + t**2
    mapped = np.arcsinh(t)
    mapped -= np.full(n, 1 / n, np.float32) @ mapped
    covariance = (mapped.T @ mapped).astype(float) / n + 1e-4 * np.eye(d)
    loss = (np.linalg.slogdet(covariance)[1] + np.log(stretch).sum(dtype=float) / n) / 2
    pull = mapped @ np.linalg.inv(covariance).astype(np.float32) / np.sqrt(stretch) + t / stretch
    gradient = (design.T @ pull).astype(float) / n
    gradient[:d] -= np.linalg.pinv(matrix[:d]).T
    return loss - np.linalg.slogdet(matrix[:d])[1], gradient.ravel()
