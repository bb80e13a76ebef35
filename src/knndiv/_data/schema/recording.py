"""Differences of recording between samples of numbers: float32, last digits and rounding.

Each matters only where values repeat, since a value that is common in one sample and absent from
the other gives the sample away. The thresholds are set by the trials in test_recording.py.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import permutations
from typing import Literal, Protocol

import numpy as np

from knndiv._data.tables.spelling import are_close, as_written
from knndiv._messages import Remarks
from knndiv._text import count

_LEAST_SHARE = 0.02  # of a sample's rows; fewer move hellinger2 by under 0.01
_FEWEST_VALUES = 8  # fewer distinct values may be a scale or a list of doses
_LAST_DIGITS = 1e-14  # spreadsheets and R write 15 digits
_CANCELLED = 1e-9  # the error of a difference of numbers that are a million times as large
_CHANCE_OF_GRID = 1e-6
_GRID_STEPS = np.outer(10.0 ** -np.arange(12), (10, 5, 2.5)).ravel()

# For each row of a sample, a number that depends on the row's content. Computed only if needed.
RowKeys = Callable[[], np.ndarray]


class Step(Protocol):
    """One change that makes the samples' recording alike. It is applied to every sample."""

    def apply(self, values: np.ndarray, row_keys: RowKeys) -> np.ndarray:
        """Change the values of one sample, which are all finite."""


@dataclass(frozen=True)
class _Side:
    """The distinct finite values of one sample."""

    distinct: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "_Side":
        return cls(*np.unique(values[np.isfinite(values)], return_counts=True))

    def share(self, which: np.ndarray) -> float:
        return float(self.counts[which].sum() / self.counts.sum())


def apply_steps(steps: Iterable[Step], values: np.ndarray, row_keys: RowKeys) -> None:
    """Change the finite values of one sample in place."""
    for step in steps:
        finite = np.flatnonzero(np.isfinite(values))
        with np.errstate(all="ignore"):
            values[finite] = step.apply(values[finite], lambda rows=finite: row_keys()[rows])  # type: ignore[misc]


def without_values(steps: Iterable[Step]) -> tuple[Step, ...]:
    """The steps that list no value of the samples. Those that do change only last digits."""
    return tuple(step for step in steps if not isinstance(step, _LastDigits))


def learn_steps(
    samples: list[np.ndarray], row_keys: list[RowKeys], title: str, remarks: Remarks
) -> tuple[Step, ...]:
    """The steps that bring all samples to the coarsest one's precision. `samples` are changed.

    Each sample is set beside the one with the most distinct values. A difference of recording that
    cannot be undone safely gets a warning.
    """
    if len(samples) < 2 or not any(map(has_ties, samples)):
        return ()
    sides = [_Side.of(values) for values in samples]
    steps: list[Step] = []

    def take(step: Step) -> None:
        steps.append(step)
        for values, keys in zip(samples, row_keys, strict=True):
            apply_steps([step], values, keys)
        sides[:] = map(_Side.of, samples)

    def round_alike(coarse: int, fine: int) -> bool:
        grid, is_suspect = _find_rounding(sides[coarse], sides[fine])
        if grid:
            take(_Rounding.learn(grid, samples[coarse], samples[fine], row_keys[fine]))
            remarks.note("rounded", column=title, side=coarse, grid=str(grid))
        elif is_suspect:
            values = count(len(sides[coarse].distinct), "value")
            remarks.warn("possible_rounding", column=title, side=coarse, values=values)
        return grid is not None

    finest = int(np.argmax([len(side.distinct) for side in sides]))
    for other in range(len(samples)):
        pair = first, second = sorted([finest, other])
        if not len(sides[other].distinct):
            continue
        if np.array_equal(sides[first].distinct, sides[second].distinct):
            continue
        with np.errstate(all="ignore"):
            if merger := _find_last_digits([sides[each] for each in pair]):
                take(merger)
                remarks.note("last_digits", column=title)
            if (single := _find_single_precision([sides[each] for each in pair])) is not None:
                take(_SinglePrecision())
                remarks.note("single_precision", column=title, side=pair[single])
            if not round_alike(coarse=first, fine=second):
                round_alike(coarse=second, fine=first)
    return tuple(steps)


def went_through_float32(samples: list[np.ndarray]) -> int | None:
    """The sample whose codes are those of another, but for the digits that float32 loses."""
    sides = [_Side.of(values) for values in samples]
    with np.errstate(over="ignore"):
        singles = [side.distinct.astype(np.float32).astype(float) for side in sides]
    for own, other in permutations(range(len(sides)), 2):
        is_single = are_close(sides[own].distinct, singles[own]).all()
        is_lost = ~np.isin(sides[other].distinct, sides[own].distinct)
        found_again = np.count_nonzero(is_lost & np.isin(singles[other], singles[own]))
        # Codes that float32 would merge may just be absent, unless many are.
        merges = len(np.unique(singles[other])) < len(singles[other])
        if is_single and found_again >= (_FEWEST_VALUES if merges else 1):
            return own
    return None


def has_ties(values: np.ndarray) -> bool:
    """Whether values repeat along the last axis, as far as the first of them show."""
    # By the birthday problem, this many rows hold some 8 ties if 2% of all the rows are repeats.
    head = np.sort(values[..., : int(20 * values.shape[-1] ** 0.5)])
    return bool((head[..., 1:] == head[..., :-1]).any())


@dataclass(frozen=True)
class _LastDigits:
    """Replace each of the sorted values `old` with the one in `new`."""

    old: np.ndarray
    new: np.ndarray

    def apply(self, values: np.ndarray, row_keys: RowKeys) -> np.ndarray:
        nearest = np.searchsorted(self.old, values).clip(max=len(self.old) - 1)
        return np.where(self.old[nearest] == values, self.new[nearest], values)


def _find_last_digits(sides: list[_Side]) -> _LastDigits | None:
    """Make 0.3 and 0.30000000000000004 one value, unless such digits are all that varies."""
    pooled = np.union1d(sides[0].distinct, sides[1].distinct)
    size = np.maximum(abs(pooled[1:]), abs(pooled[:-1]))
    joins = (np.diff(pooled) <= _LAST_DIGITS * size) & (size < 1e-3 / _LAST_DIGITS)
    # A subtraction such as 4021.7 − 4021.4 loses more digits, but lands beside a short number.
    near = np.flatnonzero((np.diff(pooled) <= _CANCELLED * size) & (size < 1e6))
    short = _to_digits(pooled[near], 6)
    joins[near] |= (abs(pooled[near] - short) <= _CANCELLED * size[near]) & (len(pooled) > 2)
    if not joins.any() or (len(pooled) > 2 and np.ptp(pooled) < 1e-6 * size.max()):
        return None
    starts = np.append(True, ~joins)
    merged = pooled[starts][np.cumsum(starts) - 1]
    new = [merged[np.searchsorted(pooled, side.distinct)] for side in sides]
    shares = [side.share(met) for side, met in zip(sides, _newly_met(sides, new), strict=True)]
    return _LastDigits(pooled[~starts], merged[~starts]) if max(shares) >= _LEAST_SHARE else None


def _newly_met(sides: list[_Side], new: list[np.ndarray]) -> list[np.ndarray]:
    """Which distinct values of each sample the other would have only after the change."""
    return [
        np.isin(new[own], new[1 - own]) & ~np.isin(sides[own].distinct, sides[1 - own].distinct)
        for own in (0, 1)
    ]


@dataclass(frozen=True)
class _SinglePrecision:
    def apply(self, values: np.ndarray, row_keys: RowKeys) -> np.ndarray:
        singles = values.astype(np.float32).astype(float)
        return _written(np.where(np.isfinite(singles), singles, values))


def _find_single_precision(sides: list[_Side]) -> int | None:
    """Return the sample that went through float32, if that is all that parts their values."""
    singles = [side.distinct.astype(np.float32).astype(float) for side in sides]
    if not all(np.isfinite(values).all() for values in singles):
        return None
    if len(np.union1d(*singles)) == len(np.union1d(sides[0].distinct, sides[1].distinct)):
        return None
    met = _newly_met(sides, singles)
    errors = [abs(s.distinct / x - 1)[m].sum() for s, x, m in zip(sides, singles, met, strict=True)]
    for own in np.argsort(errors, kind="stable").tolist():
        side, other = sides[own], sides[1 - own]
        if side.share(met[own]) < _LEAST_SHARE:
            continue
        # Files hold float32 with anything from 7 digits to all of them.
        spellings = [singles[own], *(_to_digits(singles[own], digits) for digits in range(7, 14))]
        is_single = np.any([are_close(side.distinct, each) for each in spellings], axis=0).all()
        # 1.0 is a float32 too, and 1700000000 beside 1700000001 proves nothing.
        noisy = side.distinct[met[own] & ~has_few_digits(side.distinct)]
        is_proven = (noisy % 1 != 0).any() or len(noisy) >= _FEWEST_VALUES
        merges = len(np.unique(singles[1 - own])) < (1 - _LEAST_SHARE) * len(other.distinct)
        if is_single and is_proven and not merges:
            return own
    return None


def _digit_step(values: np.ndarray, digits: int | np.ndarray) -> np.ndarray:
    return 10.0 ** (np.floor(np.log10(np.where(values == 0, 1, abs(values)))) + 1 - digits)


def has_few_digits(values: np.ndarray) -> np.ndarray:
    """Which values have at most the six significant digits that people write."""
    with np.errstate(all="ignore"):
        return are_close(values, _to_digits(values, 6))


def _to_digits(values: np.ndarray, digits: int) -> np.ndarray:
    step = _digit_step(values, digits)
    return np.rint(values / step) * step


@dataclass(frozen=True)
class _Grid:
    """Multiples of one step, or numbers of so many significant digits."""

    step: float = 0.0
    digits: int = 0

    def __str__(self) -> str:
        return count(self.digits, "significant digit") if self.digits else f"steps of {self.step:g}"

    def position(self, values: np.ndarray) -> np.ndarray:
        return values / self._steps(values)

    def holds(self, values: np.ndarray) -> np.ndarray:
        return _is_whole(self.position(values))

    def round(self, values: np.ndarray, position: np.ndarray | None = None) -> np.ndarray:
        position = np.rint(self.position(values)) if position is None else position
        steps = self._steps(values)
        # 3 / 10 is 0.3, where 3 * 0.1 is not.
        return np.where(steps < 1, position / np.rint(1 / steps), position * steps) + 0.0

    def _steps(self, values: np.ndarray) -> np.ndarray:
        return _digit_step(values, self.digits) if self.digits else np.array(self.step)


def _is_whole(position: np.ndarray) -> np.ndarray:
    return abs(position - np.rint(position)) <= 1e-6 + _LAST_DIGITS * abs(position)


def _find_grid(values: np.ndarray) -> _Grid | None:
    """The coarsest grid that holds all the values."""

    def coarsest(grids: Iterable[_Grid]) -> _Grid | None:
        return next((grid for grid in grids if grid.holds(values).all()), None)

    few = values[values != 0][:: len(values) // 32 + 1]
    steps = 10.0 ** np.floor(np.log10(np.median(abs(few)))) * _GRID_STEPS
    steps = steps[_is_whole(few / steps[:, None]).all(axis=1)]
    by_step = coarsest(_Grid(float(f"{step:.2g}")) for step in steps)
    digits = np.arange(1, 7)
    digits = digits[_is_whole(few / _digit_step(few, digits[:, None])).all(axis=1)]
    by_digits = coarsest(_Grid(digits=each) for each in digits.tolist())
    if by_step and by_digits:
        coarser = _digit_step(values[values != 0], by_digits.digits) > 1.5 * by_step.step
        return by_digits if coarser.sum() >= _FEWEST_VALUES else by_step
    return by_step or by_digits


def _find_rounding(coarse: _Side, fine: _Side) -> tuple[_Grid | None, bool]:
    """The grid that `coarse` was plainly rounded to, if any; and whether rounding is suspected."""
    # Good–Turing: how often a new row of the coarse sample would repeat one of its values.
    coverage = coarse.share(coarse.counts > 1)
    if len(coarse.distinct) < 2 or coverage < 2 * _LEAST_SHARE:
        return None, False
    gaps = np.diff(coarse.distinct)
    margin = np.median(gaps) / 2
    inside = (fine.distinct >= coarse.distinct[0] - margin) & (
        fine.distinct <= coarse.distinct[-1] + margin
    )
    known = np.isin(fine.distinct, coarse.distinct)
    if inside.sum() < _FEWEST_VALUES or known[inside].mean() > 0.6:
        return None, False

    written, finer = as_written(coarse.distinct), as_written(fine.distinct)
    grid = _find_grid(written)
    if grid is None:
        # Float32 or a change of units hides the grid, but not its even spacing.
        is_even = np.quantile(gaps, 0.1) > 0.4 * np.median(gaps)
        is_dense = (coarse.counts > 1).mean() > 0.5
        return None, bool(is_even and is_dense and _is_finer(coarse, fine, inside))
    on_grid = max(grid.holds(finer[inside]).mean(), 0.1)
    if on_grid > 0.6:
        return None, False
    is_plain = len(written) >= _FEWEST_VALUES and on_grid ** len(written) < _CHANCE_OF_GRID
    # Unrounded values fall anywhere between two steps. Prices that end in .99 do not.
    bunching = abs(np.exp(2j * np.pi * grid.position(finer[inside])).mean())
    is_unrounded = bunching < min(0.2 + 2 / np.sqrt(inside.sum()), 0.8)
    # Rounding fills the grid, where a list of doses leaves holes in it.
    lands = np.isin(grid.round(finer), grid.round(written))
    explains = fine.share(lands & inside) >= 0.7 * coverage * fine.share(inside)
    # After a shift the fine sample lands in the coarse one's tail, so look at the bulk too.
    has_next = np.append(np.diff(grid.position(written)).round() == 1, False)
    explains |= coarse.share(has_next) > 0.9
    if is_plain and is_unrounded and explains:
        return grid, True
    is_dense = coverage > 0.2 and fine.share(inside) > 0.5
    is_off_grid = (is_plain and is_unrounded) or _is_finer(coarse, fine, inside)
    return None, bool(is_dense and is_off_grid)


def _is_finer(coarse: _Side, fine: _Side, inside: np.ndarray) -> bool:
    """Whether the fine sample has many more values in the same range, or hardly repeats any."""
    repeats = (fine.counts[inside] > 1).mean()
    return inside.sum() >= 1.8 * len(coarse.distinct) or (
        repeats < 0.1 and coarse.share(coarse.counts > 1) > 0.8
    )


@dataclass(frozen=True)
class _Rounding:
    """Round to a grid. Values that are rounded already may lie half way between two steps.

    Half of those were rounded up and half down, so they are dealt out in turn. But if the coarse
    sample was itself made from such values, it shows the rule that was used, which is followed.
    """

    grid: _Grid
    halves: Literal["as they fall", "in turn", "to even", "away from zero"]

    @classmethod
    def learn(
        cls, grid: _Grid, coarse: np.ndarray, fine: np.ndarray, row_keys: RowKeys
    ) -> "_Rounding":
        is_finite = np.isfinite(fine)
        fine, coarse = fine[is_finite], grid.round(_written(coarse[np.isfinite(coarse)]))
        if np.mean(_is_half(grid.position(_written(fine)))) < _LEAST_SHARE:
            return cls(grid, "as they fall")
        keys = row_keys()[is_finite]
        rules = [cls(grid, "in turn"), cls(grid, "to even"), cls(grid, "away from zero")]
        misfits = np.array([_misfit(rule.apply(fine, lambda: keys), coarse) for rule in rules])
        # A rule must beat dealing by more than chance would let it: 10 is χ² at about 0.2%.
        return rules[np.argmin(misfits + np.array([0, 10, 10]))]

    def apply(self, values: np.ndarray, row_keys: RowKeys) -> np.ndarray:
        values = _written(values)
        position = self.grid.position(values)
        whole, halves = np.rint(position), np.flatnonzero(_is_half(position))
        if self.halves != "as they fall" and len(halves):
            halves = halves[np.lexsort((row_keys()[halves], values[halves]))]
            below = np.floor(position[halves])
            goes_up = {
                "in turn": np.arange(len(halves)) % 2,
                "to even": below % 2,
                "away from zero": values[halves] > 0,
            }
            whole[halves] = below + goes_up[self.halves]
        return self.grid.round(values, whole)


def _is_half(position: np.ndarray) -> np.ndarray:
    return abs(position % 1 - 0.5) < 1e-6


def _written(values: np.ndarray) -> np.ndarray:
    distinct, index = np.unique(values, return_inverse=True)
    return as_written(distinct)[index]


def _misfit(first: np.ndarray, second: np.ndarray) -> float:
    """Pearson's statistic for two samples of discrete values."""
    distinct, index = np.unique(np.concatenate([first, second]), return_inverse=True)
    own, total = (
        np.bincount(part, minlength=len(distinct)) for part in (index[: len(first)], index)
    )
    share = len(first) / len(index)
    return float(((own - share * total) ** 2 / total).sum() / (share * (1 - share)))
