"""The table of comparisons for the terminal."""

from rich.console import Group, RenderableType
from rich.text import Text

from knndiv._many.model import Overview
from knndiv._many.report import tables
from knndiv._many.report.sentences import Words
from knndiv._report.as_text import entry_table, plain_table, render
from knndiv._text import shorten

_MOST_IN_A_MATRIX = 9  # samples, beyond which it would not fit the width


def format_report(overview: Overview, for_command: bool = False) -> str:
    words = Words(overview, for_command)
    entries = [["Warning", doubt] for doubt in words.doubts]
    entries += [[question, "\n".join(each)] for question, each in words.answers.items()]
    cautions = [["Warning", each] for each in words.cautions]
    return render(
        Text(words.headline, style="bold"),
        entry_table(entries),
        _matrix(words) or _comparisons(words),
        entry_table(cautions + words.inventory),
        is_for_terminal=for_command,
    )


def _comparisons(words: Words) -> RenderableType:
    header, lines = tables.comparison_table(words)
    return Group(plain_table(lines, header), Text(tables.KEY, style="dim"))


def _matrix(words: Words) -> RenderableType | None:
    """For all pairs of a few samples. Those that were in no pair are listed below it."""
    overview = words.overview
    if overview.reference or len(overview.labels) > _MOST_IN_A_MATRIX:
        return None
    lines = [
        [f"{number}. {shorten(name, 20)}", *(cell.text for cell in cells)]
        for number, (name, cells) in enumerate(tables.pair_matrix(overview).items(), start=1)
    ]
    header = [words.measure, *map(str, range(1, len(lines) + 1))]
    marked = [Text(f"{words.name(row)}: {row.status}") for row in overview.rows if not row.outcome]
    return Group(plain_table(lines, header), Text(tables.MATRIX_KEY, style="dim"), *marked)
