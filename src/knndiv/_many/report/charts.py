"""The chart of periods over time."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable

import numpy as np

from knndiv._many.model import Overview, Row, Status
from knndiv._many.patterns import find_change, ordinary_variation
from knndiv._many.report.sentences import Words, label_text, leading_columns
from knndiv._report.charts import round_ticks
from knndiv._report.document import BLUE, RED, Chart, Figure, Plot, Shape, Span, Style, Tick
from knndiv._text import short_name, shorten

_STRIPS = 6  # columns that are followed over time
_LETTERS_ON_AN_AXIS = 32  # as many as fit a phone, with a space after each label
_LINE, _FIRST, _LATER = Style(stroke=BLUE, width=1.5), Style(RED), Style(RED + "50")
_STYLES = {
    "reference": Style("#e4e4e4"),
    "95% range": Style(BLUE + "50"),
    "ordinary variation": Style(stroke="#1a1a1a", is_dashed=True),
    "the main change began": Style(stroke=RED, width=2, is_dashed=True),
    "no alarm": Style(stroke=BLUE, width=6, is_dots=True),
    "differs": Style(stroke=RED, width=10, is_dots=True),
}


class Scale:
    """From values to places between 0 and 100, with room for every finite interval."""

    def __init__(self, overview: Overview) -> None:
        self._overview = overview
        ends = [end for row in overview.compared for end in self._values(row)]
        self.top = 1.05 * max(filter(math.isfinite, ends)) or 1.0

    def place(self, value: float) -> float:
        return round(100 * min(max(value / self.top, 0), 1), 1)

    def span(self, row: Row) -> Span:
        return Span(*map(self.place, self._values(row)))

    def _values(self, row: Row) -> tuple[float, float, float]:
        estimate = self._overview.estimate(row)
        low, high = estimate.confidence_interval()
        return low, estimate.value, high


def timeline(words: Words) -> Figure:
    """Each period has a slot of equal width. Below are strips for the leading columns."""
    overview, scale = words.overview, Scale(words.overview)
    width = 100 / len(overview.labels)
    starts = {label: width * index for index, label in enumerate(overview.labels)}

    def box(label: Hashable, low: float = 0, high: float = 100) -> Shape:
        left, right = starts[label], starts[label] + width
        return [(left, low), (left, high), (right, high), (right, low)]

    def points(rows: Iterable[Row]) -> list[tuple[float, float]]:
        return [(starts[row.sample] + width / 2, scale.span(row).value) for row in rows]

    rows, change = overview.compared, find_change(overview)
    ordinary = ordinary_variation(rows) if overview.functional == "hellinger2" else None
    shapes: dict[str, list[Shape]] = {
        "reference": [box(label) for label in overview.reference],
        "95% range": [box(row.sample, *scale.span(row)[::2]) for row in rows],
        "no alarm": [[at] for at in points(r for r in rows if r.status is not Status.DIFFERS)],
        "differs": [[at] for at in points(words.alarms)],
    }
    if ordinary:
        shapes["ordinary variation"] = [[(x, scale.place(ordinary)) for x in (0, 100)]]
    if change:
        shapes["the main change began"] = [[(starts[change.first.sample], y) for y in (0, 100)]]
    # The line breaks at a period that has no value.
    line = np.array(points(rows))
    pieces = np.split(line, 1 + np.flatnonzero(np.diff(line[:, 0]) > 1.5 * width))
    legend = [(style, name) for name, style in _STYLES.items() if shapes.get(name)]
    marks: list[tuple[Style, list[Shape]]] = [(_LINE, [*pieces])]
    marks += [(style, shapes[name]) for style, name in legend]

    names = {label: shorten(label_text(label), 18) for label in starts}
    step = math.ceil(len(names) / (_LETTERS_ON_AN_AXIS // (max(map(len, names.values())) + 1)))
    plot = Plot(
        sorted(marks, key=lambda mark: mark[0].fill == "none"),  # areas lie under the lines
        [Tick(round(starts[label] + width / 2, 2), names[label]) for label in [*names][::step]],
        [Tick(scale.place(each), f"{each:g}") for each in round_ticks(0, scale.top)],
        height=15,
    )
    charts, leading = [Chart(plot=plot)], {r.sample: leading_columns(r) for r in words.alarms}
    for name, _ in Counter(n for own in leading.values() for n in own).most_common(_STRIPS):
        boxes = [
            (style, [box(label) for label, own in leading.items() if name in own[ranks]])
            for style, ranks in ((_FIRST, slice(1)), (_LATER, slice(1, None)))
        ]
        charts.append(Chart(short_name(name), Plot(boxes, height=0.9)))
    key = "A strip is dark where its column leads, and pale where it is second or third."
    title = f"{words.measure} of each period, against {words.reference}"
    return Figure(title, charts, legend, key if len(charts) > 1 else "", across=1)
