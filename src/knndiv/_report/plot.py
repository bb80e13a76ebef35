"""The figure: how the samples overlap in all columns together, and in those that matter most."""

import io
import textwrap
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure
from matplotlib.gridspec import SubplotSpec
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from knndiv._explain.account import Role
from knndiv._explain.relations import Relation
from knndiv._messages import Remark
from knndiv._report import charts, wording
from knndiv._report.findings import Findings
from knndiv._report.sentences import changes, columns
from knndiv._report.summaries import Side, Summary, overlap
from knndiv._text import percent, shorten

_COLOURS = ("#0072B2", "#E69F00")
_PANELS = 6
_PANELS_ACROSS = 3
_STYLE: dict[Any, Any] = {
    # A dollar sign in a name is a dollar sign.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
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


def render_plot(findings: Findings, kind: str) -> tuple[bytes, list[Remark]]:
    """Return the image, as "png", "pdf" or "svg", and any warning about it."""
    image = io.BytesIO()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}.get(kind)
    with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        _draw(findings).savefig(image, format=kind, dpi=150, metadata=undated)
    lacks_glyphs = kind != "svg" and any("missing from" in str(each.message) for each in caught)
    return image.getvalue(), [Remark("missing_glyphs")] if lacks_glyphs else []


def _draw(findings: Findings) -> Figure:
    shown = findings.leading_roles[:_PANELS]
    title = "The columns that matter, each taken on its own"
    if not shown:
        shown = findings.account.roles[:_PANELS]
        title = "No column stands clear of chance. These come closest"
    relations = findings.account.relations[:1] if findings.differs else []
    across = 2 if len(shown) == 4 else min(len(shown), _PANELS_ACROSS)
    down = -(-len(shown) // across)
    heights = [1.0 if findings.log_ratios is None else 3.6, *(3.4 for _ in relations), 2.6 * down]
    figure = Figure(figsize=(10, sum(heights)), layout="constrained")
    parts = figure.add_gridspec(len(heights), height_ratios=heights)
    top, *middle, bottom = (figure.add_subfigure(parts[row]) for row in range(len(heights)))

    name, estimate = next(iter(findings.comparison.estimates.items()))
    p_value = wording.format_p_value(findings.comparison.p_value)
    caution = "\nA warning in the report puts this in doubt." if findings.doubts else ""
    top.suptitle(
        f"{wording.measure_name(name)} of all columns together: "
        f"{wording.format_estimate(estimate)} (95% range {wording.format_range(estimate)}), "
        f"{p_value}{caution}",
        fontsize=12,
    )
    _draw_overlap(top.subplots(), findings)
    for part, relation in zip(middle, relations, strict=True):
        _draw_relation(part, relation, findings)
    bottom.suptitle(title, fontsize=12)
    grid = bottom.add_gridspec(down, across)
    for index, role in enumerate(shown):
        _draw_column(bottom, grid[index], role, Summary(role.alone.column, findings))
    return figure


def _draw_overlap(axes: Axes, findings: Findings) -> None:
    handles = [
        Patch(color=colour, alpha=0.6, label=f"{label} ({sample.used} rows)")
        for label, sample, colour in zip(findings.labels, findings.samples, _COLOURS, strict=True)
    ]
    axes.legend(
        handles=handles, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False
    )
    if findings.log_ratios is None:
        axes.set_axis_off()
        return
    _draw_histograms(axes, *overlap(findings))
    first, second = findings.titles
    axes.set_xticks([0, 0.5, 1], [f"surely {first}", "could be either", f"surely {second}"])
    for label, side in zip(axes.get_xticklabels(), ("left", "center", "right"), strict=True):
        label.set(horizontalalignment=side)
    axes.set_xlabel("where a row is placed by models that have not seen it")
    axes.set_xlim(0, 1)


def _draw_relation(figure: SubFigure, relation: Relation, findings: Findings) -> None:
    sentence = wording.capitalised(changes.describe_relation(relation, findings))
    figure.suptitle(textwrap.fill(sentence, 110), fontsize=12)
    chart = charts.relation_chart(relation, findings)
    residuals = charts.residual_summary(relation, findings) if chart.residuals else None
    panels = figure.subplots(1, 2 if residuals else 1, squeeze=False)[0]
    axes = panels[0]
    axes.set_title(textwrap.fill(chart.title, 60))
    if chart.scatter:
        across, up = (Summary(each, findings) for each in (relation.predictor, relation.outcome))
        for x, y, colour in zip(across.sides, up.sides, _COLOURS, strict=True):
            rows = charts.drawn_rows(x)
            axes.scatter(x.values[rows], y.values[rows], s=6, color=colour, alpha=0.6, linewidth=0)
        axes.set(xlim=across.bin_edges()[[0, -1]], ylim=up.bin_edges()[[0, -1]])
        _set_ticks(axes.xaxis, across, *axes.get_xlim())
        _set_ticks(axes.yaxis, up, *axes.get_ylim())
    else:
        places = np.arange(len(chart.bars))
        for side, colour in enumerate(_COLOURS):
            widths = [bar.widths[side] for bar in chart.bars]
            drawn = axes.barh(places - 0.2 + 0.4 * side, widths, 0.4, color=colour, alpha=0.6)
            axes.bar_label(drawn, [bar.labels[side] for bar in chart.bars], padding=2, fontsize=8)
        axes.set_yticks(places, [bar.name for bar in chart.bars])
        axes.set(xticks=[], xlim=(0, 115))
        axes.invert_yaxis()
    if residuals:
        panels[1].set_title(textwrap.fill(changes.residual_title(relation), 60))
        _draw_histograms(panels[1], [s.finite for s in residuals.sides], residuals.bin_edges())


def _set_ticks(axis: Axis, summary: Summary, low: float, high: float) -> None:
    ticks = charts.axis_ticks(summary, low, high)
    axis.set_ticks([value for value, _ in ticks], [label for _, label in ticks])


def _draw_column(figure: SubFigure, place: SubplotSpec, role: Role, summary: Summary) -> None:
    axes = figure.add_subplot(place)
    name = shorten(summary.column.name, 36)
    axes.set_title(f"{name}\n{columns.ALONE}: {columns.format_alone(role)}")
    if summary.has_bars:
        _draw_bars(axes, summary)
        return
    rest, apart = summary.for_histogram()
    edges = rest.bin_edges()
    _draw_histograms(axes, [side.finite for side in rest.sides], edges)
    _set_ticks(axes.xaxis, rest, edges[0], edges[-1])
    distinct = rest.distinct[np.isfinite(rest.distinct)]
    if distinct[0] < edges[0] or distinct[-1] > edges[-1]:
        axes.set_xlabel("end bins hold the outliers", color="0.4", fontsize=8, loc="left")
    _draw_specials(axes, summary, apart, edges)


def _draw_specials(axes: Axes, summary: Summary, special: np.ndarray, edges: np.ndarray) -> None:
    """Gaps and the like get bars beside the histogram. A bar that would dwarf it is cut short."""
    span = edges[-1] - edges[0]
    if not len(special):
        return
    top = max(axes.get_ylim()[1], min(2 * axes.get_ylim()[1], summary.shares[:, special].max()))
    for number, index in enumerate(special, start=1):
        centre = edges[-1] + span * (0.42 * number - 0.1)
        for shift, share, colour in zip((-1, 1), summary.shares[:, index], _COLOURS, strict=True):
            bar = axes.bar(
                centre + shift * 0.09 * span, min(share, top), 0.16 * span, color=colour, alpha=0.6
            )
            axes.bar_label(bar, [percent(share) + "↑" * bool(share > top)], fontsize=7)
        name = summary.format(summary.distinct[index])
        axes.annotate(
            name,
            (centre, 0),
            (0, -7),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="top",
        )
    axes.set_ylim(0, 1.12 * top)


def _draw_histograms(axes: Axes, sides: list[Side], edges: np.ndarray) -> None:
    for side, colour in zip(sides, _COLOURS, strict=True):
        shares = side.histogram(edges)
        axes.stairs(shares, edges, fill=True, color=colour, alpha=0.35)
        axes.stairs(shares, edges, color=colour, linewidth=1.2)
    axes.set_ylabel("share of sample")
    axes.yaxis.set_major_formatter(_as_percent)


def _draw_bars(axes: Axes, summary: Summary) -> None:
    shown, total = summary.bars(), len(summary.distinct)
    for offset, side, colour in zip((-0.2, 0.2), summary.shares, _COLOURS, strict=True):
        axes.barh(np.arange(len(shown)) + offset, side[shown], height=0.4, color=colour, alpha=0.6)
    names = [shorten(summary.name(level), 20) for level in summary.distinct[shown]]
    axes.set_yticks(np.arange(len(shown)), names)
    axes.invert_yaxis()
    part = f" ({len(shown)} of {total} categories)" if len(shown) < total else ""
    axes.set_xlabel(f"share of sample{part}")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=(1, 2, 5, 10)))
    axes.xaxis.set_major_formatter(_as_percent)


def _as_percent(share: float, _position: float) -> str:
    return f"{100 * share:g}%"
