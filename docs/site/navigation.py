"""Make the README the front page, and its tables of pages the sidebar.

A page that those tables leave out is a warning, and so fails the build.
"""

import re
import shutil

from sphinx.application import Sphinx

# A row such as "| [Guide](docs/guide.md) | … |"
ROW = re.compile(r"^\| \[(?P<title>[^\]]+)\]\((?P<page>[^)]+)\.md\) \|", re.MULTILINE)


def add_sidebar(app: Sphinx, page: str, source: list[str]) -> None:
    """Append a hidden table of contents for each subsection of the README's "Documentation"."""
    if page != app.config.root_doc:
        return
    documentation = source[0].partition("\n## Documentation\n")[2]
    for subsection in documentation.split("\n### ")[1:]:
        heading = subsection.partition("\n")[0]
        entries = [f"{row['title']} <{row['page']}>" for row in ROW.finditer(subsection)]
        lines = ["", "```{toctree}", ":hidden:", f":caption: {heading}", "", *entries, "```", ""]
        source[0] += "\n".join(lines)


def add_index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_sidebar)
    app.connect("build-finished", add_index)
