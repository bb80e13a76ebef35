"""Each estimator's MSE beside that of the paper's ensemble, on the same trials."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.bootstrap import Moments, value_and_error
from knndiv.experiments.scoring.stored import with_terms_of
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.experiment import relaxed_name
from workflow.plots.captions import contest_terms
from workflow.plots.panels import MSE_BARS, mse_panel
from workflow.plots.style import finish, own_looks, save
from workflow.studies.rate import Summaries, heading, hellinger_panel


def standings(runs: Iterable[tuple[Run, Moments]]) -> pd.DataFrame:
    """`mse_ratio` is over the ensemble with the largest λ, so above 1 the paper's method wins."""
    rows = []
    for run, moments in runs:
        ensemble = relaxed_name(max(run.settings["lambdas"]))
        for quantity in ("r1", "hellinger2"):
            for estimator in moments.estimators(quantity):
                mse = moments.mse(quantity, estimator)
                ratio = mse / moments.mse(quantity, ensemble)
                for place, n in enumerate(moments.sizes):
                    found = (*value_and_error(mse[:, place]), *value_and_error(ratio[:, place]))
                    rows.append((run.entry, quantity, estimator, n, *found))
    columns = [
        "run",
        "quantity",
        "estimator",
        "n",
        "mse",
        "mse_mcse",
        "mse_ratio",
        "mse_ratio_mcse",
    ]
    return pd.DataFrame(rows, columns=columns)


def rivals_figure(runs: Summaries) -> Figure:
    figure = Figure(figsize=(max(7.2, 3.6 * len(runs)), 8.4))
    grid = figure.subplots(2, len(runs), squeeze=False)
    for (top, bottom), (run, summary) in zip(grid.T, runs, strict=True):
        # Of the whitened ensembles, that with the largest λ is enough to show the effect.
        is_whitened = summary["estimator"].str.startswith("whitened_")
        is_shown = summary["estimator"] == relaxed_name(max(run.settings["lambdas"]), "whitened")
        summary = summary[~is_whitened | is_shown]
        hellinger_panel(top, run, summary)
        top.set_title(heading(run))
        mse_panel(bottom, summary, "r1", guide=False, own=own_looks(run.settings))
    caption = (
        "MSE of the squared Hellinger distance (top), and of the limiting 1-NN error rate (bottom),"
        " which is (1 − Henze–Penrose divergence)/2 and so the one that the spanning tree gives."
        " A k-NN plug-in's estimate is taken in absolute value. Whitening gives the pooled points a"
        " unit covariance."
        " The efficiency limit binds"
        f" regular estimators that assume no model. {MSE_BARS}."
    )
    return finish(figure, caption, legend_columns=4, terms=contest_terms(runs))


def main(job: Any) -> None:
    runs = stored.summaries(job.input)
    write_table(
        job.output.table, with_terms_of(runs, standings(stored.moments(job.input))), digits=4
    )
    save({"rivals": rivals_figure(runs)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
