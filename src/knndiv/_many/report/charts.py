"""The geometry of the charts of many samples, in a box of 100 by 100 that the page stretches."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass

from knndiv._many.model import Overview, Row, Status
from knndiv._many.patterns import find_change, ordinary_variation
from knndiv._many.report.sentences import label_text
from knndiv._report.charts import DOT, Tick, round_ticks
from knndiv._text import shorten

_STRIPS = 6  # columns that are followed over time
_LETTERS_ON_AN_AXIS = 40  # as many as fit a phone, with a space after each label


@dataclass(frozen=True)
class Strip:
    """SVG paths of the periods in which a column comes first, and in which it comes later."""

    column: str
    first: str
    other: str


@dataclass(frozen=True)
class Timeline:
    """Each `str` is an SVG path, which is empty if there is nothing to draw."""

    reference: str
    band: str
    line: str
    alarms: str
    quiet: str
    ordinary: str
    began: str
    value_ticks: list[Tick]
    period_ticks: list[Tick]
    strips: list[Strip]


class _Scale:
    """From values to places between 0 and 100, with room for every finite interval."""

    def __init__(self, overview: Overview) -> None:
        self._overview = overview
        ends = [end for row in overview.compared for end in self._values(row)]
        self.top = 1.05 * max(filter(math.isfinite, ends)) or 1.0

    def place(self, value: float) -> float:
        return round(100 * min(max(value / self.top, 0), 1), 1)

    def places(self, row: Row) -> list[float]:
        """Of the low end, the value and the high end."""
        return [self.place(value) for value in self._values(row)]

    def _values(self, row: Row) -> tuple[float, float, float]:
        estimate = self._overview.estimate(row)
        low, high = estimate.confidence_interval()
        return low, estimate.value, high


class _Periods:
    """Each period has a slot of equal width."""

    def __init__(self, labels: tuple[Hashable, ...]) -> None:
        self.width = 100 / len(labels)
        self.starts = {label: self.width * index for index, label in enumerate(labels)}

    def middle(self, label: Hashable) -> float:
        return round(self.starts[label] + self.width / 2, 2)

    def box(self, label: Hashable, low: float = 0, high: float = 100) -> str:
        start = self.starts[label]
        return f"M{start:.2f} {100 - low:.1f}V{100 - high:.1f}h{self.width:.2f}V{100 - low:.1f}z"

    def boxes(self, labels: Iterable[Hashable]) -> str:
        return "".join(map(self.box, labels))

    def ticks(self) -> list[Tick]:
        names = {label: shorten(label_text(label), 18) for label in self.starts}
        most = _LETTERS_ON_AN_AXIS // (max(map(len, names.values())) + 1)
        shown = list(names)[:: math.ceil(len(names) / most)]
        return [Tick(self.middle(label), names[label]) for label in shown]


def whiskers(overview: Overview, rows: list[Row]) -> list[list[float]]:
    """For each row the places of its interval and value, or none if it was not compared."""
    scale = _Scale(overview)
    return [scale.places(row) if row.outcome else [] for row in rows]


def timeline(overview: Overview) -> Timeline:
    scale, periods = _Scale(overview), _Periods(overview.labels)
    band, line, alarms, quiet = "", "", "", ""
    by_label = {row.sample: row for row in overview.compared}
    is_joined = False  # the line breaks at a period that has no value
    for label in overview.labels:
        if row := by_label.get(label):
            low, value, high = scale.places(row)
            point = f"{periods.middle(label)} {100 - value:.1f}"
            band += periods.box(label, low, high)
            line += ("L" if is_joined else "M") + point
            if row.status is Status.DIFFERS:
                alarms += f"M{point}{DOT}"
            else:
                quiet += f"M{point}{DOT}"
        is_joined = row is not None

    change = find_change(overview)
    ordinary = ordinary_variation(overview.rows) if overview.functional == "hellinger2" else None
    return Timeline(
        reference=periods.boxes(overview.reference),
        band=band,
        line=line,
        alarms=alarms,
        quiet=quiet,
        ordinary=f"M0 {100 - scale.place(ordinary):.1f}H100" if ordinary else "",
        began=f"M{periods.starts[change.first.sample]:.2f} 0V100" if change else "",
        value_ticks=[Tick(scale.place(each), f"{each:g}") for each in round_ticks(0, scale.top)],
        period_ticks=periods.ticks(),
        strips=_strips(overview, periods),
    )


def _strips(overview: Overview, periods: _Periods) -> list[Strip]:
    """For the columns that lead most often in the periods that differ."""
    columns = {
        row.sample: row.outcome.columns
        for row in overview.rows
        if row.outcome and row.status is Status.DIFFERS
    }
    points: dict[str, float] = defaultdict(float)
    for names in columns.values():
        for rank, name in enumerate(names, start=1):
            points[name] += 1 / rank
    return [
        Strip(
            name,
            first=periods.boxes(label for label, names in columns.items() if name in names[:1]),
            other=periods.boxes(label for label, names in columns.items() if name in names[1:]),
        )
        for name in sorted(points, key=lambda name: -points[name])[:_STRIPS]
    ]
