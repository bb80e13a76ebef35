"""Each compared column, less what the given columns predict, over the spread that they predict.

For fixed given columns that map is one-to-one, so it changes no conditional divergence. It makes a
thin, curved band of rows into a plain one, in which a small change of the relation stands out.
"""

from dataclasses import dataclass

import numpy as np

from knndiv._data.encoder import EncodedRows
from knndiv._data.scaling import soft_clip
from knndiv._fit.transforms.coordinates import LINEAR_LIMIT
from knndiv._given.regression import Regression, Regressor
from knndiv._storing import storable

FEW_VALUES = 12  # a column with no more is discrete, and has no spread apart from its mean
# A point mass, such as a filled gap or the zeros of an amount, has this share of the rows, and is
# so many times as common as any other value.
ATOM_SHARE, ATOM_EXCESS = 0.01, 5
IMPUTATIONS = 3  # each leaves of the error only the share of the rows that the point mass has
SPREAD_FLOOR = 0.1  # of the mean size of a residual; it keeps the logarithm of a small one finite
DETERMINED = 2e-3  # in standard deviations; a residual of this size is only rounding


@storable("residuals")
@dataclass(frozen=True)
class Residuals:
    """The map from encoded rows to residuals. A point mass gets one more, of its indicator."""

    targets: "_Targets"
    chosen: np.ndarray  # of the targets, one for each residual
    means: Regression  # of all the targets
    log_spreads: Regression  # of the residuals
    is_discrete: np.ndarray
    is_determined: np.ndarray
    explained: np.ndarray  # the share of the variance, plus the variance of the log spread

    def __call__(self, compared: EncodedRows, given: EncodedRows) -> np.ndarray:
        """By (row, residual). A row at a point mass has 0."""
        targets, is_seen = (each[:, self.chosen] for each in self.targets(compared))
        residuals = (targets - self.fitted(given)) * is_seen * ~self.is_determined
        return residuals / np.exp(np.clip(self.log_spreads(given), -10, 10))

    def fitted(self, given: EncodedRows) -> np.ndarray:
        return self.means(given)[:, self.chosen]

    def originals(self, compared: EncodedRows) -> np.ndarray:
        """What each residual is the residual of."""
        return self.targets(compared)[0][:, self.chosen]


@storable("residual_targets")
@dataclass(frozen=True)
class _Targets:
    """The columns' values, the normal scores of those that are not discrete, and point masses."""

    continuous: np.ndarray  # their positions
    with_atom: np.ndarray  # the positions of those with a point mass
    atoms: np.ndarray

    def __call__(self, rows: EncodedRows) -> tuple[np.ndarray, np.ndarray]:
        """By (row, target): the targets, and whether each lies outside its point mass."""
        at_atom = np.isclose(rows.values[:, self.with_atom], self.atoms, rtol=0, atol=1e-6)
        is_seen = np.ones(rows.values.shape, bool)
        is_seen[:, self.with_atom] = ~at_atom
        targets = soft_clip(rows.values, LINEAR_LIMIT), at_atom, rows.scores[:, self.continuous]
        return (
            np.hstack(targets, dtype=np.float32),
            np.hstack([is_seen, np.ones_like(at_atom), is_seen[:, self.continuous]]),
        )


def fit_residuals(
    compared: EncodedRows, given: EncodedRows, weights: np.ndarray
) -> tuple[Residuals, Regressor]:
    """The residuals' map, and the regressor behind it, which can fit other targets of these rows.

    Each column is taken as it is or as normal scores, whichever the given columns explain better.
    """
    to_targets = _list_targets(compared.values)
    targets, is_seen = to_targets(compared)
    regressor = Regressor(given, weights, guides=compared.scores)
    means = _fit_seen(regressor, given, targets, is_seen)
    residuals = (targets - means(given)) * is_seen

    seen_weights = weights[:, None] * is_seen

    def average(values: np.ndarray, columns: np.ndarray | slice = slice(None)) -> np.ndarray:
        own = seen_weights[:, columns]
        return np.einsum("ij,ij->j", own, values) / (own.sum(axis=0) + 1e-12)

    unexplained = average(residuals**2) / (average((targets - average(targets)) ** 2) + 1e-12)
    continuous = to_targets.continuous
    chosen = np.arange(targets.shape[1] - len(continuous))
    as_scores = len(chosen) + np.arange(len(continuous))
    is_better = unexplained[as_scores] < np.minimum(unexplained[continuous], 0.99)
    chosen[continuous[is_better]] = as_scores[is_better]
    is_discrete = np.ones(len(chosen), bool)
    is_discrete[continuous] = False

    sizes = np.abs(residuals[:, chosen])
    log_sizes = np.log(sizes * ~is_discrete + SPREAD_FLOOR * average(sizes, chosen) + 1e-6)
    log_spreads = _fit_seen(regressor, given, log_sizes, is_seen[:, chosen])
    change_of_spread = average((log_spreads(given) - log_spreads.centre) ** 2, chosen)
    found = Residuals(
        to_targets,
        chosen,
        means,
        log_spreads,
        is_discrete,
        is_determined=unexplained[chosen] < DETERMINED**2,
        explained=1 - unexplained[chosen] + change_of_spread,
    )
    return found, regressor


def _list_targets(values: np.ndarray) -> _Targets:
    continuous, with_atom, atoms = [], [], []
    for position, column in enumerate(values.T):
        distinct, counts = np.unique(column, return_counts=True)
        if len(distinct) <= FEW_VALUES:
            continue
        continuous.append(position)
        second, first = np.sort(counts)[-2:]
        if first >= max(ATOM_SHARE * len(column), ATOM_EXCESS * second):
            with_atom.append(position)
            atoms.append(distinct[counts.argmax()])
    return _Targets(np.array(continuous, int), np.array(with_atom, int), np.array(atoms))


def _fit_seen(
    regressor: Regressor, given: EncodedRows, targets: np.ndarray, is_seen: np.ndarray
) -> Regression:
    """Fit the targets where they are seen, by filling in the others from the last fit (EM)."""
    partial = np.flatnonzero(~is_seen.all(axis=0))
    if len(partial):
        own, seen = targets[:, partial], is_seen[:, partial]
        filled = np.where(seen, own, np.sum(own * seen, axis=0) / np.maximum(seen.sum(axis=0), 1))
        for _ in range(IMPUTATIONS):
            filled = np.where(seen, own, regressor.fit(filled)(given))
        targets = targets.copy()
        targets[:, partial] = filled
    return regressor.fit(targets)
