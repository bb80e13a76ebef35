"""The ensemble's error rates on two samples, and the functionals that follow from them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from knndiv._messages import Remark
from knndiv.functionals import Functional
from knndiv.paper._methods import samples
from knndiv.paper._methods.dimension import intrinsic_dimension
from knndiv.paper._methods.mean import Mean, floor_warnings, thinning_warnings
from knndiv.paper._methods.resampling import error_of_parts, on_parts
from knndiv.paper._whitening import whiten_together
from knndiv.paper.averaging import leave_one_out_errors
from knndiv.paper.basis import BasisFit, fit_functional, with_class_gaps
from knndiv.paper.error_rates import draw_subsamples, error_rates, subsample_sizes
from knndiv.paper.settings import LEAVE_ONE_OUT_RIDGE
from knndiv.paper.weights import combine, relaxed_weights

# The settings of the paper's experiment. It gives no ridge, so that one is our choice.
KS = (1, 3, 5, 7, 9)
FRACTIONS = np.geomspace(0.05, 0.5, 12)
LAMBDA = 1.0
RIDGE = 1e-4


def fit_ensemble(
    x0: np.ndarray,
    x1: np.ndarray,
    rng: np.random.Generator,
    *,
    lam: float = LAMBDA,
    ks: Sequence[int] = KS,
    fractions: np.ndarray = FRACTIONS,
    d: int | Literal["auto"] | None = None,
    rho: float | None = RIDGE,
    leave_one_out: bool = False,
    whiten: bool = False,
) -> "FittedEnsemble":
    """Fit to two finite matrices of independent rows. The settings are those of `Ensemble`."""
    warnings = thinning_warnings(x0, x1)
    x0, x1 = samples.thinned(x0, x1, rng)
    if d is None:
        d = x0.shape[1]
    elif d == "auto":
        d = intrinsic_dimension(np.vstack([x0, x1]))
    if whiten and samples.distinct_share(x0, x1) > 1 / (2 * len(x0)):
        x0, x1 = whiten_together(x0, x1)
    x0, x1 = samples.without_ties(x0, x1, rng)

    n = 2 * len(x0) if leave_one_out else 2 * (len(x0) // 2)
    smallest = int(subsample_sizes(fractions, n).min())
    if smallest == 0:
        raise ValueError(
            f"A fraction of {fractions.min():g} leaves none of the {n} training rows. Use larger "
            "fractions, or more rows."
        )
    if smallest < max(ks):
        warnings += (Remark("small_subsample", size=smallest, k=max(ks)),)

    weights = relaxed_weights(fractions, d, n, lam)
    return FittedEnsemble(
        x0=x0,
        x1=x1,
        ks=tuple(ks),
        fractions=fractions,
        rho=LEAVE_ONE_OUT_RIDGE / n if rho is None else rho,
        d=d,
        weights=weights,
        rates=combine(member_rates(x0, x1, fractions, ks, leave_one_out, rng), weights),
        leave_one_out=leave_one_out,
        warnings=warnings,
        seed=int(rng.integers(2**63)),
    )


class TrainAndTest(NamedTuple):
    """Rows to train on and rows to test on. A label is True for a row of x1."""

    train: np.ndarray
    train_labels: np.ndarray
    test: np.ndarray
    test_labels: np.ndarray
    subsamples: np.ndarray  # by (fraction, training row): whether the subsample holds the row


def draw_split(
    x0: np.ndarray, x1: np.ndarray, fractions: np.ndarray, rng: np.random.Generator
) -> TrainAndTest:
    """Train on the first half of two shuffled samples of one size, and test on the rest."""
    half = len(x0) // 2
    pairs = np.stack([x0, x1], axis=1)
    # The classes are mixed, since the search breaks ties in distance by position.
    order = rng.permutation(2 * half)
    train = pairs[:half].reshape(2 * half, -1)[order]
    test = pairs[half:].reshape(-1, x0.shape[1])
    # In a small part of the data, which the standard error needs, a size can round to 0.
    sizes = np.maximum(subsample_sizes(fractions, len(train)), 1)
    return TrainAndTest(
        train=train,
        train_labels=order % 2 == 1,
        test=test,
        test_labels=np.arange(len(test)) % 2 == 1,
        subsamples=draw_subsamples(len(train), sizes, rng),
    )


def member_rates(
    x0: np.ndarray,
    x1: np.ndarray,
    fractions: np.ndarray,
    ks: Sequence[int],
    leave_one_out: bool,
    rng: np.random.Generator,
) -> np.ndarray:
    """For each fraction, the error rate of each k, followed by the gaps of `with_class_gaps`."""
    if leave_one_out:
        points, labels = samples.labelled(x0, x1, rng)
        return with_class_gaps(*leave_one_out_errors(points, labels, fractions, ks) / len(points))
    split = draw_split(x0, x1, fractions, rng)

    def errors_in_class(label: bool) -> np.ndarray:
        """The test rows that have this label and get a wrong vote, as a share of all test rows."""
        rows = split.test_labels == label
        test = split.test[rows], split.test_labels[rows]
        return rows.mean() * error_rates(
            split.train, split.train_labels, *test, split.subsamples, ks
        )

    return with_class_gaps(errors_in_class(False), errors_in_class(True))


@dataclass(frozen=True, eq=False)
class FittedEnsemble:
    """All that an `Ensemble` learns from two samples."""

    x0: np.ndarray
    x1: np.ndarray
    ks: tuple[int, ...]
    fractions: np.ndarray
    rho: float
    d: int
    weights: np.ndarray
    rates: np.ndarray  # the weighted sum of the `member_rates`
    warnings: tuple[str, ...]
    seed: int  # for the parts that give the standard error
    leave_one_out: bool = False

    def value(self, functional: Functional) -> float:
        """E[g(η)] alone, which spares the work of its standard error."""
        return float(self._fit(functional)(self.rates))

    def mean(self, functional: Functional) -> Mean:
        """E[g(η)], with its standard error and warnings."""
        fit = self._fit(functional)
        error = error_of_parts(fit(self._rates_of_parts))
        is_documented = self.ks == KS and self.rho == RIDGE
        warnings = self.warnings + floor_warnings(functional, fit, is_documented=is_documented)
        return Mean(float(fit(self.rates)), float(error), warnings)

    def _fit(self, functional: Functional) -> BasisFit:
        return fit_functional(functional, self.ks, self.rho, anchored=self.leave_one_out)

    @cached_property
    def _rates_of_parts(self) -> np.ndarray:
        """`rates` on parts of the data, with the same weights but their own split and subsamples.

        The spread between test rows would not do: much of the variance comes from training.
        """
        rng = np.random.default_rng(self.seed)

        def rates(x0: np.ndarray, x1: np.ndarray) -> np.ndarray:
            members = member_rates(x0, x1, self.fractions, self.ks, self.leave_one_out, rng)
            return combine(members, self.weights)

        return on_parts(rates, self.x0, self.x1, rng)
