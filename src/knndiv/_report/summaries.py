"""One column in each sample, summed up: its quartiles, or the shares of its levels."""

from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.dataset import Column
from knndiv._explain.regions.rules import write_value
from knndiv._report.findings import Findings
from knndiv._text import FEWEST_TO_NAME, percent, shorten

MOST_BARS = 10
_MANY_LEVELS = 12  # beyond this, no one level need show the difference
_MOSTLY = 0.4  # a value with this share of the rows would flatten quartiles and a histogram


@dataclass(frozen=True)
class SampleSummary:
    values: np.ndarray
    shares: np.ndarray  # of the whole sample

    @property
    def finite(self) -> "SampleSummary":
        kept = np.isfinite(self.values)
        return SampleSummary(self.values[kept], self.shares[kept])

    @property
    def has_quartiles(self) -> bool:
        return len(self.values) >= 2 * FEWEST_TO_NAME - 1

    def quantiles(self, *levels: float) -> np.ndarray:
        """None is among the outermost few values, which might give a row away."""
        if np.ptp(self.shares) == 0:
            found = np.quantile(self.values, levels, method="nearest")
        else:
            found = np.quantile(self.values, levels, method="inverted_cdf", weights=self.shares)
        inner = min(FEWEST_TO_NAME - 1, (len(self.values) - 1) // 2)
        return np.clip(found, *np.partition(self.values, [inner, -1 - inner])[[inner, -1 - inner]])

    def histogram(self, edges: np.ndarray) -> np.ndarray:
        # Outliers are gathered in the end bins, so that they cannot flatten the picture.
        values = np.clip(self.values, edges[0], edges[-1])
        return np.histogram(values, edges, weights=self.shares)[0]


class Summary:
    def __init__(self, column: Column, findings: Findings) -> None:
        shares, members = findings.shares, findings.dataset.labels == [[0], [1]]
        self.column, self._findings = column, findings
        self.sides = [SampleSummary(column.values[own], shares[own]) for own in members]
        self.distinct, codes = np.unique(column.values, return_inverse=True)
        self.counts = np.bincount(codes)
        # Which values may be shown. A rarer one might give a row away.
        self.is_named = (self.counts >= FEWEST_TO_NAME) | ~np.isfinite(self.distinct)
        # By (sample, distinct value). A gap is the last value.
        self.shares = np.array(
            [np.bincount(codes[own], shares[own], len(self.distinct)) for own in members]
        )

    @property
    def contributions(self) -> np.ndarray:
        """What each distinct value adds to the squared Hellinger distance."""
        return (np.sqrt(self.shares[0]) - np.sqrt(self.shares[1])) ** 2 / 2

    @property
    def is_summed_up_by_share(self) -> bool:
        return self.column.kind == "category" or np.isfinite(self.distinct).sum() <= 2

    @property
    def commonest(self) -> float:
        """The finite value that has the greatest share."""
        return self.distinct[np.argmax(self.shares.sum(axis=0) * np.isfinite(self.distinct))]

    @property
    def is_mostly_one_value(self) -> bool:
        """As a column of mostly zeros is."""
        is_commonest = self.distinct == self.commonest
        return bool(self.shares[:, is_commonest & self.is_named].sum() / 2 > _MOSTLY)

    def without_commonest(self) -> "Summary":
        """The column with gaps in place of its commonest value."""
        values = np.where(self.column.values == self.commonest, np.nan, self.column.values)
        return Summary(replace(self.column, values=values), self._findings)

    def for_histogram(self) -> tuple["Summary", np.ndarray]:
        """What to draw as a histogram, and the places of the distinct values to draw beside it."""
        is_apart = ~np.isfinite(self.distinct)
        if not self.is_mostly_one_value:
            return self, np.flatnonzero(is_apart)
        is_apart |= self.distinct == self.commonest
        return self.without_commonest(), np.flatnonzero(is_apart)

    def describe_sides(self) -> list[str]:
        """A few words on each sample."""
        return self._by_share() if self.is_summed_up_by_share else self._by_quartiles()

    def name(self, value: float) -> str:
        is_level = self.column.kind == "category" and not np.isnan(value)
        return self.column.levels[int(value)] if is_level else self.format(value)

    def format(self, value: float, digits: int = 6) -> str:
        if self.column.kind == "date" and np.isfinite(value):
            # To the day, or to the minute if all lie within a few days.
            step = 1 if np.nanmax(self.distinct) - self.distinct[0] >= 3 else 1 / 1440
            value = np.floor(value / step + 1e-6) * step
        return shorten(write_value(self.column, value, digits), 42)

    def format_apart(self, values: np.ndarray) -> list[str]:
        return [self.format(value, _digits_to_tell_apart(values)) for value in values]

    @property
    def has_bars(self) -> bool:
        """Whether it is drawn value by value, and not as a histogram."""
        most = {"category": np.inf, "number": MOST_BARS, "date": 2}[self.column.kind]
        return bool(np.isfinite(self.distinct).sum() <= most)

    def bars(self) -> np.ndarray:
        """Which distinct values to draw: the levels that differ most, and always the gaps."""
        weights = np.where(np.isnan(self.distinct), np.inf, self.contributions)
        ranked = np.argsort(-weights, kind="stable")
        return np.sort(ranked[self.is_named[ranked]][:MOST_BARS])

    def bin_edges(self) -> np.ndarray:
        sides, distinct = [s.finite for s in self.sides], self.distinct[np.isfinite(self.distinct)]
        quantiles = np.array([side.quantiles(0.05, 0.95) for side in sides if len(side.values)])
        low, high = quantiles.min(), quantiles.max()
        margin = (high - low) / 3 or np.inf
        low, high = max(low - margin, distinct[0]), min(high + margin, distinct[-1])
        width = (high - low) / bin_count(sides)
        # Rounded values need bins that are whole steps wide, or the histogram grows teeth.
        step = np.quantile(np.diff(distinct), 0.5, method="lower")
        if step < width / 50 or step > high - low:
            return np.linspace(low, high, bin_count(sides) + 1)
        width = step * max(1, round(width / step))
        start = distinct[distinct >= low][0] - step / 2
        return start + width * np.arange(np.floor((high - start) / width) + 2)

    def _by_share(self) -> list[str]:
        shares = self.shares
        gaps = abs(shares[0] - shares[1]) * self.is_named
        index = 1 if len(gaps) == 2 and self.is_named[1] else int(gaps.argmax())
        apart = (shares * (shares[::-1] == 0)).sum(axis=1)
        if not self.is_named[index] or (len(gaps) > _MANY_LEVELS and apart.max() > 2 * gaps[index]):
            return [f"{percent(share)} have values that the other lacks" for share in apart]
        name = self.format(self.distinct[index])
        return [f"{percent(share)} are {name}" for share in shares[:, index]]

    def _by_quartiles(self) -> list[str]:
        rest, apart = self.for_histogram()
        finite = [side.finite for side in rest.sides]
        quartiles = [
            s.quantiles(0.25, 0.5, 0.75) if s.has_quartiles else np.empty(0) for s in finite
        ]
        digits = _digits_to_tell_apart(np.concatenate(quartiles))
        verbs = {i: "" if np.isnan(self.distinct[i]) else "are " for i in apart}
        sides = []
        for own, shares in zip(quartiles, self.shares, strict=True):
            parts = [
                f"{percent(shares[i])} {verbs[i]}{self.format(self.distinct[i])}"
                for i in apart
                if shares[i]
            ]
            if len(own):
                low, median, high = (self.format(value, digits) for value in own)
                if rest is self:
                    parts.insert(0, f"{median} ({low} to {high})")
                else:
                    parts.append(f"the rest {median} ({low} to {high})")
            sides.append(", ".join(parts) or "too few values")
        return sides


def bin_count(sides: list[SampleSummary]) -> int:
    rows = min(len(side.values) for side in sides if len(side.values))
    return int(np.clip(5 + np.sqrt(rows), 8, 40))


def _digits_to_tell_apart(values: np.ndarray) -> int:
    """Three digits, and more for values such as 0.9956 and 0.9969."""
    size, spread = (abs(values).max(), 2 * np.ptp(values / 2)) if len(values) else (0, 0)
    return int(np.clip(2 + np.ceil(np.log10(size / spread)), 3, 15)) if 0 < spread < size else 3
