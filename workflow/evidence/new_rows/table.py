"""The table of the study `new_rows`."""

from typing import Any

import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table


def table(files: Any) -> pd.DataFrame:
    """A line for each family, with each fit's error in the log ratio on new or held-out rows."""
    cells = pd.concat(summary for _, summary in stored.summaries(files))
    cells["fit"] = cells["estimator"] + " on " + cells["quantity"]
    errors = cells.pivot_table("mean", ["scenario", "trials"], "fit", sort=False)
    return errors.reset_index().rename(columns={"scenario": "family"})


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
