"""Encode x, y and any given columns, and find which rows depend on each other."""

from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._data.encoding import encode
from knndiv._data.ordering import distinct_rows, renumber, scramble
from knndiv._data.paired import FEWEST_GROUPS, MAX_CLASSES, Paired
from knndiv._data.repeats import (
    FEW_VALUES,
    FREQUENT_COUNT,
    WARNING_SHARE,
    classify_repeats,
    resampled_rows,
)
from knndiv._data.scaling import canonical_columns, normal_scores, soft_clip
from knndiv._fit.transforms.whiten import principal_components
from knndiv._messages import Remark

MAX_COLUMNS = 128  # that a critic sees; of a wider side, half are its principal components
LIMIT = 5.0  # in robust standard deviations, for the models that an outlier would sway
ROWS_FOR_A_CLASS = 10  # on average, for the values of a number to be taken for classes
FINE_SHARE = 0.05  # a number is finely measured if no value has more of the rows


@dataclass(frozen=True)
class Side:
    """x, y or the given columns, by (row, feature)."""

    columns: list[Column]  # in the order of the input
    values: np.ndarray
    scores: np.ndarray  # normal scores
    components: np.ndarray  # the leading principal ones, if the side is wide
    levels: np.ndarray  # of each category that has too many for indicators
    codes: np.ndarray  # which of the distinct rows each is
    is_discrete: bool  # few enough distinct rows for each to be a class

    def take(self, rows: np.ndarray) -> "Side":
        parts = ("values", "scores", "components", "levels", "codes")
        return replace(self, **{name: getattr(self, name)[rows] for name in parts})

    @property
    def counts(self) -> np.ndarray:
        return np.bincount(self.codes)

    @property
    def shares(self) -> np.ndarray:
        return self.counts / len(self.codes)


@dataclass(frozen=True)
class Sides:
    x: Side
    y: Side
    units: np.ndarray  # rows with the same number are a group, or copies; it never falls
    source: np.ndarray  # where each row is in the input
    warnings: tuple[Remark, ...]
    given: Side | None = None


def to_sides(paired: Paired, symmetric: bool) -> Sides:
    """The same in any order of rows and columns. If `symmetric`, y is the simpler of the two."""
    (x, x_repeats), (y, y_repeats) = (
        _to_side(_not_among(columns, paired.given)) for columns in (paired.x, paired.y)
    )
    given, given_repeats = _to_side(paired.given) if paired.given else (None, False)
    if given is not None and len(given.counts) == 1:
        given, given_repeats = None, False  # a constant tells nothing
    others = [] if given is None else [given]
    is_resampled = np.zeros(len(x.codes), bool)
    if paired.groups is None:
        is_resampled = _resampled(x, y, *others)
        x, y = (_without_false_classes(side, is_resampled) for side in (x, y))
    if given is not None:
        x, y = _without_fine_classes(x), _without_fine_classes(y)
    if symmetric and _complexity(x) < _complexity(y):
        x, y = y, x
    cells = joint_codes(x, y, *others)
    source, warnings = np.argsort(cells, kind="stable"), []
    if paired.groups is not None:
        units = renumber(paired.groups, scramble(cells))
    else:
        # A copy that is trained on would give away the row that is held out.
        is_copy = (x_repeats | y_repeats | given_repeats) & (
            np.bincount(cells)[cells] < FREQUENT_COUNT
        )
        is_copy |= x_repeats & y_repeats & (not y.is_discrete)
        is_copy |= is_resampled
        units = np.where(is_copy, cells, len(cells) + np.argsort(source))
        units = np.unique(units, return_inverse=True)[1]
        if units.max() + 1 < FEWEST_GROUPS:
            units = np.argsort(source)
        elif is_resampled.any() or _are_too_many(units, x, y):
            warnings.append(Remark("copied_pairs"))
    source = np.lexsort((cells, units))
    given = None if given is None else given.take(source)
    return Sides(x.take(source), y.take(source), units[source], source, tuple(warnings), given)


def _are_too_many(units: np.ndarray, x: Side, y: Side) -> bool:
    """Whether far more rows are repeated than the ties within x and within y explain."""
    order = np.argsort(scramble(np.arange(len(units))))
    by_chance = len(units) - len(np.unique(np.column_stack([x.codes, y.codes[order]]), axis=0))
    return bool(len(units) - units.max() - 1 > WARNING_SHARE * len(units) + 2 * by_chance)


def joint_codes(first: Side, *others: Side) -> np.ndarray:
    """Which of the distinct rows each is, when the sides stand side by side."""
    codes = first.codes
    for side in others:
        codes = np.unique(codes * (side.codes.max() + 1) + side.codes, return_inverse=True)[1]
    return codes


def _not_among(columns: list[Column], given: list[Column]) -> list[Column]:
    """A column that is also given has nothing more to tell. If all are, a constant is left."""
    kept = [
        column
        for column in columns
        if not any(np.array_equal(column.values, each.values, equal_nan=True) for each in given)
    ]
    return kept or [Column(columns[0].name, "number", np.zeros(len(columns[0].values)))]


def _resampled(x: Side, y: Side, *others: Side) -> np.ndarray:
    """Which rows are copies made by resampling: of the whole table, or of one class."""
    cells = joint_codes(x, y, *others)
    columns = [column for side in (x, y, *others) for column in side.columns]
    is_resampled = resampled_rows(columns, cells, [np.bincount(cells)])[cells]
    for classes, other in (x, y), (y, x):
        if classes.is_discrete:
            counts = (
                np.bincount(other.codes[classes.codes == code], minlength=other.codes.max() + 1)
                for code in range(classes.codes.max() + 1)
            )
            is_resampled |= resampled_rows(other.columns, other.codes, counts)[other.codes]
    return is_resampled


def _without_false_classes(side: Side, is_resampled: np.ndarray) -> Side:
    """A number that repeats only since its rows were copied is still a number."""
    is_named = all(column.kind == "category" for column in side.columns)
    copied = np.unique(side.codes[is_resampled])
    return replace(side, is_discrete=False) if not is_named and len(copied) > FEW_VALUES else side


def _without_fine_classes(side: Side) -> Side:
    """A number of many values, such as an age in years, is regressed better as a number."""
    has_names = any(column.kind == "category" for column in side.columns)
    is_fine = not has_names and side.shares.max() <= FINE_SHARE
    return replace(side, is_discrete=False) if is_fine else side


def _to_side(columns: list[Column]) -> tuple[Side, np.ndarray]:
    """The side, and which of its rows are too fine to have been drawn twice."""
    n = len(columns[0].values)
    encoded = encode(Dataset(columns, (np.arange(n), np.arange(0)), (n, 0)))
    values, ranks = canonical_columns(encoded.features)
    codes = distinct_rows(np.column_stack([ranks, encoded.levels]))
    counts = np.bincount(codes)
    is_atom = classify_repeats(np.stack([counts, 0 * counts]), columns, codes)[1]
    is_named = all(column.kind == "category" for column in columns)
    most = min(MAX_CLASSES, (n + 1) / 2 if is_named else max(n / ROWS_FOR_A_CLASS, 2))
    if not values.size:  # as for levels that are all equally rare
        values = ranks = np.zeros((n, 1), np.float32)
    components = values[:, :0]
    if values.shape[1] > MAX_COLUMNS:
        components = principal_components(soft_clip(values, LIMIT), MAX_COLUMNS // 2)
        components /= components[:, 0].std()
    scores = normal_scores(ranks, n)
    side = Side(columns, values, scores, components, encoded.levels, codes, len(counts) <= most)
    return side, ~is_atom[codes]


def _complexity(side: Side) -> tuple[float, ...]:
    classes = len(side.counts) if side.is_discrete else np.inf
    size = np.sort(np.abs(side.values), axis=None).sum(dtype=float)
    return classes, side.values.shape[1], len(side.counts), size
