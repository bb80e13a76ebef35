"""From a stacked log ratio to an `Estimate` of each functional.

1. Take the one-step estimate on the held-out rows, and correct it by the fit's optimism.
2. Find its standard error from the rows' terms, by unit if they depend on each other.
3. Allow for the bias that may remain, and warn where the rows cannot bound it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtri, stdtrit

from knndiv._data.dependence import count_units
from knndiv._data.pool import Pool
from knndiv._estimate import Estimate
from knndiv._fit.blending import DETECTION_THRESHOLD, Stacked
from knndiv._fit.ratio import MAX_RATIO
from knndiv._inference.accord import effect_of_shift, least_mean, with_test
from knndiv._inference.linking import make_estimate, stratified_mean
from knndiv._inference.one_step import BIAS_SHARE, OneStep, one_step_estimate, one_step_terms
from knndiv._messages import Remark
from knndiv._text import count
from knndiv.functionals import NAMED, Functional


@dataclass(frozen=True)
class Tuning:
    """How the correction enters the answer. The ablation study varies each of these.

    They were chosen on real rows and on the synthetic families, for the error and for the interval
    score (Gneiting and Raftery 2007), which weighs an interval's width against its misses.
    """

    bias_share: float = BIAS_SHARE  # the value is the held-out mean + c, where c = V + bias_share·O
    noise: float = 0.35  # the standard error is √(sampling error² + (noise·c)²)
    # The interval reaches reach·u·c further on, for what every learner missed, where u is the
    # share of H² that is correction. If that share is large, more bias probably remains.
    reach: float = 4.0


TUNED = Tuning()
FEW_ROWS = 100
NEARLY_DISJOINT = 0.9  # in H²
# A warning is due if so much H², and this share of the value, was not seen on held-out rows.
UNSEEN_HELLINGER, UNSEEN_SHARE = 0.04, 1 / 3
EXTRAPOLATED_SHARE = 0.5  # of an unbounded functional, from where only one sample has rows
CLEAR_RATIO = 2.0  # a log ratio below which a run of one label is taken for chance
# The rule of three, shared between the two ends: so many rows may be due where none was seen.
UNSEEN_ROWS = 1.5


def make_estimates(
    stacked: Stacked,
    pool: Pool,
    wanted: list[Functional],
    p_value: float | None = None,
    tuning: Tuning = TUNED,
    is_sparse: bool = False,
) -> list[Estimate]:
    """An `Estimate` of each functional, from one stacked ratio, and in accord with `p_value`.

    `is_sparse` says that the rows are spread over given levels too thinly to bound what was missed.
    """
    hellinger = one_step_estimate(stacked, NAMED["hellinger2"], tuning.bias_share)
    reach_on = tuning.reach * _corrected_share(hellinger)
    shared_warnings = pool.warnings + _lower_bound_warnings(pool, hellinger)
    disjoint = hellinger.mean > NEARLY_DISJOINT
    # With more columns than rows, the samples could be disjoint in a way that no fit would find.
    is_wide = is_sparse or pool.column_count > pool.sizes.min()
    may_be_disjoint = disjoint or is_wide
    # With few units a standard error is itself uncertain, and Student's t allows for that.
    units = count_units(pool.units, pool.labels, pool.weights).min()
    widening = 0 if pool.exchangeable else stdtrit(max(units - 1, 1), 0.975) - ndtri(0.975)
    estimates = []
    for functional in wanted:
        one_step = one_step_estimate(stacked, functional, tuning.bias_share)
        warnings = shared_warnings
        error, mean = _standard_error(one_step, functional, pool, tuning.noise), one_step.mean
        below, above = _allowance(one_step, stacked, functional, pool, may_be_disjoint, reach_on)
        is_extrapolated = _has_no_upper_limit(one_step, stacked, functional, disjoint)
        if is_extrapolated or (is_wide and not functional.has_bounded_mean):
            # A user's function may fall without limit instead.
            below, above = (
                (below, math.inf) if math.isinf(functional.bounds[1]) else (math.inf, above)
            )
        if is_extrapolated:
            warnings += (Remark("no_upper_limit"),)
        if p_value is not None:
            # The learners may miss a difference that the test found.
            least = least_mean(functional, p_value, pool)
            if (mean - least) * (least - functional.null_mean) < 0:
                # What they missed is only bounded from below, so as much again is allowed for.
                missed = least - mean
                below, above, mean = below + missed, max(above - missed, missed), least
        allowance = max(below, 0) + widening * error, above + widening * error
        estimate = make_estimate(functional, mean, error, warnings, allowance)
        estimates.append(
            estimate if p_value is None else with_test(estimate, functional, p_value, pool)
        )
    return estimates


def _corrected_share(hellinger: OneStep) -> float:
    """The share of H² that the held-out rows do not show, from 0 to ½."""
    correction = abs(hellinger.correction)
    if correction == 0:
        return 0.0
    return correction / (abs(hellinger.held_out) + correction)


def _standard_error(one_step: OneStep, functional: Functional, pool: Pool, noise: float) -> float:
    # The terms do not vary when the samples look the same, or disjoint; one row still counts.
    one_row = np.sum(1 / pool.sizes) * abs(effect_of_shift(functional, 1.0))
    sampling = one_step.standard_error / math.sqrt(pool.captured)
    return max(math.hypot(sampling, noise * (one_step.mean - one_step.held_out)), one_row)


def _allowance(
    one_step: OneStep,
    stacked: Stacked,
    functional: Functional,
    pool: Pool,
    may_be_disjoint: bool,
    reach_on: float,
) -> tuple[float, float]:
    """How far (below, above) the mean the truth may lie through bias alone."""
    # A shift in the mean may go unnoticed, or be imagined, until its χ² stands clear of chance.
    unnoticed = (3 * DETECTION_THRESHOLD + 6 * math.sqrt(pool.values.shape[1])) * np.sum(
        1 / pool.sizes
    )
    effect = effect_of_shift(functional, unnoticed)
    unseen = _change_if_overlapping(stacked, functional)
    # An unbounded g has no worst case, so what was extrapolated is allowed for once more.
    bounded = functional.has_bounded_mean
    beyond = _gain_if_disjoint(stacked, functional) if bounded else -unseen
    reach = [
        one_step.mean,
        one_step.mean - one_step.unresolved,
        one_step.mean + reach_on * one_step.correction + one_step.unresolved + beyond,
        # Where the samples overlap well, sampling error covers this already.
        one_step.mean + np.sign(unseen) * max(abs(unseen) - 2 * one_step.standard_error, 0),
    ]
    if abs(one_step.held_out - functional.null_mean) < abs(effect):
        reach += [functional.null_mean, functional.null_mean + effect]
    if may_be_disjoint and bounded:
        reach.append(functional.g(np.array([0.0, 1.0])).mean())
    return float(one_step.mean - min(reach)), float(max(reach) - one_step.mean)


def _has_no_upper_limit(
    one_step: OneStep, stacked: Stacked, functional: Functional, disjoint: bool
) -> bool:
    """Whether an unbounded functional rests on places that only one sample reaches."""
    if all(map(math.isfinite, functional.bounds)):
        return False
    if disjoint:
        return True
    if functional.has_bounded_mean:
        return False
    # A row that happens to lie beside the other sample's point mass gets its ratio too.
    g, far = functional.g, MAX_RATIO * _one_sided(stacked, outliers=1)
    grows = np.abs(g(expit(far))) > 1.5 * np.abs(g(expit(far / 2)))
    parts = np.abs(g(expit(np.clip(stacked.held_out, -MAX_RATIO, MAX_RATIO))))
    beyond, whole = (
        stratified_mean(part, stacked.labels, stacked.weights)[0]
        for part in (parts * grows * (far != 0), parts)
    )
    unresolved = abs(one_step.unresolved)
    return beyond + unresolved > EXTRAPOLATED_SHARE * (whole + unresolved)


def _one_sided(stacked: Stacked, outliers: int = 0) -> np.ndarray:
    """−1 for a ratio below all of x1's but `outliers`, 1 for one so above x0's, or else 0."""
    ratio, labels = stacked.held_out, stacked.labels
    above = ratio > max(np.sort(ratio[labels == 0])[-1 - outliers :].min(), CLEAR_RATIO)
    below = ratio < min(np.sort(ratio[labels == 1])[: 1 + outliers].max(), -CLEAR_RATIO)
    return above.astype(float) - below


def _gain_if_disjoint(stacked: Stacked, functional: Functional) -> float:
    """How much the mean would change if the other density were 0 where no row of it was seen."""
    side = _one_sided(stacked)
    terms = one_step_terms(functional.g, stacked.held_out, stacked.labels, np.full(2, np.inf))
    gains = np.where(side != 0, functional.g((1 + side) / 2) - terms, 0)
    return stratified_mean(gains, stacked.labels, stacked.weights)[0]


def _change_if_overlapping(stacked: Stacked, functional: Functional) -> float:
    """How much the mean would change if chance alone kept the other sample from such places."""
    side, labels, weights = _one_sided(stacked), stacked.labels, stacked.weights
    sizes = np.bincount(labels, weights)
    alone = np.bincount(labels, weights * (side != 0)) / sizes
    limits = np.log(np.maximum(alone * sizes[::-1] / UNSEEN_ROWS, 1))[labels]
    ratio = np.clip(stacked.held_out, -MAX_RATIO, MAX_RATIO)
    changes = functional.g(expit(np.clip(ratio, -limits, limits))) - functional.g(expit(ratio))
    return stratified_mean(changes * (side != 0), labels, weights)[0]


def _lower_bound_warnings(pool: Pool, hellinger: OneStep) -> tuple[Remark, ...]:
    warnings = []
    rows, columns = round(pool.sizes.min()), pool.column_count
    if rows < max(FEW_ROWS, columns):
        worth = rows if pool.exchangeable else f"the worth of {rows} independent ones"
        warnings.append(Remark("few_rows", rows=worth, columns=count(columns, "varying column")))
    elif hellinger.correction > max(UNSEEN_HELLINGER, UNSEEN_SHARE * hellinger.mean):
        warnings.append(Remark("still_rising"))
    if hellinger.unresolved > UNSEEN_HELLINGER:
        warnings.append(Remark("rare_levels"))
    if hellinger.mean > NEARLY_DISJOINT:
        warnings.append(Remark("nearly_disjoint"))
    return tuple(warnings)
