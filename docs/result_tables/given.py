"""The tables of `compare` with given columns."""

import numpy as np
import pandas as pd

from result_tables import grid, listing, result, table


@table
def given_test() -> pd.DataFrame:
    rows = result("benchmarks/given").query("change in ('none', 'faint')")
    return grid(rows, ["population"], ["change"], "{rejection_rate:.1%} of {trials}")


@table
def given_estimates() -> pd.DataFrame:
    rows = result("benchmarks/given").query("change in ('shift', 'slope', 'spread')")
    means = dict.fromkeys(["truth", "bias", "mse", "coverage", "rejection_rate"], "mean")
    pooled = rows.groupby("change", sort=False).agg({"trials": "sum"} | means).reset_index()
    columns = {
        "change": "{change}",
        "trials": "{trials}",
        "true H²": "{truth:.3f}",
        "bias": "{bias:+.3f}",
        "RMSE": "{rmse:.3f}",
        "95% interval covers": "{coverage:.0%}",
        "p < 0.05": "{rejection_rate:.0%}",
    }
    return listing(pooled.assign(rmse=np.sqrt(pooled["mse"])), columns)


@table
def given_breaking() -> pd.DataFrame:
    columns = {
        "population": "{population}",
        "false alarms": "{rejection_rate:.0%} of {trials}",
        "mean H², which should be 0": "{bias:.3f}",
    }
    return listing(result("benchmarks/given").query("change == 'checkerboard'"), columns)
