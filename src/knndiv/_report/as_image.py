"""Draw a document's headline and figures as one image, with matplotlib."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.gridspec import SubplotSpec
from matplotlib.patches import Patch

from knndiv._messages import Remark
from knndiv._report.document import SIDES, Block, Chart, Entries, Figure, Headline, Plot, Style
from knndiv._text import shorten

_WIDTH, _LETTERS = 10, 120  # in inches, and the letters of a title that fit across
_LINE = 0.18  # the height of a line of text, in inches
_STYLE: dict[Any, Any] = {
    # A dollar sign in a name is a dollar sign.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "font.size": 9,
    # The viewer draws the text of an SVG, in whatever script it is.
    "svg.fonttype": "none",
    "svg.hashsalt": "knndiv",
}


def as_image(document: Iterable[Block], kind: str) -> tuple[bytes, list[Remark]]:
    """Return the image, as "png", "pdf" or "svg", and any warning about it."""
    image, blocks = io.BytesIO(), list(document)
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _draw(blocks).savefig(image, format=kind, dpi=150, metadata=undated)
    lacks_glyphs = kind != "svg" and any("missing from" in str(each.message) for each in caught)
    return image.getvalue(), [Remark("missing_glyphs")] if lacks_glyphs else []


def _draw(blocks: list[Block]) -> matplotlib.figure.Figure:
    figures = [(each, list(each.charts)) for each in blocks if isinstance(each, Figure)]
    heights = [
        4 + math.ceil(len(charts) / figure.across) * (max(map(_lines, charts)) + 6)
        for figure, charts in figures
    ]
    image = mpl.figure.Figure((_WIDTH, _LINE * (sum(heights) + 4)), layout="constrained")
    headlines = [textwrap.fill(each.text, 100) for each in blocks if isinstance(each, Headline)]
    scores = [each.gauge.text for each in blocks if isinstance(each, Entries) and each.gauge]
    image.suptitle("\n".join(headlines + scores), fontsize=12, fontweight="bold")
    parts = image.subfigures(len(figures), squeeze=False, height_ratios=heights)[:, 0]
    for part, (figure, charts) in zip(parts, figures, strict=True):
        part.suptitle(figure.title, fontsize=12)
        handles = [Patch(label=label, **_colours(style)) for style, label in figure.legend]
        part.legend(handles=handles, ncols=2, loc="outside lower center", frameon=False)
        across = min(len(charts), figure.across)
        grid = part.add_gridspec(math.ceil(len(charts) / across), across)
        for index, chart in enumerate(charts):
            _draw_chart(part, grid[index], chart, letters=_LETTERS // across)
    return image


def _lines(chart: Chart) -> float:
    return (chart.plot.height if chart.plot else 0) + 1.8 * len(chart.bars)


def _draw_chart(part: mpl.figure.SubFigure, place: SubplotSpec, chart: Chart, letters: int) -> None:
    heights = [chart.plot.height if chart.plot else 0, 1.8 * len(chart.bars)]
    heights = [height for height in heights if height] or [1]
    grid = place.subgridspec(len(heights), 1, height_ratios=heights)
    panels = [part.add_subplot(grid[row]) for row in range(len(heights))]
    panels[0].set_title(textwrap.fill(shorten(chart.title, 160), letters - 4))
    panels[-1].set_xlabel(textwrap.fill(chart.caption, letters + 25), color="0.35", fontsize=8)
    if chart.plot:
        _draw_plot(panels[0], chart.plot)
    if chart.bars:
        axes, places = panels[-1], np.arange(len(chart.bars))
        for side, style in enumerate(SIDES):
            widths = [bar.widths[side] for bar in chart.bars]
            drawn = axes.barh(places - 0.2 + 0.4 * side, widths, 0.33, **_colours(style))
            axes.bar_label(drawn, [bar.labels[side] for bar in chart.bars], padding=3, fontsize=8)
        axes.set_yticks(places, [shorten(bar.name, 20) for bar in chart.bars])
        axes.set(xticks=[], xlim=(0, 130), ylim=(len(places) - 0.5, -0.5))
        axes.spines.bottom.set_visible(False)


def _draw_plot(axes: Axes, plot: Plot) -> None:
    for style, shapes in plot.marks:
        for shape in shapes:
            axes.fill(*np.transpose(shape), closed=False, **_colours(style))
    for axis, ticks in (axes.xaxis, plot.x_ticks), (axes.yaxis, plot.y_ticks):
        axis.set_ticks([tick.place for tick in ticks], [tick.label for tick in ticks])
    axes.set(xlim=(0, 100), ylim=(0, 100))


def _colours(style: Style) -> dict[str, Any]:
    return {"facecolor": style.fill, "edgecolor": style.stroke, "linewidth": 0.6 * style.width}
