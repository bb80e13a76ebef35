"""The tables of `explain`."""

import pandas as pd

from result_tables import grid, result, table


@table
def explanation() -> pd.DataFrame:
    rows = result("benchmarks/explanation")
    return grid(rows, ["difference"], ["measure"], "{share:.1%} of {count}", is_full=False)
