"""The geometry of the page's charts, in a box of 100 by 100 that the page stretches."""

import math
from dataclasses import dataclass, field

import numpy as np

from knndiv._data.dataset import Column
from knndiv._estimate import Estimate
from knndiv._explain.relations import Relation
from knndiv._report import wording
from knndiv._report.findings import Findings
from knndiv._report.sentences.changes import predictor_title, strata_range
from knndiv._report.summaries import Side, Summary
from knndiv._text import percent, shorten, tidy

_POINTS = 400  # of each sample in a scatter plot
_MOST_TICKS, _MOST_LONG_TICKS, _LONG_TICK = 5, 3, 6  # a long tick has more characters than this
_STEPS_OF_MINUTES = (1, 5, 15, 30, 60, 180, 360, 720, 1440, 2880, 7200, 14400, 28800)
_STEPS_OF_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)
_STRATA_DRAWN = 6
DOT = "h.01"  # a line of no length at all would be lost in print


@dataclass(frozen=True)
class Tick:
    place: float  # from 0 to 100
    label: str


@dataclass(frozen=True)
class Bar:
    name: str
    widths: list[float]  # one for each sample
    labels: list[str]


@dataclass(frozen=True)
class Chart:
    outlines: list[str] = field(default_factory=list)  # an SVG path for each sample
    ticks: list[Tick] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    remark: str = ""


@dataclass(frozen=True)
class Scatter:
    points: list[str]  # an SVG path of dots for each sample
    ticks: list[list[Tick]]  # across, and up


@dataclass(frozen=True)
class RelationChart:
    """The outcome against the predictor, as points or as bars, and then what is left over."""

    title: str
    scatter: Scatter | None
    bars: list[Bar]
    residuals: Chart | None


def gauge(score: Estimate) -> list[float]:
    """The places of the low end, the value and the high end, on equal bands for the size words."""
    low, high = score.confidence_interval()
    edges = (0, *wording.SIZE_EDGES, 1)
    places = np.interp([low, score.value, high], edges, np.linspace(0, 100, len(edges)))
    return places.round(1).tolist()


def round_ticks(low: float, high: float, most: int = _MOST_TICKS) -> list[float]:
    """At most so many multiples of 1, 2 or 5 times a power of ten, from `low` to `high`."""
    low, high = float(low), float(high)
    if not low < high:
        return [low]
    power = math.floor(math.log10(high / 2 - low / 2)) - 1
    steps = [float(f"{digit}e{power + more}") for more in range(3) for digit in (1, 2, 5)]
    return next(ticks for step in steps if len(ticks := _multiples(step, low, high)) <= most)


def axis_ticks(summary: Summary, low: float, high: float) -> list[tuple[float, str]]:
    """Round values of a column with their labels, within both this range and that of its data."""
    finite = summary.distinct[np.isfinite(summary.distinct)]
    low, high = max(low, finite[0]), min(high, finite[-1])
    column = summary.column
    if column.kind == "date":
        values = [each - column.offset for each in _round_days(low, high, column.offset)]
        return [(value, summary.format(value)) for value in values]
    for most in _MOST_TICKS, _MOST_LONG_TICKS:
        values = round_ticks(low, high, most)
        if column.offset or np.all(finite % 1 == 0):
            values = [value for value in values if value % 1 == 0]
        ticks = [(value, summary.format(value, digits=12)) for value in values]
        if all(len(label) <= _LONG_TICK for _, label in ticks):
            break
    return ticks


def _multiples(step: float, low: float, high: float) -> list[float]:
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    return [step * count for count in range(first, last + 1)]


def _round_days(low: float, high: float, offset: int) -> list[float]:
    """A few whole minutes, hours, days or months, in days since 1970."""
    low, high = low + offset, high + offset
    for minutes in _STEPS_OF_MINUTES:
        if (high - low) * 1440 / minutes < _MOST_LONG_TICKS:
            return _multiples(minutes / 1440, low, high)
    days = np.array([math.ceil(low) - 1, math.floor(high)], "datetime64[D]")
    before, last = days.astype("datetime64[M]").astype(int).tolist()
    for step in _STEPS_OF_MONTHS:
        if len(months := _multiples(step, before + 1, last)) <= _MOST_LONG_TICKS:
            break
    starts = np.array(months, int).astype("datetime64[M]").astype("datetime64[D]")
    return starts.astype(float).tolist()


def _placed_ticks(summary: Summary, low: float, high: float) -> list[Tick]:
    return [
        Tick(round(100 * (value - low) / (high - low), 1), label)
        for value, label in axis_ticks(summary, low, high)
    ]


def column_chart(summary: Summary) -> Chart:
    if summary.has_bars:
        shown, total = summary.bars(), len(summary.distinct)
        remark = (
            f"The {len(shown)} of {total} values that differ most." if len(shown) < total else ""
        )
        return Chart(bars=_bars(summary, shown, summary.shares[:, shown].max()), remark=remark)
    rest, apart = summary.for_histogram()
    remark = ""
    if rest is not summary:
        remark = f"The histogram is of the rows that are not {summary.format(summary.commonest)}."
    return Chart(*_histogram(rest), bars=_bars(summary, apart, 1), remark=remark)


def _histogram(summary: Summary) -> tuple[list[str], list[Tick]]:
    edges = summary.bin_edges()
    paths = outlines([side.finite for side in summary.sides], edges)
    return paths, _placed_ticks(summary, edges[0], edges[-1])


def outlines(sides: list[Side], edges: np.ndarray) -> list[str]:
    """Each sample's histogram, on one scale."""
    shares = np.array([side.histogram(edges) for side in sides])
    ends = np.linspace(0, 100, len(edges))[1:]
    return [
        "M0 100" + "".join(f"V{y:.1f}H{x:.1f}" for x, y in zip(ends, tops, strict=True)) + "V100"
        for tops in 100 - 97 * shares / shares.max()
    ]


def relation_chart(relation: Relation, findings: Findings) -> RelationChart:
    outcome, predictor = (Summary(c, findings) for c in (relation.outcome, relation.predictor))
    name, by = wording.column_title(relation.outcome.name), predictor_title(relation)
    if relation.level is not None:
        title = f"How often {name} is {outcome.format(relation.level)}, by {by}"
        return RelationChart(title, None, strata_bars(relation, findings), None)
    left_over = residual_summary(relation, findings)
    residuals = Chart(*_histogram(left_over)) if left_over else None
    if predictor.has_bars:
        title = f"The average of {name}, by {by}"
        return RelationChart(title, None, strata_bars(relation, findings), residuals)
    title = f"{wording.capitalised(name)} (up) against {by} (across)"
    return RelationChart(title, _scatter(predictor, outcome), [], residuals)


def residual_summary(relation: Relation, findings: Findings) -> Summary | None:
    """The outcome less what is usual for the predictor; None if that takes too few values."""
    summary = Summary(Column("residual", "number", relation.residuals), findings)
    return None if summary.has_bars else summary


def strata_means(relation: Relation, findings: Findings) -> dict[str, list[float]]:
    """Each sample's mean outcome in a few named ranges, or in the levels that differ most."""
    count = len(relation.evidence)
    if relation.predictor.kind == "category":
        firsts = np.sort(np.argsort(-relation.evidence, kind="stable")[:_STRATA_DRAWN])
        runs = [slice(first, first + 1) for first in firsts]
    else:
        parts = np.array_split(np.arange(count), min(count, _STRATA_DRAWN))
        runs = [slice(part[0], part[-1] + 1) for part in parts]
    means, values, labels = {}, relation.values, findings.dataset.labels
    for run in runs:
        inside = (relation.strata >= run.start) & (relation.strata < run.stop)
        sides = [inside & (labels == label) for label in (0, 1)]
        if all(side.any() for side in sides):
            means[strata_range(relation, run)] = [
                float(np.average(values[side], weights=findings.shares[side])) for side in sides
            ]
    return means


def strata_bars(relation: Relation, findings: Findings) -> list[Bar]:
    means, outcome = strata_means(relation, findings), Summary(relation.outcome, findings)
    every = np.array([0, *(mean for pair in means.values() for mean in pair)])
    widths = 100 * (every[1:] - every.min()) / (np.ptp(every) or 1)
    return [
        Bar(
            name,
            own.round(1).tolist(),
            outcome.format_apart(np.array(pair))
            if relation.level is None
            else [percent(round(mean, 9)) for mean in pair],
        )
        for (name, pair), own in zip(means.items(), widths.reshape(-1, 2), strict=True)
    ]


def drawn_rows(side: Side) -> np.ndarray:
    """A few hundred rows for a scatter plot. A row is as likely to be drawn as its weight says."""
    draws = np.random.default_rng(0).random(len(side.shares))
    return np.flatnonzero(draws < side.shares / max(side.shares.max(), 1 / _POINTS))


def _scatter(across: Summary, up: Summary) -> Scatter:
    spans = [summary.bin_edges()[[0, -1]] for summary in (across, up)]
    points = []
    for sides in zip(across.sides, up.sides, strict=True):
        x, y = (100 * (s.values - a) / (b - a) for s, (a, b) in zip(sides, spans, strict=True))
        rows = drawn_rows(sides[0])
        rows = rows[(abs(x[rows] - 50) <= 50) & (abs(y[rows] - 50) <= 50)]
        points.append("".join(f"M{x[row]:.1f} {100 - y[row]:.1f}{DOT}" for row in rows))
    ticks = [_placed_ticks(each, *span) for each, span in zip((across, up), spans, strict=True)]
    return Scatter(points, ticks)


def _bars(summary: Summary, shown: np.ndarray, longest: float) -> list[Bar]:
    return [
        Bar(
            shorten(tidy(summary.name(summary.distinct[index]))),
            [round(100 * share / longest, 1) for share in summary.shares[:, index]],
            [percent(round(share, 9)) for share in summary.shares[:, index]],
        )
        for index in shown
    ]
