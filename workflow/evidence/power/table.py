"""The table of the study `power`."""

from typing import Any

import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.stored import with_titles
from knndiv.experiments.scoring.tables import write_table

# The power of the best published test, where there is one. problems.py has the sources.
PUBLISHED_POWER = {
    "narrower_cluster": 0.51,
    "wider_cluster": 0.91,
    "bumps_1": 0.60,
    "bumps_2": 0.88,
    "blobs": 0.56,
}


def table(files: Any) -> pd.DataFrame:
    """A line for each problem, and a column for each test."""
    cells = pd.concat(with_titles(run, summary) for run, summary in stored.summaries(files))
    cells = cells.replace({"estimator": {"auto": "knndiv"}})
    lines = cells.groupby("title", sort=False).agg(
        name=("scenario", "first"), trials=("trials", "min")
    )
    lines["published"] = lines.pop("name").map(PUBLISHED_POWER)
    rates = cells.pivot_table("rejection_rate", "title", "estimator", sort=False)
    failed = cells.pivot_table("failed", "title", "estimator", sort=False).astype(int)
    return lines.join(rates).join(failed.add_suffix("_failed")).rename_axis("problem").reset_index()


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
