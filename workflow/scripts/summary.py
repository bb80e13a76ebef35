"""The rule `summary`: from a run's trial files to its tables."""

import sys
from contextlib import chdir
from typing import Any

from knndiv._files import write_text
from knndiv.experiments.job import run_rule
from knndiv.experiments.runs import Run, discard_other_settings
from knndiv.experiments.scoring import stored
from knndiv.experiments.scoring.estimates import (
    estimate_table,
    failure_table,
    timing_table,
    trial_log,
)
from knndiv.experiments.scoring.head_to_head import head_to_head
from knndiv.experiments.scoring.notes import all_notes
from knndiv.experiments.scoring.provenance import provenance
from knndiv.experiments.scoring.summary import SIGNIFICANCE, summarise, with_errors, with_terms
from knndiv.experiments.scoring.tables import read_table, write_table
from knndiv.experiments.scoring.truths import by_scenario


def main(job: Any) -> None:
    discard_other_settings(job.input.settings)
    run = Run.read(job.input.settings)
    counts = stored.counts(run, job.input)
    with chdir(job.params.base):
        estimates, log = estimate_table(run, counts), trial_log(run, counts)
    write_table(job.output.estimates, estimates, digits=12)
    failures, truths = failure_table(log), read_table(job.input.truths, exact=True)

    # The numbers are read back, so that the summary follows from the file to its last digit.
    numbers = list(estimates.select_dtypes(float))
    estimates[numbers] = read_table(job.output.estimates, columns=numbers)
    significance = run.settings.get("significance", SIGNIFICANCE)
    summary = with_terms(
        run, summarise(estimates, by_scenario(truths), counts, significance), counts
    )
    notes = "".join(f"{note}\n" for note in all_notes(run, summary, failures, truths, counts))
    sys.stderr.write(notes)

    pairs = head_to_head(with_errors(estimates, summary), summary)
    write_table(job.output.head_to_head, pairs, digits=4)
    write_table(job.output.failures, failures)
    write_table(job.output.timings, timing_table(log), digits=3)
    write_table(job.output.truths, truths, digits=7)
    write_text(job.output.notes, notes)
    write_text(job.output.provenance, provenance(run))
    write_table(job.output.summary, summary)


if __name__ == "__main__":
    run_rule(main)
