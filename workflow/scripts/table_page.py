"""The rule `table_page`: a table as a web page."""

from typing import Any

from knndiv.experiments.job import run_rule
from knndiv.experiments.scoring.tables import read_table, write_page


def main(job: Any) -> None:
    write_page(job.output[0], read_table(job.input.table))


if __name__ == "__main__":
    run_rule(main)
