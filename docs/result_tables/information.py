"""The table of mutual information and the Bayes error."""

import pandas as pd

from result_tables import listing, result, table


@table
def information() -> pd.DataFrame:
    """Ours on each set of tasks, beside the peer that does best there."""
    rows = result("information")
    best = rows.query("estimator != 'auto'").sort_values("rmse").drop_duplicates("run")
    rows = rows.query("estimator == 'auto'").merge(best, on="run", suffixes=("", "2"))
    columns = {
        "tasks": "{run} ({tasks})",
        "trials": "{trials}",
        "our RMSE": "{rmse:.3f} ± {rmse_mcse:.3f}",
        "best peer's": "{rmse2:.3f} ({estimator2})",
        "95% interval covers": "{coverage:.0%}",
        "median width": "{median_width:.3f}",
    }
    return listing(rows, columns)
