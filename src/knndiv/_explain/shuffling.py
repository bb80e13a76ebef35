"""How far the kept ratio relies on each column: what its hellinger2 falls by if that is shuffled.

This is permutation importance (Breiman 2001), and it needs no refit. The shuffled ratio knows only
the other columns, so a refit on those would do at least as well. The fall is therefore an upper
bound on the column's loss, and a loose one if other columns could stand in for it. So the leading
columns are also shuffled among rows that are alike, and the lower of the two bounds is kept.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree
from scipy.special import expit

from knndiv._explain.fits import hellinger2_terms
from knndiv._explain.rows import Rows
from knndiv._explain.slots import Slots, to_slots
from knndiv._fit.stack import non_negative_logistic, with_intercept
from knndiv._fitting import Fit

# These bound the cost. A quarter of each sample is scored, within these numbers of rows.
FEWEST_ROWS, MOST_ROWS = 600, 5000
SHUFFLES = 2  # of one column; their mean has less noise, so it gives a closer bound
# In a table wider than ALL_SINGLY, a few columns are shuffled singly and the rest in groups.
ALL_SINGLY, FIRST_SINGLY, GROUPS = 20, 6, 6
MOST_SPLITS, LEADERS = 16, 3
MOST_MATCHED, MOST_PREDICTORS = 6, 12
CLEAR_Z = 3.0
RIDGE = 0.2  # keeps the slope of the recalibration finite
MATCHING_RIDGE = 1.0
JITTER = 1e-3  # of a standard deviation; it makes a random choice among equal predictions
SPARE_NEIGHBOURS = 8  # in case the nearest belong to the row's own unit


@dataclass(frozen=True)
class PermutationImportance:
    """The fall of hellinger2 when a group of columns is shuffled. Most groups have one column."""

    fall: float = 0.0
    error: float = 0.0
    group_size: int = 1
    use: float = 0.0  # the fall under a plain shuffle, however well other columns could stand in

    @property
    def is_clear(self) -> bool:
        """Whether this column itself is relied on, beyond chance."""
        return self.group_size == 1 and self.fall > CLEAR_Z * self.error


def measure_importances(
    fit: Fit, rows: Rows, names: list[str], total: float
) -> dict[str, PermutationImportance]:
    """For each of the input columns in `names`, which has the likeliest first.

    In a wide table, the group that matters most is halved until the leading columns stand alone.
    `total` is the hellinger2 of all columns.
    """
    if not fit.stacked.held_out.any():
        return dict.fromkeys(names, PermutationImportance())
    shuffler = _Shuffler(fit, rows, total)
    found = {group: shuffler.importance(group) for group in _first_groups(names)}
    for _ in range(MOST_SPLITS):
        falls = sorted((each.fall for each in found.values() if each.is_clear), reverse=True)
        to_beat = falls[LEADERS - 1] if len(falls) >= LEADERS else 0
        worth_splitting = [
            group
            for group, each in found.items()
            if len(group) > 1 and each.fall > max(to_beat, CLEAR_Z * each.error)
        ]
        if not worth_splitting:
            break
        # By the fall for each column, so that a search that has begun is carried through.
        group = max(worth_splitting, key=lambda group: found[group].fall / len(group))
        del found[group]
        for half in group[: len(group) // 2], group[len(group) // 2 :]:
            found[half] = shuffler.importance(half)
    by_name = {name: each for group, each in found.items() for name in group}
    return by_name | _with_matched_donors(shuffler, by_name)


def _with_matched_donors(
    shuffler: "_Shuffler", found: dict[str, PermutationImportance]
) -> dict[str, PermutationImportance]:
    """Closer bounds for those of the leading columns that others can stand in for."""
    rows, closer = shuffler.rows, {}
    plain = sorted(
        (column for column in shuffler.fit.dataset.columns if not column.whole),
        key=lambda column: (-found[column.name].fall, column.name),
    )
    table = [to_slots(column, rows) for column in plain[:MOST_PREDICTORS]]
    units, rng = rows.pool.units[shuffler.scored], np.random.default_rng(rows.seed)
    for own in table[:MOST_MATCHED]:
        name, others = own.column.name, [each for each in table if each is not own]
        if others and len(own.scores) and found[name].is_clear:
            donors = matched_donors(own, others, shuffler.scored, units, SHUFFLES, rng)
            matched = shuffler.importance((name,), donors)
            if matched.fall < found[name].fall:
                closer[name] = replace(matched, use=found[name].use)
    return closer


def _first_groups(names: list[str]) -> list[tuple[str, ...]]:
    if len(names) <= ALL_SINGLY:
        return [(name,) for name in names]
    singles, rest = names[:FIRST_SINGLY], names[FIRST_SINGLY:]
    places = np.array_split(np.arange(len(rest)), GROUPS)
    return [(name,) for name in singles] + [tuple(rest[i] for i in each) for each in places]


class _Shuffler:
    """Scores some rows with some of their cells taken from other rows, of either sample."""

    def __init__(self, fit: Fit, rows: Rows, total: float) -> None:
        self.rows, self.fit = rows, fit
        self.scored = rows.some(int(np.clip(len(rows.labels) // 8, FEWEST_ROWS, MOST_ROWS)))
        self.columns = [column.take(rows.source[self.scored]) for column in fit.dataset.columns]
        rng = np.random.default_rng(rows.seed)
        self.donors = [rng.permutation(len(self.scored)) for _ in range(SHUFFLES)]
        self.intact = self._terms((), self.donors[:1])
        # The estimate also counts the other rows, and its correction. Each fall is scaled alike.
        seen = rows.mean(self.intact, self.scored)[0]
        self.scale = total / max(seen, total / 2, 1e-12)
        self.total = total

    def importance(
        self, group: tuple[str, ...], donors: list[np.ndarray] | None = None
    ) -> PermutationImportance:
        """Without `donors`, the shuffle is a plain one."""
        donors = donors or (self.donors if len(group) == 1 else self.donors[:1])
        fall, error = self.rows.mean(self.intact - self._terms(group, donors), self.scored)
        fall = float(np.clip(self.scale * fall, 0, self.total))
        return PermutationImportance(
            fall=fall,
            error=max(self.scale * error, self.rows.chance),
            group_size=len(group),
            use=fall,
        )

    def _terms(self, group: tuple[str, ...], donors: list[np.ndarray]) -> np.ndarray:
        """The terms of hellinger2, with the group's cells taken from each set of donors in turn."""
        encoder, folds = self.fit.pool.encoder, self.fit.stacked.folds
        assert encoder is not None
        assert folds is not None
        own = np.tile(np.arange(len(self.scored)), len(donors))
        columns = [
            replace(column, values=column.values[np.concatenate(donors)])
            if column.input_name in group
            else column.take(own)
            for column in self.columns
        ]
        encoded = encoder.transform(columns)
        ratios = self.fit.stacked.ratio.log_ratio(
            encoded.values, encoded.scores, encoded.levels, folds[self.scored][own]
        ).reshape(len(donors), -1)
        averaged = np.log(expit(ratios).mean(axis=0) / expit(-ratios).mean(axis=0))

        # Shuffled rows leave the ratio too sure of itself, so it gets a new slope and intercept.
        labels, weights = self.rows.labels[self.scored], self.rows.weights[self.scored]
        features = with_intercept(averaged[:, None])
        recalibrated = non_negative_logistic(features, labels, weights, offset=0.0, ridge=RIDGE)
        return hellinger2_terms(features @ recalibrated.beta, labels, weights)


def matched_donors(
    own: Slots,
    others: list[Slots],
    scored: np.ndarray,
    units: np.ndarray,
    count: int,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """`count` arrays, each with a donor for every one of the pool's rows `scored`, by its place.

    This is predictive mean matching (Little 1988): a donor is a row for which the other columns
    predict the same. Neither a row's own value nor any row's sample has a say in its choice.
    `units` is by place too. A row of the same unit would give the row's own value away.
    """
    x = np.vstack([np.ones(len(scored)), *(s.scores[:, s.codes[scored]] for s in others)]).T
    y = own.scores[: None if own.is_category else 1, own.codes[scored]].T
    solver = np.linalg.solve(x.T @ x + MATCHING_RIDGE * np.eye(x.shape[1]), x.T)
    leverages = np.einsum("ij,ji->i", x, solver)[:, None]
    left_out = (x @ (solver @ y) - leverages * y) / (1 - leverages)
    left_out += JITTER * rng.normal(size=left_out.shape)

    wanted = min(1 + count + SPARE_NEIGHBOURS, len(scored))
    nearest = KDTree(left_out).query(left_out, wanted)[1]
    is_own_unit = units[nearest] == units[:, None]
    # A stranger at random takes the place of each row that may not give.
    strangers = rng.integers(len(scored), size=nearest.shape)
    order = np.argsort(is_own_unit, axis=1, kind="stable")[:, :count]
    return list(np.take_along_axis(np.where(is_own_unit, strangers, nearest), order, axis=1).T)
