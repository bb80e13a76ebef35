"""Fill each `<!-- table: NAME -->` block of the README and docs from results/ (`make docs`)."""

import pkgutil
import re
from importlib import import_module

import pandas as pd
import result_tables
from result_tables import ROOT, TABLES

PAGES = [*sorted(ROOT.glob("*.md")), *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.S)

# Each topic adds its tables to TABLES as it is loaded.
for topic in pkgutil.iter_modules(result_tables.__path__):
    import_module(f"result_tables.{topic.name}")


def markdown(rows: pd.DataFrame) -> str:
    lines = [rows.columns, ["---"] * rows.shape[1], *rows.to_numpy()]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def updated(text: str) -> str:
    return BLOCK.sub(lambda block: f"{block[1]}\n{markdown(TABLES[block[2]]())}\n{block[3]}", text)


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(updated(page.read_text("utf-8")), "utf-8")
