"""What x tells about y beyond the given columns z: I(x; y | z) = I(x, z; y) − I(z; y).

Both terms are cross-fitted on the same folds and pairs, so most of their noise cancels. Their
misfit would not: where the critics learn z poorly, x could stand in for it and seem to add
something. So each fold first regresses x and y on z, which serves four ends.

- The fitted values sum up z for the critics of both terms.
- The residuals of x show what is new in it.
- A y that z mostly explains is replaced by its residuals. That leaves the difference as it is,
  and makes both terms small.
- Each held-out row gets a conditional resample, with the same y and z, whose x is drawn anew given
  z. If x adds nothing, the critics can do no better on the row than on its resample. This is the
  conditional randomisation of Candès, Fan, Janson and Lv (2018).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from knndiv._data.scaling import column_scores, soft_clip
from knndiv._fit.driver import Learner
from knndiv._fit.transforms.whiten import principal_axes
from knndiv._information import classifiers, critics
from knndiv._information.fold import Fold, Smoother, broad, standardised
from knndiv._information.misfit import shared_pattern, smoothness
from knndiv._information.sides import FINE_SHARE, LIMIT, Side, Sides, joint_codes
from knndiv._information.tasks import HeldOut, Pairs, make_tasks, stack_critics
from knndiv._threads import map_in_threads
from knndiv.neighbours._few import nearest_in_any_tie_order

# Set on the tasks of the study `information`, with other seeds than it reports.
MOSTLY_EXPLAINED = 0.6  # the share of a column's variance
VARYING_SPREAD = 0.25  # the standard deviation of a fitted log spread
CLEARLY_LESS = 0.9  # normal scores are regressed if they leave this share of what the values leave
LEVEL_AXES, SPREAD_AXES = 3, 1  # of the fitted values of a side, that sum up z
NOTABLE_VARIANCE = 0.005  # of such an axis
LEAST_SIZE = 0.2  # is added to the size of a residual before its log, in mean sizes
DONORS = 3  # the nearest training rows, one of which gives a resample its x
FEW_COLUMNS = 3
NEARLY_DETERMINED = 0.05  # the share of the variance that z leaves
NO_ERROR = 1e-7  # a share of the variance that is only rounding


@dataclass(frozen=True)
class Gain:
    """The held-out fits of both terms.

    Attributes:
        joint: That of x and z together. It has resamples.
        given: That of z alone.
        falls: For x and for y, by what share the error of the regression on z is greater with half
            of the training rows. Of several columns, it is the greatest. It is at least the
            `smoothness` of the residuals, since a misfit need not fall at all.
        pattern: The correlation that a pattern which both regressions missed could give x and y.
    """

    joint: HeldOut
    given: HeldOut
    falls: tuple[float, float]
    pattern: float


@dataclass(frozen=True)
class _Regression:
    """Of each column of a side on z. A column is taken as values or as scores, as fits best."""

    side: Side
    fitted: np.ndarray
    spreads: np.ndarray  # 1 in a column whose spread hardly depends on z
    residuals: np.ndarray  # in those spreads
    is_explained: np.ndarray  # z accounts for most of the column's variance, or sets its spread
    held_out_errors: np.ndarray  # as shares of each column's variance; pooled, if they are many
    summary: np.ndarray  # the leading axes of the fitted values and of the fitted log spreads
    is_fine: np.ndarray  # no value is common, so a shift keeps the column's kind


@dataclass(frozen=True)
class _Adjusted:
    """One fold for both terms, and what its regressions of x and y left."""

    given: Fold
    joint: Fold
    errors: tuple[np.ndarray, np.ndarray]  # on the held-out rows
    residuals: tuple[np.ndarray, np.ndarray]


def cross_fit_given(sides: Sides, rng: np.random.Generator, n_jobs: int) -> Gain:
    """Cross-fit both terms. `n_jobs` does not change the result."""
    assert sides.given is not None
    task, halved = make_tasks(sides, rng)
    folds = [
        replace(fold, views={"given": sides.given}, rng=rng.spawn(1)[0])
        for fold in task.folds + halved.folds
    ]
    adjusted = map_in_threads(_adjust, folds, n_jobs)
    full, halves = adjusted[: len(task.folds)], adjusted[len(task.folds) :]
    given = stack_critics(
        _choose_critics(full[0].given),
        replace(task, folds=[each.given for each in full]),
        replace(halved, folds=[each.given for each in halves]),
        rng,
        n_jobs,
    )
    task, halved = (
        _joint_task(task, full, given.ratios),
        _joint_task(halved, halves, given.from_half),
    )
    joint = stack_critics(_choose_critics(task.folds[0]), task, halved, rng, n_jobs)

    first, falls = full[0], []
    z = first.given.x.scores
    for side in 0, 1:
        with_all = np.mean([each.errors[side] for each in full[: len(halves)]], axis=0)
        with_half = np.mean([each.errors[side] for each in halves], axis=0)
        fall = float(np.max((with_half - with_all) / (with_all + NO_ERROR)))
        if first.errors[side].min() <= NEARLY_DETERMINED:
            fall = max(fall, smoothness(first.residuals[side], z))
        falls.append(max(fall, 0.0))
    pattern = shared_pattern(*first.residuals, z, sides.units[folds[0].used_rows()])
    return Gain(joint, given, (falls[0], falls[1]), pattern)


def _joint_task(task: Pairs, adjusted: list[_Adjusted], of_given: np.ndarray) -> Pairs:
    """The ratios of z alone join its stack, which thus loses little to them."""
    known = np.split(of_given, np.cumsum(list(map(len, task.tests)))[:-1])
    folds = [
        replace(each.joint, known=np.vstack([ratios, ratios]))
        for each, ratios in zip(adjusted, known, strict=True)
    ]
    return replace(task, folds=folds)


def _choose_critics(fold: Fold) -> list[Learner]:
    """Critics of the columns as they are, of the summary of z, and of any residuals of x alone."""
    mixture: Callable[[Fold], np.ndarray]
    if fold.y.is_discrete:
        chosen, mixture = classifiers.choose_classifiers(fold.x), classifiers.mixture_critic
        linear = partial(classifiers.discriminant_critic, view="values")
    else:
        chosen = critics.choose_critics(fold.x, fold.y)
        mixture = partial(critics.mixture_critic, reduce=critics.whole_sides)
        linear = partial(critics.gaussian_critic, view="values")
    for view in fold.views:
        chosen.append(Learner(f"mixture of {view}", partial(_in_view, mixture, view)))
        chosen.append(Learner(f"linear in {view}", partial(_in_view, linear, view), costly=False))
    if fold.known is not None:
        chosen.append(Learner("given", lambda fold: fold.known[:, :, None], costly=False))
    return chosen


def _in_view(critic: Callable[[Fold], np.ndarray], view: str, fold: Fold) -> np.ndarray:
    return critic(replace(fold, x=fold.views[view]))


def _adjust(fold: Fold) -> _Adjusted:
    """From a fold that has z as its view "given". Only its training rows are learned from."""
    fold = fold.compact()
    z = _trimmed(replace(fold, x=fold.views["given"]))
    of_x = _regress(replace(fold, x=z, y=_trimmed(fold)))
    of_y = _regress(replace(fold, x=z, y=_trimmed(fold.swapped())))
    y = fold.y if fold.y.is_discrete else _without_explained(of_y, fold.train)
    summary = np.hstack([of_x.summary, of_y.summary])
    if not summary.size:
        summary = np.zeros((len(summary), 1), np.float32)
    given = replace(fold, x=z, y=y, views={"summary": _as_side(summary, fold.train)})

    # The resamples come after all other rows.
    count, held_out = len(summary), fold.left
    rows = np.concatenate([np.arange(count), held_out])
    x, residuals = _with_resamples(of_x, held_out, _donors(summary, fold))
    joint = Fold(
        x=_beside(x, z.take(rows)),
        y=y.take(rows),
        train=fold.train,
        left=np.concatenate([held_out, count + np.arange(len(held_out))]),
        right=np.vstack([fold.right, fold.right]),
        rng=fold.rng,
        views={
            "summary": _as_side(np.hstack([residuals, summary[rows]]), fold.train),
            "residuals": _as_side(residuals, fold.train),
        },
    )
    errors = of_x.held_out_errors, of_y.held_out_errors
    return _Adjusted(given, joint, errors, (of_x.residuals, of_y.residuals))


def _trimmed(fold: Fold) -> Side:
    """Its x, cut to the columns that a critic may see."""
    values, scores = broad(fold, "values"), broad(fold, "scores")
    return replace(fold.x, values=values, scores=scores, components=values[:, :0])


def _regress(fold: Fold) -> _Regression:
    """Of the fold's y on its x."""
    side, train = fold.y, fold.train
    both = standardised(np.hstack([soft_clip(side.values, LIMIT), side.scores]), train)
    smoother = Smoother(fold)
    fitted = smoother.predict(both)
    trained, held_out = (
        np.mean((both - fitted)[rows] ** 2, axis=0).reshape(2, -1) for rows in (train, fold.left)
    )
    is_score = trained[1] < CLEARLY_LESS * trained[0]
    chosen = np.arange(len(is_score)) + len(is_score) * is_score
    fitted, residuals = fitted[:, chosen], (both - fitted)[:, chosen]

    sizes = np.abs(residuals)
    log_spreads = smoother.predict(np.log(sizes + LEAST_SIZE * sizes[train].mean(axis=0) + 1e-6))
    summary = [_leading(fitted, train, LEVEL_AXES), _leading(log_spreads, train, SPREAD_AXES)]
    errors = held_out.min(axis=0)
    commonest = np.array([np.unique(c, return_counts=True)[1].max() for c in side.values[train].T])
    is_fine = commonest <= max(FINE_SHARE * len(train), 1)
    is_scaled = is_fine & (log_spreads[train].std(axis=0) > VARYING_SPREAD)
    spreads = np.where(is_scaled, np.exp(log_spreads), np.float32(1))
    return _Regression(
        side=side,
        fitted=fitted,
        spreads=spreads,
        residuals=residuals / spreads,
        is_explained=is_scaled | (trained.ravel()[chosen] < 1 - MOSTLY_EXPLAINED),
        held_out_errors=errors if len(errors) <= FEW_COLUMNS else errors.mean(keepdims=True),
        summary=np.hstack(summary),
        is_fine=is_fine,
    )


def _leading(fitted: np.ndarray, train: np.ndarray, most: int) -> np.ndarray:
    """The principal components that vary notably, on their own scale."""
    centred = fitted - fitted[train].mean(axis=0)
    variances, axes = principal_axes(centred[train].astype(float))
    return centred @ axes[:, variances > NOTABLE_VARIANCE][:, :most].astype(np.float32)


def _without_explained(regression: _Regression, train: np.ndarray) -> Side:
    """The side, with its residuals in place of each column that z mostly explains."""
    side = regression.side
    is_replaced = regression.is_fine & regression.is_explained
    if not is_replaced.any():
        return side
    adjusted = _as_side(np.where(is_replaced, regression.residuals, side.values), train)
    return replace(adjusted, levels=side.levels)


def _donors(summary: np.ndarray, fold: Fold) -> np.ndarray:
    """For each held-out row, a training row whose z means about the same for x and for y."""
    # The noise shares the draws among rows that tie, as those of one category do.
    points = summary + fold.rng.normal(scale=1e-4, size=summary.shape)
    near = nearest_in_any_tie_order(
        points[fold.train], points[fold.left], min(DONORS, len(fold.train))
    )
    chosen = fold.rng.integers(near.shape[1], size=len(near))
    return fold.train[near[np.arange(len(near)), chosen]]


def _with_resamples(
    regression: _Regression, held_out: np.ndarray, donors: np.ndarray
) -> tuple[Side, np.ndarray]:
    """x and its residuals, each followed by those of the resamples.

    A resample has its donor's x. In a fine column it has only the donor's residual, and adds that
    to its own fitted value.
    """
    count, fitted, spreads = len(regression.fitted), regression.fitted, regression.spreads
    x = regression.side.take(np.concatenate([np.arange(count), donors]))
    observed = fitted + spreads * regression.residuals
    shifted = fitted[held_out] + spreads[held_out] * regression.residuals[donors]
    for j in np.flatnonzero(regression.is_fine):
        order = np.argsort(observed[:, j])
        for view in x.values, x.scores:
            view[count:, j] = np.interp(shifted[:, j], observed[order, j], view[order, j])
    of_resamples = np.where(regression.is_fine, shifted, observed[donors]) - fitted[held_out]
    return x, np.vstack([regression.residuals, of_resamples / spreads[held_out]])


def _beside(x: Side, z: Side) -> Side:
    return Side(
        columns=[*x.columns, *z.columns],
        values=np.hstack([x.values, z.values]),
        scores=np.hstack([x.scores, z.scores]),
        components=x.components,
        levels=np.hstack([x.levels, z.levels]),
        codes=joint_codes(x, z),
        is_discrete=False,
    )


def _as_side(features: np.ndarray, train: np.ndarray) -> Side:
    """A side of continuous features, in which no row repeats."""
    count = len(features)
    return Side(
        columns=[],
        values=standardised(features, train),
        scores=column_scores(features),
        components=features[:, :0],
        levels=np.zeros((count, 0), int),
        codes=np.arange(count),
        is_discrete=False,
    )
