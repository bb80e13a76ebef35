"""The default estimator in the paper's own experiment."""

from matplotlib.figure import Figure

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring import stored
from workflow.plots.captions import contest_terms
from workflow.plots.panels import MSE_BARS
from workflow.plots.style import finish, save
from workflow.studies.rate import Summaries, heading, hellinger_panel


def growth_figure(runs: Summaries) -> Figure:
    figure = Figure(figsize=(max(5.6, 3.6 * len(runs)), 4.8))
    grid = figure.subplots(1, len(runs), squeeze=False)
    for axes, (run, summary) in zip(grid.flat, runs, strict=True):
        hellinger_panel(axes, run, summary)
        axes.set_title(heading(run))
    caption = (
        "MSE of the squared Hellinger distance in the paper's experiment. The default estimator"
        " gets the same points as the k-NN estimators, training and held-out together. The"
        f" efficiency limit is the least variance of a regular estimator on them. {MSE_BARS}."
    )
    return finish(figure, caption, terms=contest_terms(runs))


if __name__ == "__main__":
    run_rule(lambda job: save({"growth": growth_figure(stored.summaries(job.input))}, job.output))
