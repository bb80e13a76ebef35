"""Undo chains of dependence between columns, each a sum of smooth functions of earlier ones."""

import numpy as np

from knndiv.auto.straighten import BUMPS, RESIDUAL_FLOOR

MIN_GAIN = 0.25  # in log determinant


def unchain(x: np.ndarray, rows: np.ndarray) -> np.ndarray | None:
    """Each column less its regression on its parents in a greedily chosen acyclic graph.

    The map is triangular with a unit diagonal, so it is invertible. It is fitted
    on `rows`, and the result is None if a linear map would do as well.
    """
    n, d = x.shape
    t = ((x - x.mean(axis=0, dtype=float)) / (x.std(axis=0, dtype=float) + 1e-12))[:, :, None]
    terms = np.arange(d * (len(BUMPS) + 2)).reshape(d, -1)

    def basis(t: np.ndarray) -> np.ndarray:
        return np.concatenate([t, t**2, np.exp(-((t - BUMPS) ** 2))], axis=2).reshape(len(t), -1)

    gram = np.cov(basis(t[rows]).T) + 1e-6 * np.eye(terms.size)
    price = terms.shape[1] * np.log(len(rows)) / len(rows)
    coefficients = np.zeros((terms.size, d))
    for child, parents in enumerate(_choose_parents(gram, terms, price)):
        coefficients[terms[parents].ravel(), child] = _regress(gram, terms, child, parents)[0]
    fitted = [basis(block) @ coefficients for block in np.array_split(t, n // 4096 + 1)]
    residual = t[:, :, 0] - np.vstack(fitted)
    before, after = (
        np.linalg.slogdet(np.cov(each[rows].T) + RESIDUAL_FLOOR * np.eye(d))[1]
        for each in (t[:, :, 0], residual)
    )
    if before - after < MIN_GAIN:
        return None
    return (residual / (residual.std(axis=0) + 1e-6)).astype(np.float32)


def _choose_parents(gram: np.ndarray, terms: np.ndarray, price: float) -> list[list[int]]:
    """Add the edge that most lowers a log residual variance, while one is worth `price`."""
    d = len(terms)
    parents: list[list[int]] = [[] for _ in range(d)]
    gains = np.zeros((d, d))  # by (parent, child)
    reaches = np.eye(d, dtype=bool)
    changed = list(range(d))
    while True:
        for child in changed:
            before = _regress(gram, terms, child, parents[child])[1]
            for parent in np.setdiff1d(np.flatnonzero(~reaches[child]), parents[child]):
                after = _regress(gram, terms, child, [*parents[child], parent])[1]
                gains[parent, child] = before - after
        gains[reaches.T] = 0
        if gains.max() <= price:
            return parents
        parent, child = divmod(int(gains.argmax()), d)
        parents[child].append(parent)
        reaches |= np.outer(reaches[:, parent], reaches[child])
        gains[parent, child], changed = 0, [child]


def _regress(
    gram: np.ndarray, terms: np.ndarray, child: int, parents: list[int]
) -> tuple[np.ndarray, float]:
    """The coefficients of the parents' terms, and the log of the variance that they leave."""
    target, used = terms[child, 0], terms[parents].ravel()
    coefficients = np.linalg.solve(gram[np.ix_(used, used)], gram[used, target])
    left = gram[target, target] - coefficients @ gram[used, target]
    return coefficients, np.log(left + RESIDUAL_FLOOR)
