"""Give each file or folder that a page links to a page of its own, as it has on GitHub.

Sphinx would offer a download. A link whose text names a function or class leads to its line.
"""

import re
from collections.abc import Iterator
from html import escape
from pathlib import Path

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name
from sphinx import addnodes
from sphinx.application import Sphinx

LANGUAGES = {".py": "python", ".yaml": "yaml", ".cff": "yaml", ".toml": "toml", ".json": "json"}
# Every other file is shown as plain text, but for these, which stay downloads.
BINARY = {".npz", ".pdf", ".pickle", ".pkl", ".png"}

# `make site` reads every page in every build, so this is complete before any page is written.
linked_paths: set[str] = set()


def page_of(file: str) -> str:
    # Some web servers hide a path that has a leading dot.
    return "source/" + file.removeprefix(".")


def anchor_of(name: str, text: str) -> str:
    """The anchor of the line that defines a function or class, or "" if there is no such line."""
    for number, line in enumerate(text.splitlines(), start=1):
        if re.match(rf"\s*(def|class) {re.escape(name)}\b", line):
            return f"#line-{number}"
    return ""


def link_to_pages(app: Sphinx, document: nodes.document) -> None:
    page = app.env.docname
    # MyST makes a download of a link to a file, and leaves a link to a folder unresolved.
    downloads = document.findall(addnodes.download_reference)
    unresolved = document.findall(addnodes.pending_xref)
    for link in [*downloads, *(each for each in unresolved if each.get("myst_link_uri"))]:
        name, _ = app.env.relfn2path(link["reftarget"], page)
        path = app.srcdir / name
        if not path.exists() or path.suffix in BINARY:
            continue
        linked_paths.add(name)
        address = app.builder.get_relative_uri(page, page_of(name))
        if path.suffix == ".py":
            address += anchor_of(link.astext(), path.read_text("utf-8"))
        label = link.children[0].children
        link.replace_self(nodes.reference("", "", *label, refuri=address, internal=True))


def text_of(path: Path) -> str:
    """A file's text, or the names in a folder."""
    if path.is_dir():
        return "\n".join(sorted(each.name for each in path.iterdir() if each.name != "__pycache__"))
    return path.read_text("utf-8")


def write_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    formatter = HtmlFormatter(linespans="line")
    for name in sorted(linked_paths):
        path = app.srcdir / name
        lexer = get_lexer_by_name(LANGUAGES.get(path.suffix, "text"), stripnl=False)
        listing = highlight(text_of(path), lexer, formatter)
        body = f'<section class="source"><h1>{escape(name)}</h1>{listing}</section>'
        yield page_of(name), {"title": escape(name), "body": body}, "page.html"


def setup(app: Sphinx) -> None:
    # Before Sphinx collects the downloads, which it does at priority 500.
    app.connect("doctree-read", link_to_pages, priority=400)
    app.connect("html-collect-pages", write_pages)
