"""Simple functions of the given columns, and the choice of a few of them for each target.

The choice is forward selection among hinges and products, as in MARS (Friedman 1991), but from one
list of terms for all targets, so that their inner products are computed only once.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular

from knndiv._storing import storable

# These bound the cost.
KNOTS_IN_ALL, MOST_KNOTS, MOST_PRODUCTS = 300, 15, 300
MOST_CHOSEN, ROWS_FOR_A_TERM = 100, 10
# The best of m idle terms has a χ² of about 2·log m. Asking for a little less costs some noise,
# which does a test no harm, and saves some bias, which does.
THRESHOLD = 1.5
NEGLIGIBLE = 1e-4  # share of a term's variance; below it, single precision shows only rounding


@storable("regression_terms")
@dataclass(frozen=True)
class Terms:
    """A list of terms, each of one of four forms."""

    LINEAR, PRODUCT, HINGE, STEP = range(4)

    forms: np.ndarray
    columns: np.ndarray
    partners: np.ndarray  # the other column of a product
    knots: np.ndarray  # where a hinge bends, or a step rises

    def __call__(self, x: np.ndarray) -> np.ndarray:
        """By (row, term)."""
        x = np.ascontiguousarray(x.T)
        terms = x[self.columns] - self.knots[:, None]
        is_product, is_hinge, is_step = (
            self.forms == form for form in (self.PRODUCT, self.HINGE, self.STEP)
        )
        terms[is_product] *= x[self.partners[is_product]]
        terms[is_hinge] = np.maximum(terms[is_hinge], 0)
        terms[is_step] = terms[is_step] > 0
        return terms.T

    def take(self, kept: np.ndarray) -> Self:
        return type(self)(*(each[kept] for each in vars(self).values()))


def list_terms(x: np.ndarray, bent: np.ndarray, pair_strengths: np.ndarray) -> Terms:
    """Every column of `x`; curves of the columns `bent`; and their most promising products."""
    listed = [(Terms.LINEAR, column, column, 0.0) for column in range(x.shape[1])]
    count = np.clip(KNOTS_IN_ALL // max(len(bent), 1), 1, MOST_KNOTS)
    # These lie closer together in the tails, where the rows lie further apart.
    shares = np.sin(np.pi / 2 * (np.arange(count) + 1) / (count + 1)) ** 2
    for column in bent:
        knots = np.unique(np.quantile(x[:, column], shares, method="lower"))
        listed.append((Terms.PRODUCT, column, column, 0.0))
        if len(knots) > 2 or len(np.unique(x[:, column])) > 2:
            forms = Terms.HINGE, Terms.STEP
            listed += [(form, column, column, knot) for form in forms for knot in knots]
    left, right = np.triu_indices(len(bent), 1)
    for pair in np.argsort(-pair_strengths[left, right], kind="stable")[:MOST_PRODUCTS]:
        listed.append((Terms.PRODUCT, bent[left[pair]], bent[right[pair]], 0.0))
    forms_of, columns, partners, knots = np.array(listed).reshape(-1, 4).T
    return Terms(
        forms_of.astype(int), columns.astype(int), partners.astype(int), knots.astype(np.float32)
    )


def select_forward(gram: np.ndarray, products: np.ndarray, total: float, rows: float) -> np.ndarray:
    """The least-squares coefficients of the terms that stand clear of chance, and 0 for the rest.

    Args:
        gram: The inner products of the centred terms with each other.
        products: Their inner products with the centred target.
        total: The target's sum of squares.
        rows: How many independent rows there are.
    """
    most = int(min(MOST_CHOSEN, rows / ROWS_FOR_A_TERM, len(gram)))
    threshold = THRESHOLD * np.log(len(gram) + 10)
    # What is left of each of these once the chosen terms are taken out, by Gram–Schmidt.
    squares, products, unexplained = gram.diagonal().astype(float), products.astype(float), total
    least_squares = NEGLIGIBLE * squares + 1e-9
    loadings = np.empty((most, len(gram)))
    chosen: list[int] = []
    scores = []
    for step in range(most):
        gains = np.where(squares > least_squares, products**2 / (np.abs(squares) + 1e-30), 0)
        best = int(gains.argmax())
        if gains[best] <= threshold * max(unexplained, 1e-6 * total, 1e-9) / (rows - step):
            break
        length = np.sqrt(squares[best])
        loadings[step] = (gram[best] - loadings[:step, best] @ loadings[:step]) / length
        chosen.append(best)
        scores.append(products[best] / length)
        unexplained -= gains[best]
        products -= scores[-1] * loadings[step]
        squares -= loadings[step] ** 2
    coefficients = np.zeros(len(gram), np.float32)
    if chosen:
        coefficients[chosen] = solve_triangular(loadings[: len(chosen), chosen], scores)
    return coefficients
