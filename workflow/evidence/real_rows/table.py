"""The table of the study `real_rows`."""

from typing import Any

import numpy as np
import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run, group_of
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table


def table(files: Any) -> pd.DataFrame:
    """A line for each trial, estimator and quantity, beside the RMSE of the oracle."""
    trials = pd.concat(_with_setting(run, errors) for run, errors in stored.errors(files))
    is_oracle = trials["estimator"] == "oracle"
    cell = ["scenario", "quantity", "n"]
    squares = trials[is_oracle].assign(square=lambda rows: rows["error"] ** 2)
    limits = np.sqrt(squares.groupby(cell)["square"].mean()).rename("oracle_rmse")
    lines = trials[~is_oracle].join(limits, on=cell).rename(columns={"n": "rows"})
    columns = [
        *("kept_aside", "table", "score", "level", "rows", "estimator", "quantity", "truth"),
        *("oracle_rmse", "estimate", "standard_error", "ci_low", "ci_high", "p_value", "group"),
    ]
    return lines.reindex(columns=columns)


def _with_setting(run: Run, trials: pd.DataFrame) -> pd.DataFrame:
    """The trials, each with the table and the score that its problem was made of."""
    settings = {}
    for name, entry in run.settings["problems"].items():
        options = entry.get("options", {})
        settings[name] = {
            "group": group_of(entry),
            "kept_aside": group_of(entry) == "kept aside",
            "table": options.get("table", name),
            "score": options.get("score"),
            "level": options.get("hellinger2"),
        }
    return trials.join(pd.DataFrame.from_dict(settings, orient="index"), on="scenario")


if __name__ == "__main__":
    run_rule(lambda job: write_table(job.output[0], table(job.input), digits=4))
