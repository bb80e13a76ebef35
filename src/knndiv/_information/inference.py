"""Held-out pointwise information → a value, its standard error, its interval and its warnings.

What the critics reach on held-out rows is a bound: below the mutual information, above the Bayes
error. If the gap closes as 1/n, it equals the step from half of the rows to all, which is added.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import entr, ndtri, stdtrit

from knndiv._estimate import Estimate
from knndiv._inference.linking import stratified_mean
from knndiv._information.given import Gain
from knndiv._information.sides import Side, Sides
from knndiv._information.tasks import HeldOut
from knndiv._messages import Remark
from knndiv._text import count, percent

# Set for coverage on the tasks of the study `information`, with other seeds than it reports.
REACH_ON = 2.0  # in corrections; enough for a gap that closes as n^(−0.4)
MISFIT = 0.06  # of the value: what no critic can fit, however many rows it has
CORRECTION_NOISE = 0.3
PLAIN_Z = 4.0
DOUBTFUL_Z, CLEAR_Z = 1.0, 3.0  # the best of many critics passes 2 too often by chance
UNNOTICED = 20.0  # in log-likelihood, for one column on each side
RESOLVED = 0.5  # the critics resolve information up to so much less than log √n
STILL_RISING = 0.15  # the correction's share of the value
SHARP, SHARP_STEP = 1.0, 0.08  # information that is so large, and rises so fast, may have no end
CUT_SHARE = 0.05  # information that loses so much of itself to the cap on a ratio may have no end
# More rows would remove so many times the last step of a regression's learning curve.
REMAINING_ERROR_FACTOR = 1.5
NOTABLE_ERROR, NOTABLE_CORRECTION = 0.01, 0.05  # smaller ones are not worth a warning
FEW_ROWS, RARE_ROWS = 100, 10
NOTABLE_RARE = 0.02  # of the rows; rare classes with fewer hardly move the value


@dataclass(frozen=True)
class _Mean:
    value: float
    error: float
    widening: float  # what Student's t adds to the margin, for few units
    error_of_rows: float  # what the error would be, were the rows independent

    def detection(self, gain: float) -> float:
        """How far a gain over knowing nothing stands clear of chance: from 0 to 1."""
        return float(
            np.interp((gain - 2 * self.widening) / self.error, [DOUBTFUL_Z, CLEAR_Z], [0, 1])
        )

    def plainness(self, gain: float) -> float:
        """The same among independent rows. Few units should widen an interval, and no more."""
        return float(np.interp(gain / self.error_of_rows, [CLEAR_Z, PLAIN_Z], [0, 1]))


def information_estimate(fit: HeldOut, sides: Sides, stated: float | None = None) -> Estimate:
    """In nats. `stated` is a value from elsewhere, that stands in for the learning curve's."""
    terms, from_half = (_information_terms(r, fit, sides) for r in (fit.ratios, fit.from_half))
    held = _mean(terms, sides.units[fit.rows])
    step = np.mean(terms[: len(from_half)] - from_half) if stated is None else stated - held.value
    return _extrapolate(fit, sides, held, float(step), held.detection(held.value))


def conditional_estimate(gain: Gain, sides: Sides) -> Estimate:
    """In nats. The two fits are compared row by row, so the standard error allows for both."""
    joint, given, units = gain.joint, gain.given, sides.units[gain.joint.rows]
    assert joint.of_resamples is not None
    with_x, without_x, with_resamples, half_with_x, half_without_x = (
        _information_terms(ratios, joint, sides)
        for ratios in (
            joint.ratios,
            given.ratios,
            joint.of_resamples,
            joint.from_half,
            given.from_half,
        )
    )
    held, over_resamples = _mean(with_x - without_x, units), _mean(with_x - with_resamples, units)
    from_half = half_with_x - half_without_x
    step = float(np.mean((with_x - without_x)[: len(from_half)] - from_half))
    # The second fit may beat the first by luck. It beats the resamples only by what x itself tells.
    detected = min(held.detection(held.value), over_resamples.detection(over_resamples.value))
    known = max(float(without_x.mean()), 0.0)
    estimate = _extrapolate(joint, sides, held, step, detected, known)

    # What both regressions on z have yet to learn could pass for a tie between x and y. Its squared
    # correlation is at most the product of the two shares (Shah and Peters 2020).
    of_x, of_y = (min(REMAINING_ERROR_FACTOR * fall, 1.0) for fall in gain.falls)
    squared = max(of_x * of_y, gain.pattern**2)
    unlearned = -math.log1p(-squared) / 2 if squared < 1 else math.inf
    below, above = estimate.bias_allowance
    below += min(unlearned + MISFIT * estimate.value, estimate.value)
    warnings = estimate.warnings
    if detected == 1 and unlearned > STILL_RISING * estimate.value:
        warnings += (Remark("given_unlearned"),)
    if math.isinf(unlearned):
        # All that was found may be misfit.
        above, below = above + estimate.value, 0.0
        estimate, warnings = replace(estimate, value=0.0), (Remark("given_unlearned"),)
    return replace(estimate, warnings=warnings, bias_allowance=(below, above))


def _extrapolate(
    fit: HeldOut, sides: Sides, held: _Mean, step: float, detected: float, known: float = 0.0
) -> Estimate:
    """From the information reached on held-out rows, and the last step of its learning curve.

    `detected` says how clear of chance it is. `known` is what the fit reached besides, from the
    given columns.
    """
    n, shown = _independent_rows(sides), max(0.0, held.value)
    correction = float(np.clip(step, 0, shown))
    believed = max(detected, held.plainness(shown) * (sides.given is None))
    value, low = believed * (shown + correction), shown * (detected == 1)
    reach = REACH_ON * correction + MISFIT * (shown + correction + known)
    high = max(shown + correction + reach, _unnoticed(sides))
    warnings, greatest = _size_warnings(sides), math.inf
    is_rising = detected == 1 and correction > min(STILL_RISING * value, SHARP_STEP)
    if sides.y.is_discrete:
        greatest = min(_greatest(side, n) for side in (sides.x, sides.y) if side.is_discrete)
        most = max(_entropy(sides.y) - known, 0.0)
        value, high = min(value, most, greatest), min(high, _greatest(sides.y, n) - known)
        is_rising = is_rising and correction > STILL_RISING * value
    else:
        cut = float(np.mean(np.maximum(fit.ratios[:, 0] - _cap(fit), 0)))
        high += cut
        # No sample can confirm much more than log n (McAllester and Stratos 2020).
        is_too_large = value + known > math.log(n) / 2 - RESOLVED
        is_cut = detected == 1 and cut > CUT_SHARE * value
        if is_too_large or is_cut or (is_rising and value > SHARP):
            value, high, is_rising = min(value, shown), math.inf, False
            warnings += (Remark("information_unbounded"),)
        elif n < FEW_ROWS:
            high = math.inf
    if is_rising and correction > NOTABLE_CORRECTION:
        warnings += (Remark("information_rising"),)
    allowance = max(value - low, 0) + held.widening, max(high - value, 0) + held.widening
    error = math.hypot(held.error, CORRECTION_NOISE * correction)
    return Estimate("mutual_information", value, error, warnings, allowance, (0.0, greatest))


def _entropy(side: Side) -> float:
    return float(entr(side.shares).sum())


def _greatest(side: Side, rows: float) -> float:
    """The most that can be told about a discrete side: the entropy of its classes' shares.

    The shares are taken as they stand, but for those of rare classes, each of which may put the
    entropy too low by about 1/rows (Miller 1955).
    """
    return _entropy(side) + np.count_nonzero(side.counts < RARE_ROWS) / rows


def error_estimate(fit: HeldOut, sides: Sides, stated: float | None = None) -> Estimate:
    """The Bayes error. `stated` is as for `information_estimate`."""
    shares, labels = sides.y.shares, sides.y.codes[fit.rows]
    guessing = float(1 - shares.max())  # the error of always naming the commonest class
    posteriors, from_half = (np.exp(ratios) * shares for ratios in (fit.ratios, fit.from_half))
    is_wrong = posteriors.argmax(axis=1) != labels
    held = _mean(is_wrong, sides.units[fit.rows])
    reached, detected = min(held.value, guessing), held.detection(guessing - held.value)
    if stated is None:
        stated = reached - detected * min(
            _step_in_error(posteriors, from_half, labels), reached / 2
        )
    correction = max(reached - stated, 0)
    unlearned = float(np.mean(is_wrong & (sides.y.counts < RARE_ROWS)[labels]))
    below = REACH_ON * correction + MISFIT * stated + unlearned
    if detected < 1:
        # As in Pinsker's inequality, the error moves as the root of the information.
        below = max(below, math.sqrt(_unnoticed(sides) * guessing) / 2)
    warnings = _size_warnings(sides)
    if correction > max(STILL_RISING * reached, held.error, NOTABLE_ERROR):
        warnings += (Remark("error_falling"),)
    allowance = below + held.widening, correction + held.widening
    error = math.hypot(held.error, CORRECTION_NOISE * correction)
    return Estimate("bayes_error", min(stated, guessing), error, warnings, allowance, (0, guessing))


def _information_terms(ratios: np.ndarray, fit: HeldOut, sides: Sides) -> np.ndarray:
    """Their mean is the lower bound of Nguyen, Wainwright and Jordan (2010), E s − E⊗ eˢ + 1."""
    rows, others = fit.rows[: len(ratios)], fit.right[: len(ratios), 1:]
    if sides.y.is_discrete:
        return ratios[np.arange(len(rows)), sides.y.codes[rows]]  # E⊗ eˢ is 1 exactly
    ratios = np.minimum(ratios, _cap(fit))
    shuffled = np.exp(ratios[:, 1:]) / others.shape[1]
    # A row also lends its y to other pairs: as in a U-statistic (Hoeffding 1948).
    lent = np.bincount(others.ravel(), (shuffled - shuffled.mean()).ravel(), len(sides.units))
    lent = lent[rows]
    return ratios[:, 0] + 1 - shuffled.sum(axis=1) - (lent - lent.mean())


def _cap(fit: HeldOut) -> float:
    """With no log ratio above this, one shuffled pair moves the mean by O(a standard error)."""
    partners = fit.ratios.shape[1] - 1
    return math.log(partners * math.sqrt(len(fit.rows)))


def _step_in_error(posteriors: np.ndarray, from_half: np.ndarray, labels: np.ndarray) -> float:
    """What the half's choices cost: the mean of that as counted, and as the full fit expects it."""
    rows, chosen = np.arange(len(from_half)), from_half.argmax(axis=1)
    best = posteriors[rows].argmax(axis=1)
    counted = np.mean(chosen != labels[rows]) - np.mean(best != labels[rows])
    expected = np.mean(posteriors[rows, best] - posteriors[rows, chosen])
    return float(max(counted, 0) + expected) / 2


def _mean(terms: np.ndarray, units: np.ndarray) -> _Mean:
    n, sizes = len(terms), np.bincount(units)
    mean, half_error = stratified_mean(terms, np.zeros(n, int), np.ones(n), units)
    # The terms do not vary when x says nothing about y, or everything; one row still counts.
    error = max(2 * half_error, 1 / n)
    degrees = max(n**2 / (sizes @ sizes) - 1, 1)
    widening = float(stdtrit(degrees, 0.975) - ndtri(0.975)) * error
    return _Mean(mean, error, widening, max(float(np.std(terms)) / math.sqrt(n), 1 / n))


def _independent_rows(sides: Sides) -> float:
    """Kish's effective number of units."""
    sizes = np.bincount(sides.units)
    return float(sizes.sum() ** 2 / (sizes @ sizes))


def _unnoticed(sides: Sides) -> float:
    """The information that a linear dependence can have before its χ² stands clear of chance."""
    widths = [
        len(s.counts) - 1 if s.is_discrete else s.values.shape[1] + s.levels.max(axis=0).sum()
        for s in (sides.x, sides.y)
    ]
    return UNNOTICED * (1 + math.sqrt(widths[0] * widths[1]) / 4) / _independent_rows(sides) / 2


def _size_warnings(sides: Sides) -> tuple[Remark, ...]:
    warnings, n, counts = [], round(_independent_rows(sides)), sides.y.counts
    # The values of a number are no classes that could be merged.
    is_named = sides.y.is_discrete and all(each.kind == "category" for each in sides.y.columns)
    if n < max(FEW_ROWS, sides.x.values.shape[1] + sides.y.values.shape[1]):
        unit = "row" if n == len(sides.units) else "independent group"
        warnings.append(Remark("few_pairs", rows=count(n, unit)))
    elif is_named and (rare := counts[counts < RARE_ROWS]).sum() > NOTABLE_RARE * counts.sum():
        share = percent(rare.sum() / counts.sum())
        warnings.append(Remark("rare_classes", classes=len(rare), rows=RARE_ROWS, share=share))
    return tuple(warnings)
