"""`Ensemble`, the paper's estimator as users meet it, and the `method=` that is built on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from knndiv._data.encoding import plain_matrices
from knndiv._data.inputs import to_dataset
from knndiv._estimate import Estimate
from knndiv._inference.linking import make_estimate
from knndiv._threads import one_thread
from knndiv.functionals import Functional, PosteriorFunction, resolve
from knndiv.paper._methods import arguments, limits
from knndiv.paper._methods.fitted import FRACTIONS, KS, LAMBDA, RIDGE, FittedEnsemble, fit_ensemble
from knndiv.paper._methods.mean import Mean
from knndiv.paper.settings import LEAVE_ONE_OUT_FRACTIONS, LEAVE_ONE_OUT_LAMBDA


@dataclass(eq=False)
class Ensemble:
    """The estimator of Wisler, Moon and Berisha (2018). docs/method.md has its formulas.

    Classifiers by k nearest neighbours (k-NN) are trained on subsamples of half the rows, and
    tested on the other half. Their error rates are weighted so that the slowest terms of their
    bias cancel, and a functional is estimated as a linear function of those weighted rates.

    Args:
        lam: The paper's λ, above 0. A larger one gives less bias and more variance. None takes 1,
            or the λ that was chosen for `leave_one_out`.
        ks: The numbers of neighbours that vote: different odd numbers, up to 999. A subsample with
            fewer than k rows uses the largest odd k that fits, with a warning.
        fractions: The subsamples' sizes, as shares of the training rows, above 0 and at most 1.
            None gives the paper's twelve, log-spaced from 0.05 to 0.5, or from 0.1 to 1 with
            `leave_one_out`.
        d: The dimension that the weights assume. None takes the number of columns that vary, after
            categories and gaps are encoded, and "auto" estimates the intrinsic dimension.
        rho: The ridge in the fit of a functional to the error rates, 0 or more. A larger one gives
            less variance, and a larger error that no number of rows removes. None takes 1e-4 or,
            with `leave_one_out`, a ridge that falls as the rows grow.
        rng: A seed or a generator. With the other defaults, a seed gives the value of
            `knndiv.estimate(x0, x1, method="paper", rng=seed)`.
        leave_one_out: Test on each row in turn, train on all the others, and average over every
            subsample of each size. The fit is made exact for equal distributions. With the other
            defaults, this is the method at its best.
        whiten: Give the pooled rows a unit covariance first, so that units do not matter. None
            does so just with `leave_one_out`.

    Attributes:
        error_rates_: For each k, the estimate of the k-NN error rate with unlimited rows and equal
            priors. Weights can be negative, so with few rows it can lie outside 0 to ½.
        weights_: The weight of each fraction. They sum to 1, and are equal if d ≤ 4.
        d_: The dimension that was used.

    Examples:
        >>> x0, x1 = np.random.default_rng(0).normal(size=(2, 5000, 2))
        >>> ensemble = Ensemble(ks=(1, 3, 5), rng=0).fit(x0, x1 + [2, 0])
        >>> ensemble.d_, ensemble.error_rates_.round(1).tolist()
        (2, [0.2, 0.2, 0.2])
        >>> round(ensemble.estimate("hellinger2").value, 1)  # the truth is 0.39
        0.4
    """

    lam: float | None = None
    ks: Sequence[int] = KS
    fractions: Sequence[float] | None = None
    d: int | Literal["auto"] | None = None
    rho: float | None = None
    rng: int | np.random.SeedSequence | np.random.Generator | None = None
    leave_one_out: bool = False
    whiten: bool | None = None

    def __post_init__(self) -> None:
        self._check_arguments()

    def fit(self, x0: Any, x1: Any) -> Self:
        """Find the weights and the error rates for two samples, and return this object.

        Distances are Euclidean, in the columns' own units unless they are whitened. The larger
        sample is thinned at random to the size of the smaller. The object keeps the rows.

        Args:
            x0, x1: Arrays or tables of independent rows, as for `knndiv.estimate`.

        Raises:
            ValueError: For bad input, with its cause and cure.
        """
        self._check_arguments()
        rng = arguments.fit_stream(self.rng)
        with one_thread():
            dataset = to_dataset(x0, x1)
            x0, x1 = plain_matrices(dataset, "paper")
            limits.check_paper("paper", x0, x1)
            self._fit = self._fit_matrices(x0, x1, rng)
        self._input_warnings = dataset.warnings
        self.d_, self.weights_ = self._fit.d, self._fit.weights.copy()
        self.error_rates_ = self._fit.rates[: len(self.ks)].copy()
        return self

    def estimate(self, functional: str | PosteriorFunction = "hellinger2") -> Estimate:
        """Estimate one `functional`, named or given as for `knndiv.estimate`.

        The interval covers sampling error, but not the method's bias. The first call takes the
        longest, since it reruns the classifiers on parts of the data for the standard error.
        """
        if not hasattr(self, "_fit"):
            raise ValueError("This Ensemble has no data yet. Call fit(x0, x1) first.")
        wanted = resolve(functional)
        with one_thread():
            mean = self._fit.mean(wanted)
        warnings = self._input_warnings + mean.warnings
        return make_estimate(wanted, mean.value, mean.standard_error, warnings)

    def _check_arguments(self) -> None:
        self.leave_one_out = arguments.checked_flag("leave_one_out", self.leave_one_out)
        if self.whiten is not None:
            self.whiten = arguments.checked_flag("whiten", self.whiten)
        if self.lam is not None:
            self.lam = arguments.checked_lam(self.lam)
        self.ks = arguments.checked_ks(self.ks)
        if self.fractions is not None:
            self.fractions = arguments.checked_fractions(self.fractions)
        self.d = arguments.checked_d(self.d)
        if self.rho is not None:
            self.rho = arguments.checked_rho(self.rho)

    def _fit_matrices(
        self, x0: np.ndarray, x1: np.ndarray, rng: np.random.Generator
    ) -> FittedEnsemble:
        """The fit to two finite matrices that have been checked."""
        defaults: dict[str, Any] = {"lam": LAMBDA, "fractions": FRACTIONS, "rho": RIDGE}
        if self.leave_one_out:
            defaults = {
                "lam": LEAVE_ONE_OUT_LAMBDA,
                "fractions": LEAVE_ONE_OUT_FRACTIONS,
                "rho": None,
            }
        return fit_ensemble(
            x0,
            x1,
            rng,
            lam=self.lam or defaults["lam"],
            ks=self.ks,
            fractions=np.array(self.fractions or defaults["fractions"]),
            d=self.d,
            rho=defaults["rho"] if self.rho is None else self.rho,
            leave_one_out=self.leave_one_out,
            whiten=self.leave_one_out if self.whiten is None else self.whiten,
        )


def paper_means(
    x0: np.ndarray, x1: np.ndarray, wanted: list[Functional], rng: np.random.Generator
) -> list[Mean]:
    """`method="paper"`: the `Ensemble` with its defaults."""
    fit = Ensemble()._fit_matrices(x0, x1, rng)
    return [fit.mean(functional) for functional in wanted]
