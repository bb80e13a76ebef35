"""The table of the study `many`."""

from typing import Any

import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.stored import with_titles
from knndiv.experiments.scoring.tables import write_table


def table(files: Any) -> pd.DataFrame:
    """A line for each problem, contender and measure, with the mean over the trials."""
    cells = pd.concat(with_titles(run, summary) for run, summary in stored.summaries(files))
    cells = cells.rename(columns={"title": "problem", "quantity": "measure"})
    return cells[
        ["group", "problem", "estimator", "measure", "trials", "mean", "mean_mcse", "failed"]
    ]


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
