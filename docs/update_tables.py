"""Fill each `<!-- table: NAME -->` block of the README and docs from results/ (`make docs`).

It fails if any result comes from uncommitted code, or a table has a missing cell.
"""

import json
import pkgutil
import re
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd
import result_tables
from result_tables import ROOT, TABLES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.S)

# Each topic adds its tables to TABLES as it is loaded.
for topic in pkgutil.iter_modules(result_tables.__path__):
    import_module(f"result_tables.{topic.name}")


def markdown(name: str) -> str:
    rows = TABLES[name]()
    lines = [rows.columns, ["---"] * rows.shape[1], *rows.to_numpy()]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    if rows.empty or re.search(r"\bnan\b", text):
        sys.exit(f"The table {name} has a missing cell. Run its study again, with more trials.")
    return text


def without_clean_commit(results: Path) -> list[Path]:
    """The runs and the timings whose record shows that no commit can reproduce them."""
    records = {
        path.parent: json.loads(path.read_bytes())["code"]
        for path in results.rglob("provenance.json")
    }
    for path in results.glob("benchmarks/*.csv"):
        # A study's table has its records in the study's folder. Any other is a timing.
        if not (results / path.stem).is_dir():
            records[path] = pd.read_csv(path).iloc[0]
    return sorted(
        path
        for path, code in records.items()
        if not isinstance(code.get("git_commit"), str) or code["uncommitted_source"]
    )


def updated(text: str) -> str:
    return BLOCK.sub(lambda block: f"{block[1]}\n{markdown(block[2])}\n{block[3]}", text)


if __name__ == "__main__":
    if unclean := without_clean_commit(ROOT / "results"):
        names = ", ".join(str(path.relative_to(ROOT)) for path in unclean)
        sys.exit(f"Commit the code, and run these again: {names}.")
    for page in PAGES:
        page.write_text(updated(page.read_text("utf-8")), "utf-8")
