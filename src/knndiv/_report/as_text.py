"""Draw a document as text. Every cell is a `Text`, so that no name is read as markup."""

import io
from collections.abc import Iterable, Iterator

import rich.table
from rich.console import Console, RenderableType
from rich.text import Text

from knndiv._report.document import WARNING, Block, Entries, Headline, Table

_WIDTH = 100


def as_text(document: Iterable[Block], is_for_terminal: bool = True) -> str:
    """In colour and to its width if a terminal is to show it. Figures are left out."""
    screen, buffer = Console(), io.StringIO()
    is_shown = is_for_terminal and screen.is_terminal
    console = Console(
        file=buffer,
        width=min(screen.width, _WIDTH) if is_shown else _WIDTH,
        force_terminal=is_shown,
        force_jupyter=False,
        highlight=False,
    )
    for block in document:
        if parts := list(_draw(block)):
            console.print(*parts, sep="\n")
            console.print()
    return "\n".join(line.rstrip() for line in buffer.getvalue().rstrip().split("\n"))


def _draw(block: Block) -> Iterator[RenderableType]:
    if isinstance(block, Headline):
        yield Text(block.text, style="bold")
    elif isinstance(block, Entries) and block.rows:
        table = rich.table.Table(box=None, show_header=False, pad_edge=False)
        table.add_column(no_wrap=True)
        table.add_column(overflow="fold")
        for label, sentences in block.rows:
            style = "bold yellow" if label == WARNING else "bold"
            table.add_row(Text(label, style=style), Text("\n".join(sentences)))
        yield table
    elif isinstance(block, Table):
        yield Text(block.title, style="bold")
        table = rich.table.Table(box=None, pad_edge=False)
        for title in block.header:
            table.add_column(Text(title), overflow="fold")
        for row in block.rows:
            table.add_row(*(Text(cell if isinstance(cell, str) else cell.text) for cell in row))
        yield table
        if block.key:
            yield Text(block.key, style="dim")
