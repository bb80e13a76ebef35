"""Tell values that were drawn more than once (atoms) from copies of a single observation.

The draws of an atom must be spread over the folds, or no model could learn its probability. Copies
must stay in one fold, or a model would be tested on rows that it was trained on.
"""

from collections.abc import Iterable, Sequence
from functools import cache, reduce

import numpy as np

from knndiv._data.dataset import Column
from knndiv._data.ordering import scramble
from knndiv._data.schema.recording import has_few_digits
from knndiv._messages import Remark

# Set by simulation, on counts, rounded values, resampled rows and files stacked on themselves.
ROWS_TO_PROVE_A_COMMON_FACTOR = 50
FREQUENT_COUNT = 10
FREQUENT_SHARE = 0.05
CHANCE_SHARE = 0.2  # of the ties, that chance must explain for all to be put down to it
SHARED_ATOMS = 5  # so many frequent rows in both samples show that the data are discrete
WARNING_SHARE = 0.05
_MOST_SHARED = 0.25  # of the other samples' rows, among a sample's repeats, if those are copies
FEW_VALUES = 12  # a column of no more is an answer on a scale
MANY_VALUES = 50  # a column of so many is continuous, even if it is rounded
FEWEST_RESAMPLED = 5  # fewer frequent rows are point masses, such as imputed means
MANY_RESAMPLED = 20
# What a column adds to the fineness of a row: a number of many digits, a rounded number of many
# values, one of few, or an answer. So a dozen answers are as fine as one continuous number.
FINE, ROUNDED, COARSE, ANSWER = 12, 8, 4, 1
WIDEST_ANSWER = 3  # columns that may change with one answer
MOST_COMPARED = 1000  # distinct rows that are compared pair by pair; bounds the cost


def classify_repeats(
    counts: np.ndarray, columns: Sequence[Column] = (), distinct: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray, tuple[Remark, ...]]:
    """From counts by (sample, distinct row), return the draws, which rows are atoms, warnings.

    `distinct` says which of those rows each row of `columns` is.
    """
    draws = np.stack([_without_common_factor(sample) for sample in counts])
    is_atom = _is_frequent(draws)
    if _ties_cross_the_samples(draws[:, ~is_atom]) or np.count_nonzero(
        is_atom & draws.all(axis=0)
    ) >= max(SHARED_ATOMS, len(is_atom) / 20):
        is_atom[:] = True
    total = draws.sum(axis=0)
    if distinct is not None and (total[~is_atom] > 1).any():
        first = np.unique(distinct, return_index=True)[1]
        is_atom |= _chance_explains_ties(columns, first, total, ~is_atom)
    if distinct is not None and is_atom.any():
        is_atom &= ~resampled_rows(columns, distinct, counts)

    warnings = []
    observations = np.where(is_atom, draws, draws > 0).sum(axis=1)
    if (observations < (1 - WARNING_SHARE) * counts.sum(axis=1)).any():
        warnings.append(Remark("repeated_rows"))
    shared = np.count_nonzero(draws.all(axis=0) & ~is_atom)
    if shared > WARNING_SHARE * observations.min():
        warnings.append(Remark("shared_rows", count=shared))
    return draws, is_atom, tuple(warnings)


def resampled_rows(
    columns: Sequence[Column], distinct: np.ndarray, counts: Iterable[np.ndarray]
) -> np.ndarray:
    """Which distinct rows are copies, however often they repeat, as in an oversampled class.

    Chance does not repeat a row of continuous columns, or of many discrete ones. Repeated rows are
    taken for resampled ones if they are that fine, make up most of a sample, and recur in no other.
    `distinct` says which distinct row each row of `columns` is, and `counts` how often each sample
    has each.
    """
    total = np.bincount(distinct)
    first = cache(lambda: np.unique(distinct, return_index=True)[1])
    fineness = cache(lambda: reduce(np.add, (_fineness(column, first()) for column in columns)))
    is_resampled = np.zeros(len(total), bool)
    for own in counts:
        rows = np.flatnonzero(own)
        draws, is_suspect = own[rows], (own[rows] > 1) & (total[rows] - own[rows] <= 1)
        # A small other sample cannot have many of these values, but it may have little else.
        shared = (total - own)[own > 1].sum()
        if not _are_most(is_suspect, draws) or shared > _MOST_SHARED * (total - own).sum():
            continue
        # One rounded number is evidence enough in many rows. In a few, it may be a price or a dose.
        is_fine = fineness()[rows] >= (ROUNDED if is_suspect.sum() >= MANY_RESAMPLED else FINE)
        if not _are_most(is_suspect & is_fine, draws):
            continue
        if not _chance_explains_ties(columns, first()[rows], draws, is_suspect):
            is_resampled[rows[is_suspect]] = True
    return is_resampled


def _are_most(which: np.ndarray, counts: np.ndarray) -> bool:
    return bool(which.sum() >= FEWEST_RESAMPLED and 2 * counts[which].sum() >= counts.sum())


def _fineness(column: Column, first: np.ndarray) -> np.ndarray:
    """For each distinct row, how much this column does to make it one of a kind."""
    values = column.values[first]
    count = len(np.unique(values))
    if column.kind == "category" or count <= FEW_VALUES:
        return np.full(len(values), ANSWER if count > 1 else 0)
    is_short = ~np.isfinite(values) | has_few_digits(values) | (values == np.floor(values))
    return np.where(is_short, ROUNDED if count >= MANY_VALUES else COARSE, FINE)


def _without_common_factor(counts: np.ndarray) -> np.ndarray:
    """Undo the repetition of a whole sample: chance does not make many counts all even."""
    if np.count_nonzero(counts) < ROWS_TO_PROVE_A_COMMON_FACTOR:
        return counts
    return counts // np.gcd.reduce(counts)


def _is_frequent(draws: np.ndarray) -> np.ndarray:
    """Rows that are too common to be accidental copies."""
    total = draws.sum(axis=0)
    least = np.maximum(FREQUENT_SHARE * draws.sum(axis=1, keepdims=True), FREQUENT_COUNT / 2)
    stands_out = draws.all(axis=0) | (total >= FREQUENT_COUNT * np.median(total))
    return (draws >= least).any(axis=0) | ((total >= FREQUENT_COUNT) & stands_out)


def _ties_cross_the_samples(draws: np.ndarray) -> bool:
    """Whether rows coincide between the samples about as often as they do within them.

    For independent draws the ratio below estimates the cosine between the two probability
    vectors. Copying within a sample sends it to 0, and sharing rows sends it far above 1.
    """
    within = np.sqrt(np.prod((draws * (draws - 1.0)).sum(axis=1)))
    between = draws[0] @ draws[1]
    return bool(CHANCE_SHARE * within < between < 1.5 * within)


def _chance_explains_ties(
    columns: Sequence[Column], first: np.ndarray, total: np.ndarray, in_doubt: np.ndarray
) -> bool:
    """Whether separate draws of these columns would tie about as often as the rows in doubt do.

    Each distinct row has its `first` place in the columns, and its `total` count.
    """
    ties = (total * (total - 1.0))[in_doubt].sum()
    enough = CHANCE_SHARE * ties
    return _independent_columns_tie(columns, first, total, in_doubt, enough) or _near_ties_abound(
        columns, first, total, in_doubt, enough
    )


def _near_ties_abound(
    columns: Sequence[Column],
    first: np.ndarray,
    total: np.ndarray,
    in_doubt: np.ndarray,
    enough: float,
) -> bool:
    """Whether so many rows differ in just one answer that `enough` pairs must differ in none.

    Answers that go together, as a party's votes do, tie far more often than independent ones.
    Count the pairs of rows that differ in one answer, f1, and in two, f2. Then f1²/2f2 estimates
    the pairs that differ in none, as in Chao's (1987) bound. Copying adds ties, but no near ties.
    """
    kept, total = _thin(total)
    first, is_doubted = first[kept], in_doubt[kept]
    far = np.uint8(2 * WIDEST_ANSWER + 1)
    differences = np.zeros((len(first), len(first)), np.uint8)
    for column in columns:
        codes = np.unique(column.values[first], return_inverse=True)[1].astype(np.uint16)
        # Rows that differ in a finer column are not near at all.
        is_answer = codes.max() < FEW_VALUES and len(np.unique(column.values)) <= FEW_VALUES
        step = np.uint8(1) if is_answer else far
        differences = np.minimum(differences + step * (codes[:, None] != codes), far)
        if np.count_nonzero(differences < far) == len(first):
            return False
    pairs = np.bincount(differences.ravel(), np.outer(total * is_doubted, total).ravel(), far)
    # An answer may be spread over several columns, as indicators are.
    return any(
        pairs[width] ** 2 > enough * 2 * max(pairs[2 * width], pairs[width])
        for width in range(1, WIDEST_ANSWER + 1)
    )


def _thin(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """At most MOST_COMPARED rows, with counts that stand for all. Frequent rows are always kept.

    This is the priority sampling of Duffield, Lund and Thorup (2007).
    """
    if len(counts) <= MOST_COMPARED:
        return np.arange(len(counts)), counts.astype(float)
    priorities = counts / (scramble(np.arange(len(counts))) / 2.0**64)
    *kept, first_dropped = np.argsort(-priorities)[: MOST_COMPARED + 1]
    return np.array(kept), np.maximum(counts[kept], priorities[first_dropped])


def _independent_columns_tie(
    columns: Sequence[Column],
    first: np.ndarray,
    total: np.ndarray,
    in_doubt: np.ndarray,
    enough: float,
) -> bool:
    """Whether independent columns of so few values would make `enough` pairs of rows tie."""
    expected = total * (total.sum() - 1.0) * in_doubt
    for column in columns:
        expected *= _chance_of_value(column, first, total)
        if expected.sum() < enough:
            return False
    return True


def _chance_of_value(column: Column, first: np.ndarray, total: np.ndarray) -> np.ndarray:
    """For each distinct row, the chance that a new row has its value, whatever was copied."""
    values, codes = np.unique(column.values[first], return_inverse=True)
    counts = np.bincount(codes, total)
    if column.kind == "category" or len(values) == 1:
        return ((counts - 1) / (total.sum() - 1))[codes]
    in_other_rows = (counts[codes] - total) / total.sum()
    # Counts and rounded values lie on a grid, and a point is about as likely as those beside it.
    with np.errstate(all="ignore"):
        steps = np.nan_to_num(np.diff(values), nan=np.inf, posinf=np.inf)
        adjacent = np.abs(steps / np.quantile(steps, 0.1, method="lower") - 1) < 1e-3
    beside = np.append(counts[1:] * adjacent, 0) + np.append(0, counts[:-1] * adjacent)
    return np.maximum(in_other_rows, beside[codes] / 2 / total.sum())
