"""The tables of mutual information and the Bayes error."""

import pandas as pd

from result_tables import grid, listing, result, table


@table
def information_peers() -> pd.DataFrame:
    columns = {
        "estimator": "{estimator}",
        "close tasks": "{tasks_close:.0f} of {tasks}",
        "close single trials": "{trials_close:.0%}",
        "RMSE": "{rmse:.3f} ± {rmse_mcse:.3f}",
    }
    return listing(result("information").query("run == 'czyz'"), columns)


@table
def bayes_error_peers() -> pd.DataFrame:
    rows = result("information").query("quantity == 'bayes_error'")
    return grid(rows, ["estimator"], ["run"], "{rmse:.3f} ± {rmse_mcse:.3f}")


@table
def information_intervals() -> pd.DataFrame:
    columns = {
        "run": "{run}",
        "trials": "{trials}",
        "covers": "{coverage:.2f}",
        "lies above the truth": "{too_high:.2f}",
        "lies below it": "{too_low:.2f}",
        "median width": "{median_width:.3f}",
    }
    return listing(result("information").query("estimator == 'auto'"), columns)


@table
def information_cost() -> pd.DataFrame:
    cell = "{cpu_seconds:.1f} s ({ratio:.1f}×)"
    return grid(result("benchmarks/information"), ["rows", "columns"], ["function"], cell)
