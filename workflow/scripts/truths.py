"""The rule `truths`: the true value of each quantity."""

import json
from typing import Any

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring.tables import write_table
from knndiv.experiments.scoring.truths import truth_table


def main(job: Any) -> None:
    write_table(job.output[0], truth_table(json.loads(job.params.question)), digits=17)


if __name__ == "__main__":
    run_rule(main)
