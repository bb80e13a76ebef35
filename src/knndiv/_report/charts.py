"""The charts of one comparison. They show bins and shares, and no dot of any one row."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from knndiv._data.dataset import Column
from knndiv._explain.relations import Relation
from knndiv._report import wording
from knndiv._report.document import BLUE, RED, SIDES, Bar, Chart, Gauge, Plot, Span, Style, Tick
from knndiv._report.findings import Findings
from knndiv._report.sentences.changes import predictor_title, residual_title, strata_range
from knndiv._report.summaries import SampleSummary, Summary, bin_count
from knndiv._text import FEWEST_TO_NAME, percent, short_name, shorten

_MOST_TICKS, _MOST_LONG_TICKS, _LONG_TICK = 5, 3, 6  # a long tick has more characters than this
_STEPS_OF_MINUTES = (1, 5, 15, 30, 60, 180, 360, 720, 1440, 2880, 7200, 14400, 28800)
_STEPS_OF_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)
_STRATA_DRAWN = 6
_TALL = 13  # lines of text
_BANDS = Style(BLUE + "50"), Style(RED + "28")
_MEDIANS = Style(stroke=BLUE, width=1.5), SIDES[1]


def gauge(findings: Findings) -> Gauge | None:
    if (score := findings.hellinger2) is None:
        return None
    edges = (0, *wording.SIZE_EDGES, 1)
    places = np.linspace(0, 100, len(edges))
    low, high = score.confidence_interval()
    span = Span(*np.interp([low, score.value, high], edges, places).round(1))
    ticks = [Tick(place, f"{edge:g}") for place, edge in zip(places, edges, strict=True)]
    p_value = wording.format_p_value(findings.comparison.p_value)
    text = f"Difference score {wording.describe_score(score)}, {p_value}"
    return Gauge("How much", text, span, wording.SIZE_WORDS, ticks)


def column_chart(summary: Summary) -> Chart:
    title = short_name(summary.column.name)
    if summary.has_bars:
        shown = summary.bars()
        bars = {_bar_name(summary, index): summary.shares[:, index] for index in shown}
        if others := len(summary.distinct) - len(shown):
            bars[f"({others} more)"] = np.delete(summary.shares, shown, axis=1).sum(axis=1)
        return Chart(title, bars=_share_bars(bars, longest=np.max([*bars.values()])))
    rest, apart = summary.for_histogram()
    bars = {_bar_name(summary, index): summary.shares[:, index] for index in apart}
    caption = ""
    if rest is not summary:
        caption = f"The histogram is of the rows that are not {summary.format(summary.commonest)}."
    return Chart(title, _histogram(rest), _share_bars(bars, longest=1), caption)


def overlap(findings: Findings) -> Chart:
    """Each row's held-out chance of being from the second sample."""
    sides = Summary(Column("chance", "number", expit(findings.log_ratios)), findings).sides
    first, second = (f"surely {shorten(label, 14)}" for label in findings.labels)
    ticks = [Tick(0, first), Tick(50, "either"), Tick(100, second)]
    # An odd number of bins, so that rows that could be from either sample stand in the middle.
    plot = _outlines(sides, np.linspace(0, 1, (bin_count(sides) | 1) + 1), ticks)
    caption = (
        "Models that had not seen a row judged which sample it came from. The more the two shapes "
        "overlap, the more alike the samples are."
    )
    return Chart(plot=plot, caption=caption)


def relation_charts(relation: Relation, findings: Findings) -> Iterator[Chart]:
    """The outcome against the predictor, and then what is left over."""
    outcome, predictor = (Summary(c, findings) for c in (relation.outcome, relation.predictor))
    name, by = wording.column_title(relation.outcome.name), predictor_title(relation)
    if relation.level is not None:
        title = f"How often {name} is {outcome.format(relation.level)}, by {by}"
        yield Chart(title, bars=_strata_bars(relation, outcome, findings))
        return
    if predictor.has_bars:
        title = f"The average of {name}, by {by}"
        yield Chart(title, bars=_strata_bars(relation, outcome, findings))
    else:
        yield Chart(
            f"{wording.capitalised(name)} (up) against {by} (across)",
            _bands(relation, predictor, outcome, findings),
            caption="A line is the median, and its band holds the middle half of the rows.",
        )
    left_over = Summary(Column("residual", "number", relation.residuals), findings)
    if not left_over.has_bars:
        yield Chart(residual_title(relation), _histogram(left_over, height=_TALL))


def _bar_name(summary: Summary, index: int) -> str:
    return short_name(summary.name(summary.distinct[index]), 40)


def _share_bars(shares: dict[str, np.ndarray], longest: float) -> list[Bar]:
    return [Bar(name, [*100 * own / longest], [*map(percent, own)]) for name, own in shares.items()]


def _histogram(summary: Summary, height: float = 7) -> Plot:
    edges = summary.bin_edges()
    ticks = _ticks(summary, edges[0], edges[-1])
    return _outlines([side.finite for side in summary.sides], edges, ticks, height)


def _outlines(
    sides: list[SampleSummary], edges: np.ndarray, ticks: list[Tick], height: float = 7
) -> Plot:
    """Each sample's histogram, on one scale."""
    shares = np.array([side.histogram(edges) for side in sides])
    top, across = 1.03 * shares.max(), np.linspace(0, 100, len(edges)).repeat(2)
    marks = [
        (style, [np.column_stack([across, np.pad(100 * own.repeat(2) / top, 1)])])
        for style, own in zip(SIDES, shares, strict=True)
    ]
    up = [Tick(round(100 * at / top, 1), f"{100 * at:g}%") for at in round_ticks(0, top, most=3)]
    return Plot(marks, ticks, up, height)


def _bands(relation: Relation, across: Summary, up: Summary, findings: Findings) -> Plot:
    """In each stratum: the outcome's quartiles, at the predictor's median."""
    (left, right), (bottom, top) = (each.bin_edges()[[0, -1]] for each in (across, up))
    marks = []
    for label in 0, 1:
        points = []
        for stratum in range(len(relation.evidence)):
            rows = (relation.strata == stratum) & (findings.dataset.labels == label)
            x, y = (
                SampleSummary(each.column.values[rows], findings.shares[rows])
                for each in (across, up)
            )
            if x.has_quartiles:
                places = np.interp(y.quantiles(0.25, 0.5, 0.75), [bottom, top], [0, 100])
                points.append([np.interp(x.quantiles(0.5)[0], [left, right], [0, 100]), *places])
        table = np.reshape(points, (-1, 4))
        band = np.vstack([table[:, [0, 1]], table[::-1, [0, 3]]])
        if points:
            marks += [(_BANDS[label], [band]), (_MEDIANS[label], [table[:, [0, 2]]])]
    return Plot(marks, _ticks(across, left, right), _ticks(up, bottom, top), _TALL)


def _strata_bars(relation: Relation, outcome: Summary, findings: Findings) -> list[Bar]:
    """Each sample's mean outcome in a few named ranges, or in the levels that differ most."""
    count = len(relation.evidence)
    if relation.predictor.kind == "category":
        runs = list(np.sort(np.argsort(-relation.evidence, kind="stable")[:_STRATA_DRAWN])[:, None])
    else:
        runs = np.array_split(np.arange(count), min(count, _STRATA_DRAWN))
    means, values = {}, relation.values
    for run in runs:
        sides = np.isin(relation.strata, run) & (findings.dataset.labels == [[0], [1]])
        if sides.sum(axis=1).min() >= FEWEST_TO_NAME:
            own = [np.average(values[side], weights=findings.shares[side]) for side in sides]
            means[strata_range(relation, slice(run[0], run[-1] + 1))] = np.array(own)
    every = np.concatenate([[0], *means.values()])
    write = outcome.format_apart if relation.level is None else lambda own: [*map(percent, own)]
    return [
        Bar(name, [*100 * (own - every.min()) / (np.ptp(every) or 1)], write(own))
        for name, own in means.items()
    ]


def round_ticks(low: float, high: float, most: int = _MOST_TICKS) -> list[float]:
    """At most so many multiples of 1, 2 or 5 times a power of ten, from `low` to `high`."""
    low, high = float(low), float(high)
    if not low < high:
        return [low]
    power = math.floor(math.log10(high / 2 - low / 2)) - 1
    steps = [float(f"{digit}e{power + more}") for more in range(3) for digit in (1, 2, 5)]
    return next(ticks for step in steps if len(ticks := _multiples(step, low, high)) <= most)


def _ticks(summary: Summary, start: float, end: float) -> list[Tick]:
    """Round values of a column, within both the axis and the range of its data."""
    finite, column = summary.distinct[np.isfinite(summary.distinct)], summary.column
    low, high = max(start, finite[0]), min(end, finite[-1])
    for most in _MOST_TICKS, _MOST_LONG_TICKS:
        if column.kind == "date":
            values = [each - column.offset for each in _round_days(low, high, column.offset)]
        else:
            is_whole = column.offset or np.all(finite % 1 == 0)
            values = [at for at in round_ticks(low, high, most) if at % 1 == 0 or not is_whole]
        labels = [summary.format(value, digits=12) for value in values]
        if all(len(label) <= _LONG_TICK for label in labels):
            break
    return list(map(Tick, np.interp(values, [start, end], [0, 100]).round(1), labels))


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
