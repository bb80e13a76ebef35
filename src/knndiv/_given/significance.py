"""A p-value for "the same, given those columns", from features that never saw the labels.

The statistics are generalised covariances (Shah and Peters 2020): sums over the rows of
(label − π)·(feature − its regression on the given columns), where π is the chance of label 1 given
those. Their bias is the product of the errors of the two fits, so either may be somewhat wrong.
They are fused as in the plain test, and compared with those of labels that are drawn anew from π,
as in the conditional randomisation test (Candès, Fan, Janson and Lv 2018).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import expit, ndtr
from scipy.stats import rankdata

from knndiv._data.encoder import EncodedRows
from knndiv._data.encoding import one_hot
from knndiv._data.ordering import distinct_rows
from knndiv._data.pool import Pool
from knndiv._data.scaling import canonical_columns, column_scores, normal_scores, soft_clip
from knndiv._fit.logistic import prior_log_odds
from knndiv._fit.maps import standardiser
from knndiv._fit.transforms.whiten import principal_axes
from knndiv._given.regression import Regressor
from knndiv._given.residuals import Residuals, fit_residuals
from knndiv._two_sample.features import LOCATION_PRIOR, Alternatives, list_alternatives
from knndiv._two_sample.fusion import fused_p_value
from knndiv._two_sample.permutation import refine, thin

# These bound the cost.
MODIFIERS, PAIRS, BUCKETS, FITTED_COLUMNS = 64, 600, 200, 32
WAVES = np.arange(1, 5)  # cosines of the rank of π, which are taken out of every feature
ROWS_FOR_A_DIRECTION = 10  # that is taken out without shrinking
ROWS_FOR_A_STRATUM = 4  # with so many on average, equal rows of the given columns are a stratum
SWEEPS = 3  # over several large categories, whose means are taken out in turn
LEAST_LEFT = 0.01  # a feature that keeps less of its variance is a function of the given columns
SCALING_DRAWS = 200

Draw = Callable[[int], np.ndarray]  # so many contrasts, by (draw, row)


def conditional_p_value(
    compared: Pool, given: Pool, log_ratio: np.ndarray, rng: np.random.Generator
) -> float:
    """The p-value. Both pools have the same rows, and `log_ratio` is log f1/f0 of `given`."""
    pool = compared
    rows = np.flatnonzero(~pool.series.is_spacer) if pool.series else np.arange(len(pool.labels))
    rows = rows[thin(pool.labels[rows], rng)]
    labels, weights = pool.labels[rows], pool.weights[rows]
    units = np.unique(pool.units[rows], return_inverse=True)[1]
    log_odds = (-1 if pool.swapped else 1) * log_ratio[rows] + prior_log_odds(labels, weights)
    chances = expit(log_odds)
    # A row counts by the variance of its label. The scale makes the sum Kish's effective size.
    variances = chances * (1 - chances) + 1e-9
    focus = weights * variances * (weights @ variances) / (weights @ variances**2)

    x, z = compared.encoded.take(rows), given.encoded.take(rows)
    residuals, regressor = fit_residuals(x, z, focus)
    # Within a level, a held-out fit goes against the row's own label, and would hide the signal.
    index = log_odds
    for codes in z.levels.T:
        index = (np.bincount(codes, index) / np.maximum(np.bincount(codes), 1))[codes]
    adjust = _Adjustment(z, focus, index, residuals, regressor)
    kinds = _list_kinds(residuals, x, z, index, units, rng)
    kinds = [replace(kind, features=adjust(kind.features)) for kind in kinds]

    observed = (weights * (labels - chances)).astype(np.float32)
    references = _references(pool, labels, weights, units, chances, rng)
    scaled = [_scaled(kinds, draw(SCALING_DRAWS)) for draw in references]
    if pool.series:
        observed *= np.sqrt(pool.series.captured_apart)

    def p_value(draws: int) -> float:
        return max(
            fused_p_value(np.vstack([observed, draw(draws)]), own)
            for draw, own in zip(references, scaled, strict=True)
        )

    return refine(p_value, len(rows))


def _list_kinds(
    residuals: Residuals,
    x: EncodedRows,
    z: EncodedRows,
    log_odds: np.ndarray,
    units: np.ndarray,
    rng: np.random.Generator,
) -> list[Alternatives]:
    """The plain test's kinds of difference in the residuals, and changes of their slopes."""
    kinds = [_level_kind(codes) for codes in x.levels.T]
    found = residuals(x, z)
    varies = np.ptp(found, axis=0) > 0
    if not varies.any():
        return kinds
    found, is_discrete = found[:, varies], residuals.is_discrete[varies]
    # The ranks of a discrete column's residuals would show little but the given columns.
    values, ranks = canonical_columns(
        np.where(is_discrete, residuals.originals(x)[:, varies], found).astype(float)
    )
    kinds += list_alternatives(values, normal_scores(ranks, len(ranks)), units, rng)
    scores = np.where(is_discrete, standardiser(found)(found), column_scores(found))
    return [*kinds, _slopes(scores, z.scores, log_odds, rng)]


def _slopes(
    residuals: np.ndarray, given: np.ndarray, log_odds: np.ndarray, rng: np.random.Generator
) -> Alternatives:
    """A shift, or a change of spread, that varies with one given column, with π, or with all."""
    modifiers = given[:, rng.permutation(given.shape[1])[:MODIFIERS]]
    modifiers = np.hstack([modifiers, column_scores(log_odds[:, None])])
    modifiers = standardiser(modifiers)(modifiers)
    count = modifiers.shape[1]
    residuals = residuals[:, rng.permutation(residuals.shape[1])[: PAIRS // count]]
    squares = residuals**2 - np.mean(residuals**2, axis=0)

    def products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return (left[:, :, None] * right[:, None, :]).reshape(len(left), -1)

    pairs = np.arange(residuals.shape[1] * count)
    slopes = products(residuals, modifiers)
    curves = [products(residuals, np.cos(order * np.pi * ndtr(modifiers))) for order in (2, 3)]
    return Alternatives.of(
        (slopes, [pairs, pairs // count]),
        (np.hstack([slopes, *curves]), [np.tile(pairs, 3)]),
        (products(squares, modifiers), [pairs]),
        prior=LOCATION_PRIOR,
    )


def _level_kind(codes: np.ndarray) -> Alternatives:
    """The shares of a large category's levels. Beyond `BUCKETS`, several count as one."""
    buckets = np.unique(codes % BUCKETS, return_inverse=True)[1]
    indicators = one_hot(buckets).toarray().T
    return Alternatives.of((indicators, [np.zeros(indicators.shape[1], int)]))


class _Adjustment:
    """Takes out of any features what the given columns say of them.

    Smooth dependence is taken out as far as the evidence shows it. The directions in which an
    error of π is most likely, or would do most harm, are taken out in full, and so are levels.
    """

    def __init__(
        self,
        z: EncodedRows,
        weights: np.ndarray,
        log_odds: np.ndarray,
        residuals: Residuals,
        regressor: Regressor,
    ) -> None:
        self._z, self._regressor = z, regressor
        self._shares = (weights / weights.sum()).astype(np.float32)
        self._strata = [np.zeros(len(weights), int), *z.levels.T]
        cells = distinct_rows(rankdata(np.hstack([z.values, z.levels]), axis=0))
        if ROWS_FOR_A_STRATUM * (cells.max() + 1) <= len(cells):
            self._strata = [cells]

        index = column_scores(log_odds[:, None])
        most_explained = np.argsort(-residuals.explained, kind="stable")[:FITTED_COLUMNS]
        directions = [
            np.clip(log_odds[:, None], -10, 10),
            residuals.fitted(z)[:, most_explained],
            np.cos(np.pi * ndtr(index) * WAVES),
            soft_clip(z.values, 4),
            z.scores**2,
        ]
        most = max(int(weights.sum() / ROWS_FOR_A_DIRECTION), 2)
        design = np.hstack(directions, dtype=np.float32)[:, :most]
        design = self._within_strata(standardiser(design)(design)).astype(float)
        variances, axes = principal_axes(design * np.sqrt(len(design) * self._shares)[:, None])
        kept = variances > 1e-6
        self._basis = (design @ axes[:, kept] / np.sqrt(variances[kept])).astype(np.float32)

    def __call__(self, features: np.ndarray) -> np.ndarray:
        variances = self._shares @ (features - self._shares @ features) ** 2
        left = features - self._regressor.fit(features, select=False)(self._z)
        left = self._within_strata(left)
        left -= self._basis @ ((self._basis.T * self._shares) @ left)
        return left * (self._shares @ left**2 > LEAST_LEFT * variances + 1e-10)

    def _within_strata(self, features: np.ndarray) -> np.ndarray:
        for codes in self._strata * (SWEEPS if len(self._strata) > 2 else 1):
            add_up = one_hot(codes, self._shares)
            means = add_up @ features / (add_up.sum(axis=1)[:, None] + np.float32(1e-30))
            features = features - means[codes]
        return features


def _references(
    pool: Pool,
    labels: np.ndarray,
    weights: np.ndarray,
    units: np.ndarray,
    chances: np.ndarray,
    rng: np.random.Generator,
) -> list[Draw]:
    """Ways to draw contrasts under the null. The largest of their p-values counts.

    Drawing the labels anew is right for independent rows, however rare a label or a feature is.
    The rows of a unit share a draw. Flipping the signs of whole units (Cameron, Gelbach and Miller
    2008) is right for any weights and dependence, but only as the units grow many.
    """
    weights, chances = weights.astype(np.float32), chances.astype(np.float32)
    observed = weights * (labels.astype(np.float32) - chances)
    in_both = (np.bincount(units, labels == 0) * np.bincount(units, labels == 1) > 0)[units]

    def uniforms(draws: int) -> np.ndarray:
        return rng.random((draws, units.max() + 1), np.float32).take(units, axis=1)

    def flip(draws: int) -> np.ndarray:
        return np.where(uniforms(draws) < 0.5, observed, -observed)

    def relabel(draws: int) -> np.ndarray:
        drawn = uniforms(draws)
        contrasts = weights * ((drawn < chances) - chances)
        # A unit in both samples, such as a pair, has no one label.
        paired = observed[in_both]
        contrasts[:, in_both] = np.where(drawn[:, in_both] < 0.5, paired, -paired)
        return contrasts

    return [relabel] if pool.exchangeable else [relabel, flip]


def _scaled(kinds: list[Alternatives], contrasts: np.ndarray) -> list[Alternatives]:
    """Scale the features as `fused_p_value` expects, by their spread under these contrasts."""
    contrasts = contrasts / np.sqrt(np.mean(contrasts**2) + 1e-30)
    scaled = []
    for kind in kinds:
        spreads = np.sqrt(np.mean((contrasts @ kind.features) ** 2, axis=0))
        varies = spreads > 1e-6
        features = kind.features / np.where(varies, spreads, np.inf).astype(np.float32)
        scaled.append(replace(kind, features=features, members=kind.members * varies))
    return scaled
