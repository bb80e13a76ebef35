"""The tasks of pairs and of classes: score each held-out x against its own y, and against others.

The critics are stacked twice: as fitted to all the other folds, and to half of those rows. The step
between the two is the last step of a learning curve.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.folds import deal_units
from knndiv._fit.driver import FOLDS, Fitted, Learner, fit_learners, held_out_scores
from knndiv._fit.probe import is_continuous
from knndiv._fit.ratio import MAX_RATIO
from knndiv._fit.stack import Stack, blend_by_fold, logistic_stack, multinomial_stack
from knndiv._information.classifiers import choose_classifiers
from knndiv._information.critics import TARGETS, choose_critics, choose_networks
from knndiv._information.fold import Fold
from knndiv._information.sides import Side, Sides

# These bound the time and the memory.
MAX_TRAINING_ROWS = 20_000
MAX_PAIRS, STACKED_PAIRS = 1_000_000, 50_000
PAIRS, FEWEST_PARTNERS, MOST_PARTNERS = 160_000, 8, 64
CURVE_ROWS = 4000  # on which the half is scored
IDLE_WEIGHT = 0.03  # a critic with less is not fitted to the half
LEAST_NOISE = 0.5  # in rows with a random label, so that no label is ever impossible
# In nats. On mixed columns with less, the networks added under 0.02 in the development tables.
# It is judged on so many rows.
STRONG_DEPENDENCE, LOOKED_AT = 0.4, 1000
# A dependence with this log-likelihood is no chance. The cheap critics found about half of it or
# more in those tables, and none where a category turns its sign.
CLEAR_GAIN, CHEAP_SHARE = 10.0, 0.3
ROW_WORTH = 4  # a row with its candidates tells critics apart about as well as so many of a sample


@dataclass(frozen=True)
class HeldOut:
    """Pointwise mutual information by (row, candidate), from fits that did not see the row.

    If y is discrete the candidates are its classes. If not, they are the y of the rows `right`: the
    row's own, and then those of other units in its fold.
    """

    rows: np.ndarray
    right: np.ndarray
    ratios: np.ndarray
    from_half: np.ndarray  # for the first rows
    of_resamples: np.ndarray | None = None  # like `ratios`, with each row's x drawn anew


@dataclass(frozen=True)
class Pairs:
    """The driver's `Task` for x and y. Its scores are by (row, copy, candidate, variant).

    A fold may number its rows in its own way. It scores the held-out rows in order, and may then
    score a second copy of them, on which nothing is fitted.
    """

    y: Side
    tests: list[np.ndarray]
    right: np.ndarray  # the candidates of those rows
    folds: list[Fold]

    @property
    def rows_to_look_at(self) -> float:
        return ROW_WORTH * len(self.tests[0])

    def fit(self, learner: Learner, fold: int, rng: np.random.Generator) -> tuple[None, np.ndarray]:
        ratios = learner.fit(replace(self.folds[fold], rng=rng).compact())
        if self.y.is_discrete:
            ratios = ratios - ratios.max(axis=1, keepdims=True)
        ratios = np.clip(ratios, -MAX_RATIO, MAX_RATIO).astype(np.float32)
        return None, ratios.reshape(-1, len(self.tests[fold]), *ratios.shape[1:]).swapaxes(0, 1)

    def stack(self, scores: np.ndarray, rows: np.ndarray) -> Stack:
        _, _, candidates, variants = scores.shape
        if self.y.is_discrete:
            some = np.s_[:: len(rows) * candidates // (4 * STACKED_PAIRS) + 1]
            least = LEAST_NOISE / sum(map(len, self.tests))
            scores = np.ascontiguousarray(scores[some, 0])
            return multinomial_stack(scores, self.y.codes[rows[some]], self.y.shares, least)
        pairs = scores[:: len(rows) * candidates // STACKED_PAIRS + 1, 0].reshape(-1, variants)
        is_real = (np.arange(len(pairs)) % candidates == 0).astype(int)
        return logistic_stack(pairs, is_real, np.ones(len(pairs)))


def cross_fit(sides: Sides, rng: np.random.Generator, n_jobs: int) -> HeldOut:
    """Return the held-out pointwise information of x and y. `n_jobs` does not change it."""
    x, y = sides.x, sides.y
    critics = choose_classifiers(x) if y.is_discrete else choose_critics(x, y)
    return stack_critics(critics, *make_tasks(sides, rng), rng, n_jobs)


def stack_critics(
    critics: list[Learner], task: Pairs, halved: Pairs, rng: np.random.Generator, n_jobs: int
) -> HeldOut:
    """Fit and blend the critics, and then those that have a share in the blend to the halves."""
    ratios, used = _blend(task, _fit_with_networks(task, critics, rng, n_jobs))
    from_half, _ = _blend(halved, fit_learners(halved, used, rng, n_jobs, early_look=False))
    of_resamples = ratios[:, 1] if ratios.shape[1] > 1 else None
    return HeldOut(np.hstack(task.tests), task.right, ratios[:, 0], from_half[:, 0], of_resamples)


def _fit_with_networks(
    task: Pairs, critics: list[Learner], rng: np.random.Generator, n_jobs: int
) -> list[Fitted[Learner]]:
    """The networks are slow, also to compile.

    So mixed columns get them only for a dependence that is strong, or that the cheap critics miss.
    """
    x, y, rows = task.folds[0].x, task.folds[0].y, task.tests[0]
    networks = choose_networks(x, y)
    if is_continuous(x.values) or (not y.is_discrete and y.values.shape[1] > TARGETS):
        return fit_learners(task, networks + critics, rng, n_jobs)
    kept = fit_learners(task, critics, rng, n_jobs)
    rows = rows[:LOOKED_AT]

    def gain(fitted: list[Fitted[Learner]]) -> float:
        scores = np.concatenate([each.scores[0][:LOOKED_AT] for each in fitted], axis=-1)
        return task.stack(scores, rows).gain

    found, cheap = gain(kept), [each for each in kept if not each.learner.costly]
    if found > STRONG_DEPENDENCE * len(rows) or (
        found > CLEAR_GAIN and gain(cheap) < CHEAP_SHARE * found
    ):
        return kept + fit_learners(task, networks, rng, n_jobs, beside=kept)
    return kept


def _blend(task: Pairs, fitted: list[Fitted[Learner]]) -> tuple[np.ndarray, list[Learner]]:
    """The blend by (row, copy, candidate), and the critics that have a share in it."""
    scores, rows = held_out_scores(fitted), np.hstack(task.tests)
    owners = np.repeat(np.arange(len(fitted)), [each.scores[0].shape[-1] for each in fitted])
    # A variant that found nothing is 0 throughout, and would only cost time.
    is_active = scores.any(axis=(0, 1, 2)) | (owners == 0)
    folds = np.repeat(np.arange(len(task.tests)), list(map(len, task.tests)))
    if len(task.tests) == 1:
        folds = np.arange(len(rows)) % 2
    ratios, weights = blend_by_fold(task.stack, scores[..., is_active], rows, folds)
    totals = np.bincount(owners[is_active], weights)
    used = np.flatnonzero(totals >= min(IDLE_WEIGHT, totals.max()))
    return ratios, [replace(fitted[each].learner, follows=None) for each in used]


def make_tasks(sides: Sides, rng: np.random.Generator) -> tuple[Pairs, Pairs]:
    """The task, and its first folds with half of their training rows."""
    y, units = sides.y, sides.units
    classes = y.codes[np.unique(units, return_index=True)[1]] * y.is_discrete
    # More folds would not give a critic more rows than it can take.
    enough = max(math.ceil(len(units) / max(len(units) - MAX_TRAINING_ROWS, 1)), 2)
    dealt = deal_units(units, classes, min(FOLDS, enough, len(classes) // 2), rng)
    partners = int(np.clip(PAIRS // len(units), FEWEST_PARTNERS, MOST_PARTNERS))
    if sides.given is not None:
        partners //= 2  # since resamples double the rows to be scored
    partners = min(partners, np.bincount(dealt).min() - 1)
    examples = np.unique(y.codes, return_index=True)[1]
    most = MAX_PAIRS // max(len(examples) * y.is_discrete, FEWEST_PARTNERS)
    shuffled, folds = rng.permutation(len(units)), []
    for fold in range(dealt.max() + 1):
        inside = dealt[shuffled] == fold
        test = shuffled[inside][: math.ceil(inside.sum() * most / len(units))]
        if y.is_discrete:
            right = np.tile(examples, (len(test), 1))
        else:
            right = _partners(test, dealt, units, partners, rng)
        folds.append(Fold(sides.x, y, shuffled[~inside][:MAX_TRAINING_ROWS], test, right, rng))
    task = Pairs(y, [fold.left for fold in folds], np.vstack([fold.right for fold in folds]), folds)
    count = math.ceil(CURVE_ROWS / len(task.tests[0]))
    halves = [_halved(fold, units) for fold in folds[:count]]
    return task, replace(task, tests=task.tests[:count], folds=halves)


def _halved(fold: Fold, units: np.ndarray) -> Fold:
    """With half of the training rows, in whole units as far as may be."""
    turns = fold.rng.permutation(units.max() + 1)[units[fold.train]]
    kept = np.argsort(turns, kind="stable")[: max(len(turns) // 2, 2)]
    return replace(fold, train=fold.train[np.sort(kept)])


def _partners(
    test: np.ndarray, folds: np.ndarray, units: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Each row itself, and then random rows of its fold from other units."""
    fold = np.flatnonzero(folds == folds[test[0]])
    start, end = (np.searchsorted(units[fold], units[test], side) for side in ("left", "right"))
    steps = rng.integers((len(fold) - end + start)[:, None], size=(len(test), count))
    return np.column_stack([test, fold[(end[:, None] + steps) % len(fold)]])
