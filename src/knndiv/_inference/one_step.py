"""Estimate E[g(η)] from an estimated log ratio, with as little of the ratio's error as possible.

This is the one-step estimator (Bickel, Klaassen, Ritov and Wellner 1993). For a convex g it is also
the variational lower bound of Nguyen, Wainwright and Jordan (2010).
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from knndiv._fit.blending import Stacked, Unresolved
from knndiv._fit.driver import FOLDS
from knndiv._fit.ratio import MAX_RATIO
from knndiv._inference.linking import stratified_mean
from knndiv.functionals import NAMED, Functional, PosteriorFunction

# The step in log-odds over which g is differenced. It also rounds off a kink, as in |2η − 1|.
SLOPE_STEP = 0.1
# The most that g′ may be, in units of g's size times √rows, so that one row moves the mean by about
# a standard error. Beyond it the models are trusted over a rare label. An unbounded g, such as
# KL's, has much of its mean in the tails, and needs more room.
BOUNDED_SLOPE, UNBOUNDED_SLOPE = 2.2, 7.5
# The share of the optimism that stands for the bias of the fit. The ablation study varies it.
BIAS_SHARE = 0.18
# An optimism near 0 is mostly noise, and no measure for that of another functional.
MAX_SHARE = 2.0


@dataclass(frozen=True)
class OneStep:
    held_out: float  # for a convex g, a lower bound but for sampling error
    standard_error: float
    correction: float  # an estimate of what the error of the ratio has cost `held_out`
    unresolved: float = 0.0  # what levels add that are too rare to be learned one by one

    @property
    def mean(self) -> float:
        return self.held_out + self.correction + self.unresolved


def one_step_estimate(
    stacked: Stacked, functional: Functional, bias_share: float = BIAS_SHARE
) -> OneStep:
    """The held-out mean of the one-step terms, and the share of their optimism that it lacks."""
    terms = _terms(functional, stacked, stacked.held_out, stacked.labels)
    mean, standard_error = stratified_mean(terms, stacked.labels, stacked.weights, stacked.units)
    correction = optimism_share(stacked, bias_share) * _optimism(functional, stacked)
    # A difference that barely shows on held-out rows may be chance, and is at most doubled.
    shown = abs(mean - functional.null_mean)
    unresolved = sum(_jensen_gap(functional.g, each, stacked) for each in stacked.unresolved)
    return OneStep(mean, standard_error, float(np.clip(correction, -shown, shown)), unresolved)


def optimism_share(stacked: Stacked, bias_share: float = BIAS_SHARE) -> float:
    """How far the truth lies from the held-out mean towards the in-sample one: V / O + bias_share.

    O is the optimism of H², its in-sample mean less its held-out one. V is what the variance of the
    fit costs H², by the jackknife over folds. The held-out mean falls short by V, and by what the
    bias of the fit costs. That cannot be measured, but is larger for a flexible fit, as O is. For a
    regular parametric model theory gives ½ (Akaike 1973), which is used if there is no second fit
    to measure V by.
    """
    if stacked.in_sample_again is None:
        return 0.5
    optimism = _optimism(NAMED["hellinger2"], stacked)
    first, second = np.clip([stacked.in_sample, stacked.in_sample_again], -MAX_RATIO, MAX_RATIO)
    variances = (FOLDS - 1) * (first - second) ** 2 / 2
    # An error δ in the log ratio s costs H² about δ² / (8·cosh(s / 2)).
    cost = _in_sample_mean(variances / (8 * np.cosh((first + second) / 4)), stacked)
    if cost >= (MAX_SHARE - bias_share) * optimism:
        return MAX_SHARE
    return cost / optimism + bias_share


def _optimism(functional: Functional, stacked: Stacked) -> float:
    """How much greater the mean of the one-step terms is from fits that saw the rows."""
    rows = stacked.in_sample_rows
    fits = [each for each in (stacked.in_sample, stacked.in_sample_again) if each is not None]
    seen = np.mean([_terms(functional, stacked, each, stacked.labels[rows]) for each in fits], 0)
    unseen = _terms(functional, stacked, stacked.held_out[rows], stacked.labels[rows])
    return _in_sample_mean(seen - unseen, stacked)


def _in_sample_mean(values: np.ndarray, stacked: Stacked) -> float:
    rows = stacked.in_sample_rows
    return stratified_mean(values, stacked.labels[rows], stacked.weights[rows])[0]


def _terms(
    functional: Functional, stacked: Stacked, log_ratio: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    return limited_terms(
        functional, log_ratio, labels, sizes=np.bincount(stacked.labels, stacked.weights)
    )


def limited_terms(
    functional: Functional, log_ratio: np.ndarray, labels: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """The one-step terms, with the limits on their slope that the `sizes` of the samples set."""
    slope = BOUNDED_SLOPE if functional.has_bounded_mean else UNBOUNDED_SLOPE
    size = np.ptp(functional.g(np.linspace(0.25, 0.75, 11)))
    return one_step_terms(functional.g, log_ratio, labels, slope * size * np.sqrt(sizes))


def one_step_terms(
    g: PosteriorFunction, log_ratio: np.ndarray, labels: np.ndarray, limits: np.ndarray
) -> np.ndarray:
    """g(η̂) + g′(η̂)·(y − η̂), whose mean errs only by the square of the error in η̂."""
    log_ratio = np.clip(log_ratio, -MAX_RATIO, MAX_RATIO)
    eta, above, below = (expit(log_ratio + step) for step in (0, SLOPE_STEP, -SLOPE_STEP))
    # Where η̂ is near 0 the rare label is 1, and that sample's size sets the limit.
    limit = limits[(log_ratio < 0).astype(int)]
    slope = np.clip((g(above) - g(below)) / (above - below), -limit, limit)
    return g(eta) + slope * (labels - eta)


def _jensen_gap(g: PosteriorFunction, unresolved: Unresolved, stacked: Stacked) -> float:
    """What E[g(η)] gains if each row's ratio is drawn from its posterior, not averaged over it."""
    sizes = np.bincount(stacked.labels, stacked.weights)
    shares = sizes / sizes.sum()
    ratios = np.exp(np.clip(unresolved.log_ratios, -MAX_RATIO, MAX_RATIO))
    # Both densities, relative to that of the pooled rows.
    f0 = 1 / (shares[0] + shares[1] * ratios)
    f1 = ratios * f0

    def integrand(f0: np.ndarray, f1: np.ndarray) -> np.ndarray:
        return g((f1 / (f0 + f1)).ravel()).reshape(f0.shape) * (f0 + f1) / 2

    def expect(values: np.ndarray) -> np.ndarray:
        return np.sum(unresolved.probabilities * values, axis=1)

    gaps = expect(integrand(f0, f1)) - integrand(expect(f0), expect(f1))
    return _in_sample_mean(2 * shares[stacked.labels[stacked.in_sample_rows]] * gaps, stacked)
