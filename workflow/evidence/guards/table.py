"""The table of the study `guards`."""

from typing import Any

import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.stored import with_titles
from knndiv.experiments.scoring.tables import write_table


def table(files: Any) -> pd.DataFrame:
    """The share of trials in which each problem draws a warning, by function and by kind."""
    parts = []
    for run, summary in stored.summaries(files):
        keys = ["group", "scenario", "trials"]
        shares = with_titles(run, summary).pivot_table("mean", keys, "quantity", sort=False)
        parts.append(shares.reset_index().rename(columns={"scenario": "problem"}))
    return pd.concat(parts)


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
