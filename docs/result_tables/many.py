"""The tables of `compare_many`."""

import pandas as pd

from result_tables import grid, listing, result, table


def _shares(group: str, index: list[str]) -> pd.DataFrame:
    rows = result("benchmarks/many")
    return grid(rows[rows["group"] == group], index, ["measure"], "{mean:.2f} ± {mean_mcse:.2f}")


@table
def many_false_alarms() -> pd.DataFrame:
    rows = result("benchmarks/many").query("group == 'no change'")
    return grid(rows, ["problem"], ["estimator"], "{mean:.1%} of {trials}")


@table
def many_changes() -> pd.DataFrame:
    shares = _shares("change", ["problem", "estimator", "trials"])
    return shares.sort_values("problem", kind="stable")


@table
def many_difference() -> pd.DataFrame:
    return _shares("candidates", ["problem", "trials"])


@table
def many_cost() -> pd.DataFrame:
    columns = {
        "call": "{call}",
        "comparisons": "{comparisons}",
        "cores": "{cores}",
        "seconds": "{seconds:.1f}",
        "peak MB": "{peak_megabytes:.0f}",
    }
    return listing(result("benchmarks/many_cost"), columns)
