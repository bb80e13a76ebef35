"""The tables of mutual information and the Bayes error."""

import pandas as pd

from result_tables import grid, listing, result, table

# The means in the logs of Mukherjee, Asnani and Kannan (2019), for their classifier.
PUBLISHED = {
    "mukherjee_1_d20": 2.03,
    "mukherjee_2_d20": 2.00,
    "mukherjee_1_d100": 1.67,
    "mukherjee_2_d100": 1.69,
}


@table
def information_peers() -> pd.DataFrame:
    columns = {
        "estimator": "{estimator}",
        "close tasks": "{tasks_close:.0f} of {tasks}",
        "close single trials": "{trials_close:.0%}",
        "RMSE": "{rmse:.3f} ± {rmse_mcse:.3f}",
    }
    runs = ["czyz", "czyz_peers", "second_suite", "sharp", "conditional"]
    rows = result("information").set_index("run").loc[runs].reset_index()
    return listing(rows.replace("czyz_peers", "czyz"), {"run": "{run}"} | columns)


@table
def information_published() -> pd.DataFrame:
    rows = result("information_tasks").query("run in ('published_20', 'published_100')")
    means = rows.assign(mean=rows["truth"] + rows["bias"])
    cells = grid(means, ["scenario", "n"], ["estimator"], "{mean:.2f}")
    cells["published"] = cells["scenario"].map(PUBLISHED).map("{:.2f}".format)
    return cells.rename(columns={"scenario": "task", "n": "rows"})


@table
def information_breaking() -> pd.DataFrame:
    columns = {
        "task": "{scenario}",
        "mean estimate, which should be 0": "{bias:.2f}",
        "interval lies above 0": "{too_high:.0%} of {trials}",
    }
    rows = result("information_tasks").query("run == 'checkered' and estimator == 'auto'")
    return listing(rows, columns)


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
