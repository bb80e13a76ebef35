"""What each step from the paper's ensemble to `leave_one_out` earns."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import write_table
from workflow.plots.panels import size_axis
from workflow.plots.style import finish, look, save
from workflow.studies.rate import heading
from workflow.studies.rivals import standings

# Each estimator adds one change to the one before it.
STEPS = {
    "ensemble_1": "The paper's ensemble, λ = 1",
    "averaged_1": "+ averaged over all subsamples",
    "left_out_1": "+ leaving one out",
    "whitened_left_out_1": "+ whitened",
    "leave_one_out": "+ its own λ and ridge",
}


def steps_figure(runs: list[Run], steps: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(max(7.2, 3 * len(runs)), 4.6))
    for axes, run in zip(
        figure.subplots(1, len(runs), squeeze=False, sharey=True).flat, runs, strict=True
    ):
        rows = steps[(steps["run"] == run.entry) & (steps["quantity"] == "hellinger2")]
        for estimator, label in STEPS.items():
            line = rows[rows["estimator"] == estimator]
            style = look(estimator) | {"label": label}
            axes.errorbar(
                line["n"], line["mse_ratio"], 2 * line["mse_ratio_mcse"], elinewidth=0.7, **style
            )
        axes.set(yscale="log", title=heading(run), ylabel="MSE of H², as a share of λ = 1's")
        size_axis(axes)
        axes.label_outer()
    axes.yaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
    axes.yaxis.set_minor_locator(NullLocator())
    caption = (
        "From the paper's ensemble to leave_one_out, one change at a time; lower is better. Every"
        " step has the same 2N points. Bars are ±2 paired Monte Carlo errors."
    )
    return finish(figure, caption)


def main(job: Any) -> None:
    moments = list(stored.moments(job.input))
    if any(max(run.settings["lambdas"]) != 1 for run, _ in moments):
        raise ValueError("The steps start from λ = 1. Make it the largest of this study's lambdas.")
    table = standings(moments)
    steps = table[table["estimator"].isin(STEPS)]
    write_table(job.output.steps, steps, digits=4)
    save({"leave_one_out": steps_figure([run for run, _ in moments], steps)}, job.output.figures)


if __name__ == "__main__":
    run_rule(main)
