"""Which way a relation changed, as in "for the same distance, air time is shorter in July".

The fit says which columns matter. This only looks for a plain way to describe them: a leading
column is compared within strata of each likely partner, and of a formula of several.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np
from scipy.stats import rankdata

from knndiv._data.dataset import Column
from knndiv._explain.rows import Rows
from knndiv._explain.strata import Contrast, Stratified, stratify

MOST_RELATIONS = 2
MOST_LEVELS = 4  # of a category, whose shares are tried as the outcome
LEAST_ROWS = 30
# The strata must show so much more than the column does alone: by a factor, and by a number of
# standard deviations of chance that allows for the few dozen pairs that are tried.
LEAST_FACTOR, CLEAR_Z = 1.3, 4.0
# What is simpler to say or to draw is preferred, unless it shows less than this share.
GOOD_ENOUGH = 0.6
# A term stays in a formula if the residual variance is so much greater without it.
USEFUL_TERM = 1.2
CHANGED_CORRELATION = 0.2
LEAST_EXPLAINED = 0.15  # of the variance; with less, "for the same x" adds nothing
MOST_WITH_GAPS, MOST_GAP_PARTNERS = 4, 30  # these bound the cost
CLEAR_GAP_STRENGTH = 33  # a χ² on 16 strata exceeds its mean by so much 1 time in 30,000
MINOR_LOSS = 1 / 3  # of the greatest, below which a column's relation is not told


@dataclass(frozen=True)
class Change:
    """In some strata the second sample's outcome is higher or lower, or more or less spread."""

    aspect: Literal["level", "spread"]
    strata: slice | None  # None for all of them
    is_greater: bool
    shift: float  # of the level, in the outcome's units


@dataclass(frozen=True)
class Relation:
    """How `outcome` differs among rows alike in `predictor`. Arrays are by the dataset's rows."""

    outcome: Column
    level: float | None  # if given, what changes is how often the outcome is this; NaN for a gap
    predictor: Column  # one of `partners`, or the value that a formula of all of them expects
    partners: tuple[Column, ...]
    strata: np.ndarray  # −1 for a row that lacks either value
    residuals: np.ndarray  # the outcome less what is usual for the predictor
    evidence: np.ndarray  # by stratum, the size of the z of its level
    changes: tuple[Change, ...]
    correlations: tuple[float, float] | None  # Spearman's in each sample, if they differ much
    strength: float  # a χ², less what chance and the outcome alone give
    explained: float  # the share of the outcome's variance that the predictor accounts for

    @property
    def values(self) -> np.ndarray:
        """The outcome as a number."""
        return _outcome_values(self.outcome, self.level)


def find_relations(
    outcomes: list[tuple[Column, float]], partners: list[Column], rows: Rows
) -> list[Relation]:
    """The plainest changed relations. `outcomes` has the leading columns, each with its loss."""
    labels, weights = _by_dataset_row(rows)
    found = []
    for outcome, loss in outcomes:
        others = [each for each in partners if each.name != outcome.name]
        if loss < MINOR_LOSS * max(each for _, each in outcomes):
            continue
        if relation := _best_relation(outcome, others, labels, weights):
            # A relation reads best with the column that the others account for as its outcome:
            # a total is price times quantity, though the price is also total over quantity.
            merit = loss * relation.strength * (0.1 + relation.explained)
            found.append((merit * (1 if _rises_with_all(relation) else GOOD_ENOUGH), relation))
    relations: list[Relation] = []
    told: set[str] = set()
    for _, relation in sorted(found, key=lambda each: -each[0]):
        if relation.outcome.name not in told:
            relations.append(relation)
            told |= {each.name for each in (relation.outcome, *relation.partners)}
    return relations[:MOST_RELATIONS]


def find_gap_relation(outcomes: list[Column], partners: list[Column], rows: Rows) -> list[Relation]:
    """The plainest change in which rows have a column's gaps, if any stands clear of chance."""
    labels, weights = _by_dataset_row(rows)
    gaps = {each.name: np.count_nonzero(np.isnan(each.values)) for each in outcomes}
    with_gaps = [each for each in outcomes if gaps[each.name] >= LEAST_ROWS]
    found = [
        relation
        for outcome in sorted(with_gaps, key=lambda each: -gaps[each.name])[:MOST_WITH_GAPS]
        for partner in partners[:MOST_GAP_PARTNERS]
        if partner is not outcome
        and (relation := _relate(outcome, math.nan, partner, (partner,), labels, weights))
        and relation.strength > CLEAR_GAP_STRENGTH
    ]
    return sorted(found, key=lambda each: -each.strength)[:1]


def _by_dataset_row(rows: Rows) -> tuple[np.ndarray, np.ndarray]:
    """The labels and the weights. Copies share the weight of their one row."""
    places = rows.pool.places
    return rows.labels[places], (rows.weights / np.bincount(places))[places]


def _rises_with_all(relation: Relation) -> bool:
    """Whether the formula, if there is one, has no partner that counts against the outcome."""
    if len(relation.partners) == 1:
        return True
    known = relation.strata >= 0
    x = np.column_stack([rankdata(each.values[known]) for each in relation.partners])
    y = rankdata(relation.predictor.values[known])
    return bool(np.linalg.lstsq(x - x.mean(axis=0), y - y.mean())[0].min() > 0)


def _best_relation(
    outcome: Column, others: list[Column], labels: np.ndarray, weights: np.ndarray
) -> Relation | None:
    predictors: list[tuple[Column, tuple[Column, ...]]] = [(each, (each,)) for each in others]
    candidates = []
    for level in _levels_to_try(outcome, weights):
        formulas = _formulas(outcome, others) if level is None else ()
        for predictor, partners in *predictors, *formulas:
            if relation := _relate(outcome, level, predictor, partners, labels, weights):
                candidates.append(relation)
    if not candidates:
        return None

    def merit(relation: Relation) -> float:
        is_simplest = len(relation.partners) == 1 and (
            relation.predictor.kind != "category" or len(relation.evidence) <= 12
        )
        return relation.strength * (1 if is_simplest else GOOD_ENOUGH)

    return max(candidates, key=merit)


def _levels_to_try(outcome: Column, weights: np.ndarray) -> list[float | None]:
    """None for the value itself, then the levels whose shares may have changed."""
    present = ~np.isnan(outcome.values)
    distinct, codes = np.unique(outcome.values[present], return_inverse=True)
    levels: list[float | None]
    if len(distinct) <= 2:
        levels = distinct[1:].tolist()
    elif outcome.kind == "category":
        masses = np.bincount(codes, weights[present])
        levels = distinct[np.argsort(-masses, kind="stable")[:MOST_LEVELS]].tolist()
    else:
        levels = [None]
    return levels if present.all() else [*levels, math.nan]


def _outcome_values(outcome: Column, level: float | None) -> np.ndarray:
    if level is None:
        return outcome.values
    return (np.isnan(outcome.values) if math.isnan(level) else outcome.values == level) * 1.0


def _formulas(outcome: Column, others: list[Column]) -> Iterator[tuple[Column, tuple[Column, ...]]]:
    """What a sum of several numbers, and a product of their powers, expect the outcome to be."""
    numbers = [each for each in others if each.kind != "category"]
    numbers = [each for each in numbers if np.isfinite(each.values).mean() > 0.8]
    if len(numbers) < 2:
        return
    table = np.column_stack([each.values for each in (outcome, *numbers)])
    complete = np.isfinite(table).all(axis=1)
    if complete.sum() < LEAST_ROWS:
        return
    table = table[complete]
    is_positive = table.min(axis=0) > 0
    for in_logs in (False, True) if is_positive[0] else (False,):
        scaled = np.log(table, out=table.copy(), where=is_positive & in_logs)
        fitted, used = _least_squares(scaled[:, 0], scaled[:, 1:])
        if len(used) > 1:
            expected = np.full(len(complete), np.nan)
            if in_logs:
                fitted = np.exp(np.minimum(fitted, scaled[:, 0].max()))
            expected[complete] = fitted
            predictor = Column("expected", outcome.kind, expected, offset=outcome.offset)
            yield predictor, tuple(numbers[j] for j in used)


def _least_squares(y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, list[int]]:
    """The fitted values, and the columns of `x` that backward elimination keeps."""
    (y, centre, scale), x = _standardise(y), np.column_stack([_standardise(c)[0] for c in x.T])

    def fit(used: list[int]) -> np.ndarray:
        return x[:, used] @ np.linalg.lstsq(x[:, used], y)[0]

    def error(used: list[int]) -> float:
        return float(np.mean((y - fit(used)) ** 2)) + 1e-12

    used = list(range(x.shape[1]))
    while len(used) > 1:
        fewer = min(map(list, combinations(used, len(used) - 1)), key=error)
        if error(fewer) > USEFUL_TERM * error(used):
            break
        used = fewer
    return centre + scale * fit(used), used


def _standardise(values: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The values with mean 0 and variance 1, then the old mean and standard deviation."""
    size = abs(values).max() or 1.0  # divided out first, so that no square overflows
    small = values / size
    centre, spread = small.mean(), small.std() or 1.0
    return (small - centre) / spread, float(size * centre), float(size * spread)


def _relate(
    outcome: Column,
    level: float | None,
    predictor: Column,
    partners: tuple[Column, ...],
    labels: np.ndarray,
    weights: np.ndarray,
) -> Relation | None:
    """The relation, if the strata show clearly more than the outcome does on its own."""
    values = _outcome_values(outcome, level)
    strata = np.where(np.isfinite(values), stratify(predictor, weights), -1)
    kept = strata >= 0
    labels, weights = labels[kept], weights[kept]
    if np.bincount(labels, weights, minlength=2).min() < LEAST_ROWS / 2:
        return None
    (y, _, scale), x = _standardise(values[kept]), _standardise(predictor.values[kept])[0]
    within = Stratified(y, x, strata[kept], labels, weights)
    overall = Stratified(y, np.zeros(len(y)), np.zeros(len(y), int), labels, weights)

    # A share has no spread apart from its level.
    aspects = 2 if level is None else 1
    shown, shown_alone = within.level.excess, overall.level.excess
    if level is None:
        shown += within.spread.excess
        shown_alone += overall.spread.excess
    chance = math.sqrt(2 * aspects * max(int(np.count_nonzero(within.sizes)), 8))
    if shown < LEAST_FACTOR * max(shown_alone, 0) + CLEAR_Z * chance:
        return None
    is_ordered = predictor.kind != "category"
    is_spread = level is None and within.spread.excess > within.level.excess
    changes = tuple(
        Change(
            aspect="spread" if is_spread else "level",
            strata=place,
            is_greater=z > 0,
            shift=scale * within.shift(place or slice(None)),
        )
        for place, z in _places(within.spread if is_spread else within.level, is_ordered)
    )
    explained = max(1 - float(np.mean(within.residuals**2)), 0)
    if changes[0].strata is None and explained < LEAST_EXPLAINED and shown < 2 * shown_alone:
        return None
    residuals = np.full(len(values), np.nan)
    residuals[kept] = scale * within.residuals
    has_correlation = level is None and is_ordered and len(partners) == 1
    return Relation(
        outcome,
        level,
        predictor,
        partners,
        strata,
        residuals,
        evidence=abs(within.level.z),
        changes=changes,
        correlations=_correlations(x, y, labels, weights) if has_correlation else None,
        strength=shown - max(shown_alone, 0),
        explained=explained,
    )


def _places(contrast: Contrast, is_ordered: bool) -> list[tuple[slice | None, float]]:
    """Where the contrast is plainest, and where it clearly runs the other way, each with its z.

    A place is a run of ordered strata, or one level, or None for everywhere.
    """
    count = len(contrast.z)
    if is_ordered:
        runs = [slice(first, last) for first, last in combinations(range(count + 1), 2)]
    else:
        runs = [slice(first, first + 1) for first in range(count)]
    scored = [(run, contrast.pooled_z(run)) for run in runs]
    best, best_z = max(scored, key=lambda each: abs(each[1]))
    opposite, opposite_z = min(scored, key=lambda each: each[1] * best_z)
    is_opposed = opposite_z * best_z < 0 and abs(opposite_z) > max(CLEAR_Z, abs(best_z) / 3)
    if is_opposed:
        return [(best, best_z), (opposite, opposite_z)]
    everywhere_z = contrast.pooled_z(slice(None))
    if everywhere_z**2 > GOOD_ENOUGH * best_z**2:
        return [(None, everywhere_z)]
    return [(best, best_z)]


def _correlations(
    x: np.ndarray, y: np.ndarray, labels: np.ndarray, weights: np.ndarray
) -> tuple[float, float] | None:
    found = []
    for own in labels == 0, labels == 1:
        covariance = np.cov(rankdata(x[own]), rankdata(y[own]), aweights=weights[own])
        found.append(float(covariance[0, 1] / (np.sqrt(covariance.diagonal().prod()) or 1)))
    first, second = found
    return (first, second) if abs(first - second) > CHANGED_CORRELATION else None
