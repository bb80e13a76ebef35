"""Score each held-out x against its own y and against others, and stack the critics.

The stack is fitted twice: with critics that saw all the other folds, and with critics that saw half
of those rows. The step between the two is the last step of a learning curve.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from knndiv._classifier.crossfit import FOLDS, MAX_RATIO
from knndiv._information.classifiers import choose_classifiers
from knndiv._information.critics import choose_critics
from knndiv._information.sides import Side, Sides
from knndiv._information.stacking import stack_classes, stack_pairs
from knndiv._information.task import Critic, PairTask
from knndiv._threads import map_in_threads

# These bound the time and the memory.
MAX_TRAINING_ROWS = 20_000
MAX_PAIRS = 1_000_000
PAIRS, FEWEST_PARTNERS, MOST_PARTNERS = 160_000, 8, 64
IDLE_WEIGHT = 0.03  # a critic with less is not fitted again
# A first fold of this size can tell which critics are idle. On the development problems that saves
# a fifth of the time, and costs under 0.001 in information or in error.
PILOT_ROWS = 600
CURVE_ROWS = 4000  # on which the half is scored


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
    of_twins: np.ndarray | None = None  # like `ratios`, with each row's x drawn anew


@dataclass(frozen=True)
class Folds:
    """What there is to fit, and which rows of the sides it is scored on.

    A task may number its rows in its own way. It scores the fold's rows in order, and may then
    score a twin of each, on which nothing is fitted.
    """

    y: Side
    tests: list[np.ndarray]  # the held-out rows of each fold
    right: np.ndarray  # their candidates
    full: list[PairTask]  # one for each fold
    halves: list[PairTask]  # for the first folds, with half of the training rows


def cross_fit(sides: Sides, rng: np.random.Generator, n_jobs: int) -> HeldOut:
    """Of x and y. `n_jobs` does not change the result."""
    x, y = sides.x, sides.y
    critics = choose_classifiers(x) if y.is_discrete else choose_critics(x, y)
    return stack_critics(critics, make_folds(sides, rng), rng, n_jobs)


def make_folds(sides: Sides, rng: np.random.Generator) -> Folds:
    tasks = _tasks(sides, rng)
    count = max(2, math.ceil(CURVE_ROWS / len(tasks[0].left)))
    return Folds(
        y=sides.y,
        tests=[task.left for task in tasks],
        right=np.vstack([task.right for task in tasks]),
        full=tasks,
        halves=[_halved(task, sides.units) for task in tasks[:count]],
    )


def stack_critics(
    critics: list[Critic],
    folds: Folds,
    rng: np.random.Generator,
    n_jobs: int,
    base: HeldOut | None = None,
) -> HeldOut:
    """Fit the critics to each fold, and blend them.

    `base` is an earlier fit to the same folds. It joins the blend, which thus loses little to it.
    """
    tests = folds.tests
    copies = len(folds.full[0].left) // len(tests[0])  # two if there are twins

    def score(job: tuple[Critic, PairTask]) -> np.ndarray:
        """By (copy, row, candidate, variant)."""
        critic, task = job
        ratios = critic(task.compact())
        if folds.y.is_discrete:
            ratios = ratios - ratios.max(axis=1, keepdims=True)
        ratios = np.clip(ratios, -MAX_RATIO, MAX_RATIO).astype(np.float32)
        return ratios.reshape(copies, -1, *ratios.shape[1:])

    def fit(critics: list[Critic], tasks: list[PairTask]) -> dict[Critic, np.ndarray]:
        jobs = [(each, replace(task, rng=rng.spawn(1)[0])) for each in critics for task in tasks]
        scores = map_in_threads(score, jobs, n_jobs)
        count = len(tasks)
        return {c: np.hstack(scores[i * count : (i + 1) * count]) for i, c in enumerate(critics)}

    known, known_from_half = (None, None) if base is None else (base.ratios, base.from_half)
    first = fit(critics, folds.full[:1])
    if len(tests[0]) >= PILOT_ROWS:
        _, critics = _blend(first, np.array_split(tests[0], 2), folds.y, known)
    rest = fit(critics, folds.full[1:])
    scores = {critic: np.hstack([first[critic], rest[critic]]) for critic in critics}
    ratios, used = _blend(scores, tests, folds.y, known)
    of_halves = fit(used, folds.halves)
    from_half, _ = _blend(of_halves, tests[: len(folds.halves)], folds.y, known_from_half)
    of_twins = ratios[1] if copies > 1 else None
    return HeldOut(np.hstack(tests), folds.right, ratios[0], from_half[0], of_twins)


def _blend(
    scores: dict[Critic, np.ndarray], parts: list[np.ndarray], y: Side, known: np.ndarray | None
) -> tuple[np.ndarray, list[Critic]]:
    """The blend by (copy, row, candidate), and the critics that have a share in it.

    The rows are those of `parts`, each of which takes its weights from the others. `known` holds
    the ratios of one more critic, for these rows first.
    """
    features = np.concatenate(list(scores.values()), axis=3)
    copies, rows, candidates, variants = features.shape
    if known is not None:
        extra = np.broadcast_to(known[:rows, :, None], (copies, rows, candidates, 1))
        features = np.concatenate([features, extra], axis=3, dtype=np.float32)
    # A variant that found nothing is 0 throughout, and would only cost time.
    is_active = np.asarray(features.any(axis=(0, 1, 2)))
    is_active[0] = True
    features = features[..., is_active].reshape(copies * rows, candidates, -1)
    folds = np.tile(np.repeat(np.arange(len(parts)), list(map(len, parts))), copies)
    is_observed = np.arange(copies * rows) < rows
    if y.is_discrete:
        labels = np.tile(y.codes[np.hstack(parts)], copies)
        blend, weights = stack_classes(features, folds, is_observed, labels, y.shares)
    else:
        blend, weights = stack_pairs(features, folds, is_observed)

    starts = np.cumsum([0] + [each.shape[3] for each in scores.values()])[:-1]
    of_all = np.zeros(len(is_active))
    of_all[is_active] = weights
    totals = np.add.reduceat(of_all[:variants], starts)
    least = min(IDLE_WEIGHT, totals.max())
    used = [critic for critic, total in zip(scores, totals, strict=True) if total >= least]
    return blend.reshape(copies, rows, candidates), used


def _tasks(sides: Sides, rng: np.random.Generator) -> list[PairTask]:
    """One for each fold."""
    y, units, folds = sides.y, sides.units, _deal(sides, rng)
    partners = int(np.clip(PAIRS // len(units), FEWEST_PARTNERS, MOST_PARTNERS))
    if sides.given is not None:
        partners //= 2  # since twins double the rows to be scored
    partners = min(partners, np.bincount(folds).min() - 1)
    examples = np.unique(y.codes, return_index=True)[1]
    most = MAX_PAIRS // max(len(examples) * y.is_discrete, FEWEST_PARTNERS)
    shuffled, tasks = rng.permutation(len(units)), []
    for fold in range(folds.max() + 1):
        inside = folds[shuffled] == fold
        test = shuffled[inside][: math.ceil(inside.sum() * most / len(units))]
        if y.is_discrete:
            right = np.tile(examples, (len(test), 1))
        else:
            right = _partners(test, folds, units, partners, rng)
        tasks.append(PairTask(sides.x, y, shuffled[~inside][:MAX_TRAINING_ROWS], test, right, rng))
    return tasks


def _halved(task: PairTask, units: np.ndarray) -> PairTask:
    """With half of the training rows, in whole units as far as may be."""
    turns = task.rng.permutation(units.max() + 1)[units[task.train]]
    kept = np.argsort(turns, kind="stable")[: max(len(turns) // 2, 2)]
    return replace(task, train=task.train[np.sort(kept)])


def _deal(sides: Sides, rng: np.random.Generator) -> np.ndarray:
    """A fold for each row. Units stay whole, and are spread evenly by class and by size."""
    sizes, first = np.bincount(sides.units), np.unique(sides.units, return_index=True)[1]
    classes = sides.y.codes[first] * sides.y.is_discrete
    order = np.lexsort((rng.random(len(sizes)), sizes, classes))
    return (np.argsort(order) % min(FOLDS, len(sizes) // 2))[sides.units]


def _partners(
    test: np.ndarray, folds: np.ndarray, units: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Each row itself, and then random rows of its fold from other units."""
    fold = np.flatnonzero(folds == folds[test[0]])
    start, end = (np.searchsorted(units[fold], units[test], side) for side in ("left", "right"))
    steps = rng.integers((len(fold) - end + start)[:, None], size=(len(test), count))
    return np.column_stack([test, fold[(end[:, None] + steps) % len(fold)]])
