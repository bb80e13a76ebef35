"""Draw a document as one offline page. It has no script, and Jinja escapes all that goes in."""

from collections.abc import Iterable
from functools import cache
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from knndiv._report.document import SIDES, WARNING, Block, Shape, Style
from knndiv._text import shorten, tidy


def as_html(document: Iterable[Block], whole_page: bool = True) -> str:
    """Unless `whole_page`, just the part that a notebook embeds."""
    return _template().render(document=list(document), whole_page=whole_page).strip()


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("knndiv._report", "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(version=version("knndiv"), SIDES=SIDES, WARNING=WARNING)
    environment.filters.update(
        kind=lambda block: type(block).__name__,
        short=lambda text, width=600: shorten(tidy(text), width),
        path=_path,
    )
    return environment.get_template("page.html")


def _path(shapes: list[Shape], style: Style) -> str:
    # A dot is a very short line, since one of no length at all would be lost in print.
    step, end = ("h.01M", "h.01") if style.is_dots else ("L", "")
    paths = ("M" + step.join(f"{x:.4g} {100 - y:.3g}" for x, y in shape) for shape in shapes)
    return "".join(path + end for path in paths if path != "M")
