"""The blocks of which every report is made. as_text, as_html and as_image each draw any of them.

All text in a block is plain, and it is for a renderer to escape it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

WARNING = "Warning"
_MOST_SENTENCES = 30  # under one label


class Span(NamedTuple):
    """A value and its interval, as places from 0 to 100."""

    low: float
    value: float
    high: float


class Tick(NamedTuple):
    place: float  # from 0 to 100
    label: str


@dataclass(frozen=True)
class Style:
    fill: str = "none"
    stroke: str = "none"
    width: float = 1.0  # of the line or the dots, in points
    is_dashed: bool = False
    is_dots: bool = False


# Okabe and Ito's blue and vermilion. The first sample is filled where the second is an outline, so
# that neither rests on colour.
BLUE, RED = "#0072b2", "#c44f00"
SIDES = Style(BLUE + "60", BLUE), Style(stroke=RED, width=2.5)

Shape: TypeAlias = np.ndarray | list[tuple[float, float]]  # corners: across and up, from 0 to 100


@dataclass(frozen=True)
class Plot:
    marks: Sequence[tuple[Style, Sequence[Shape]]]  # the last is on top
    x_ticks: Sequence[Tick] = ()
    y_ticks: Sequence[Tick] = ()
    height: float = 7  # in lines of text


@dataclass(frozen=True)
class Bar:
    name: str
    widths: list[float]  # one for each sample, from 0 to 100
    labels: list[str]


@dataclass(frozen=True)
class Chart:
    title: str = ""
    plot: Plot | None = None
    bars: Sequence[Bar] = ()
    caption: str = ""


@dataclass(frozen=True)
class Gauge:
    """A value on a scale that is cut into named bands of equal width."""

    label: str  # of the entry that it illustrates
    text: str  # what it shows, in words
    span: Span
    bands: Sequence[str]
    ticks: Sequence[Tick]


@dataclass(frozen=True)
class Cell:
    text: str = ""
    shade: float = 0.0  # from 0 to 1
    span: Span | None = None


@dataclass(frozen=True)
class Headline:
    text: str


@dataclass(frozen=True)
class Entries:
    """Sentences, each list under a label such as "How much"."""

    rows: list[tuple[str, list[str]]]
    title: str = ""
    gauge: Gauge | None = None


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    rows: Sequence[Sequence[str | Cell]]
    key: str = ""


@dataclass(frozen=True)
class Figure:
    """Text has no use for charts, so they may be left to be made as they are drawn."""

    title: str
    charts: Iterable[Chart]
    legend: Sequence[tuple[Style, str]]
    key: str = ""
    across: int = 3  # the most charts side by side


@dataclass(frozen=True)
class OnPage:
    """What only the page has room for. With a title, it is folded under that."""

    blocks: Iterable["Block"]
    title: str = ""


Block: TypeAlias = Headline | Entries | Table | Figure | OnPage
Document: TypeAlias = Iterator[Block]  # each block is worked out only when it is asked for


def labelled(label: str, sentences: Sequence[str]) -> list[tuple[str, list[str]]]:
    """An entry for each of the first sentences."""
    shown = list(sentences[:_MOST_SENTENCES])
    if len(sentences) > len(shown):
        shown.append(f"And {len(sentences) - len(shown)} more.")
    return [(label, [each]) for each in shown]
