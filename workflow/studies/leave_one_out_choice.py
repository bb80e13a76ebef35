"""The choice of the λ and the ridge of `leave_one_out`."""

from collections.abc import Iterable
from itertools import product

import numpy as np
import pandas as pd

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.experiment import functional_values, relaxed_name
from knndiv.paper.settings import points_of, prior_of

# The ridge ρ is one of these, over the number of points: it pays for a variance that falls as 1/N.
RIDGES = (0.3, 1, 3, 10, 30, 100, 300, 1000)


def choice_table(runs: Iterable[tuple[Run, pd.DataFrame]]) -> pd.DataFrame:
    """For each λ and ridge, the MSE of H² over that of the paper's ensemble with λ = 1.

    `mse_ratio` is the geometric mean over the scenarios and sizes, and the least comes first. That
    row is the choice. `runs` has each run's trials with their errors.
    """
    rows = []
    for run, errors in runs:
        settings = run.settings
        if prior_of(settings) != 0.5 or 1 not in settings["lambdas"]:
            raise ValueError(f"{run.study}.{run.entry} needs a prior of 0.5, and 1 in lambdas.")
        for n, trials in errors.groupby("n"):
            paper = trials.query("estimator == 'ensemble_1' and quantity == 'hellinger2'")
            wide = trials.pivot(index="trial", columns=["estimator", "quantity"], values="estimate")
            for lam, ridge in product(settings["lambdas"], RIDGES):
                rates = wide[relaxed_name(lam, "whitened_left_out")][
                    [f"r{k}" for k in settings["ks"]]
                ]
                rho = ridge / points_of(settings, n)
                values = functional_values(
                    "hellinger2", rates.to_numpy(), settings["ks"], rho, anchored=True
                )
                mse = np.mean((values - paper["truth"].iloc[0]) ** 2)
                rows.append((lam, ridge, np.log(mse / np.mean(paper["error"] ** 2))))
    logs = pd.DataFrame(rows, columns=["lambda", "ridge", "log"]).groupby(["lambda", "ridge"])[
        "log"
    ]
    ratios = np.exp(logs.agg(mse_ratio="mean", worst_mse_ratio="max"))
    return ratios.sort_values("mse_ratio").reset_index()


if __name__ == "__main__":
    run_rule(
        lambda job: write_table(job.output.choice, choice_table(stored.errors(job.input)), digits=4)
    )
