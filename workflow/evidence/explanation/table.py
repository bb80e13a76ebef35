"""The table of the study `explanation`."""

from typing import Any

import numpy as np
import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table

# The range in which each share of the study of `explain` should lie.
EXPLANATION_TARGETS = {
    "all three losses are close": (0.9, 1),
    "planted columns first": (0.9, 1),
    "pocket rows on top": (0.9, 1),
    "a region is reported": (0, 0.05),
    "interval covers share": (0.95, 1),
}


def table(files: Any) -> pd.DataFrame:
    """Each share, and whether it `meets_target`, within two Monte Carlo errors."""
    names = {"scenario": "difference", "quantity": "measure", "trials": "count"}
    names |= {"mean": "share", "mean_mcse": "share_mcse"}
    cells = pd.concat(summary for _, summary in stored.summaries(files))
    table = cells[list(names)].rename(columns=names)
    low, high = np.transpose([EXPLANATION_TARGETS.get(each, (0, 1)) for each in table["measure"]])
    slack = 2 * table["share_mcse"].fillna(0)
    return table.assign(meets_target=table["share"].between(low - slack, high + slack))


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
