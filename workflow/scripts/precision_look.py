"""The rule `precision_look`: score the trials so far, and say how many each N needs."""

from contextlib import chdir
from typing import Any

from knndiv.experiments.job import run_rule
from knndiv.experiments.looks import first_counts, read_look, write_look
from knndiv.experiments.runs import Run
from knndiv.experiments.scoring.estimates import estimate_table
from knndiv.experiments.scoring.precision import next_counts
from knndiv.experiments.scoring.summary import summarise
from knndiv.experiments.scoring.tables import read_table
from knndiv.experiments.scoring.truths import by_scenario


def main(job: Any) -> None:
    run, earlier = Run.read(job.input.settings), job.input.earlier_look
    counts = read_look(earlier[0])[1] if earlier else first_counts(run)
    truths = by_scenario(read_table(job.input.truths, exact=True))
    with chdir(job.params.base):
        summary = summarise(estimate_table(run, counts), truths, counts)
    write_look(job.output[0], seen=counts, wanted=next_counts(run, summary, counts))


if __name__ == "__main__":
    run_rule(main)
