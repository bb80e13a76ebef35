"""The tables of `explain`."""

import pandas as pd

from result_tables import grid, listing, result, table


@table
def explanation() -> pd.DataFrame:
    rows = result("benchmarks/explanation")
    return grid(rows, ["difference"], ["measure"], "{share:.1%} of {count}")


@table
def explanation_cost() -> pd.DataFrame:
    columns = {
        "rows": "{rows}",
        "columns": "{columns}",
        "`compare`": "{compare_seconds:.1f} s",
        "`explain()`": "{explain_seconds:.1f} s",
        "pickled result": "{pickle_kilobytes:.0f} kB",
        "page": "{page_kilobytes:.0f} kB",
    }
    return listing(result("benchmarks/explanation_cost"), columns)
