"""The table of the study `calibration`."""

from typing import Any

import numpy as np
import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.stored import with_titles
from knndiv.experiments.scoring.summary import SIGNIFICANCE, share_error
from knndiv.experiments.scoring.tables import write_table


def table(files: Any) -> pd.DataFrame:
    """How often each problem draws a warning, or has its samples told apart."""
    lines = []
    for run, summary in stored.summaries(files):
        level = run.settings.get("significance", SIGNIFICANCE)
        for row in with_titles(run, summary).itertuples():
            share = getattr(row, "rejection_rate", np.nan)
            event = f"p < {level}" if row.estimator == "auto" else f"p < {level} by {row.estimator}"
            if row.quantity == "a warning":
                event, share = row.quantity, row.mean
            lines.append(
                (row.title, event, row.trials, share, share_error(share, row.trials), row.failed)
            )
    return pd.DataFrame(
        lines, columns=["samples", "event", "trials", "share", "share_mcse", "failed"]
    )


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
