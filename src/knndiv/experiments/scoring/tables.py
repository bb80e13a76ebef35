"""Read and write the result tables."""

from pathlib import Path

import pandas as pd

from knndiv._files import write_text, writing

# What one row of a summary, or one series of trials, is about.
CELL = ["scenario", "quantity", "estimator", "n"]
TEXT_COLUMNS = ["scenario", "quantity", "estimator", "reading", "run", "sweep"]
PAGE_HEAD = """<!doctype html>
<meta charset="utf-8">
<style>
  table { border-collapse: collapse; font: 13px sans-serif }
  th, td { border-bottom: 1px solid #ddd; padding: 4px 10px; text-align: left }
  th { background: #eee; position: sticky; top: 0 }
</style>
"""


def write_table(path: str | Path, table: pd.DataFrame, digits: int = 10) -> None:
    with writing(path, make_folders=True) as stream:
        table.to_csv(stream, index=False, float_format=f"%.{digits}g", lineterminator="\n")


def write_page(path: str | Path, table: pd.DataFrame) -> None:
    body = table.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format)
    write_text(path, PAGE_HEAD + body, make_folders=True)


def read_table(
    path: str | Path, exact: bool = False, columns: list[str] | None = None
) -> pd.DataFrame:
    """Read these columns, or all. With `exact`, numbers keep their last bit, which is slower."""
    # Left to guess, pandas would read the scenario "null" as a missing value.
    text = dict.fromkeys(TEXT_COLUMNS, str)
    return pd.read_csv(
        path,
        usecols=columns,
        dtype=text,
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip" if exact else None,
    )
