"""The rule `figures`: from the summary to the paper's figures."""

from contextlib import chdir
from typing import Any

from knndiv._files import write_text
from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.tables import read_table, write_table
from workflow.plots.latex import summary_table
from workflow.plots.paper import paper_figures, plugin_signs
from workflow.plots.style import save


def main(job: Any) -> None:
    run, summary = Run.read(job.input.settings), read_table(job.input.summary)
    counts = stored.counts(run, job.input)
    with chdir(job.params.base):
        signs = plugin_signs(run, counts)
    write_table(job.output.signs, signs, digits=4)
    save(dict(paper_figures(run, summary, signs, **job.params.layout)), job.output.figures)
    write_text(job.output.table, summary_table(run, summary, job.params.layout.get("width")))


if __name__ == "__main__":
    run_rule(main)
