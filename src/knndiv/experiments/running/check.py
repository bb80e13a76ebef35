"""Try distributions and estimators on small draws, before any long job.

As a program, it reads the designs and sizes as JSON, and writes the mistakes to a file.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from knndiv.experiments.design import Design
from knndiv.experiments.running.problems import build_scenario
from knndiv.experiments.running.trial import describe
from knndiv.experiments.running.worker import SetUpError, Worker

TINY_N = 200
# An estimator that fails in half of its trials gets through in all but one run of a thousand.
TRIES = 10


def design_mistakes(designs: list[Design], sizes: list[int]) -> Iterator[str]:
    """What would make every trial of one of these designs fail."""
    scenarios = {design.scenario: design for design in designs if design.has_own_distribution}
    for design in scenarios.values():
        if mistake := _scenario_mistake(design):
            yield mistake
            return
    by_estimator: dict[str, list[Design]] = {}
    for design in designs:
        if design.estimator:
            by_estimator.setdefault(design.estimator["name"], []).append(design)
    for own in by_estimator.values():
        if mistake := _estimator_mistake(own, sizes):
            yield mistake


def _scenario_mistake(design: Design) -> str:
    from knndiv.experiments.truths import check_densities, sampled_log_ratios

    try:
        scenario = build_scenario(design.options["definition"])
        check_densities(sampled_log_ratios(scenario.f0, scenario.f1, blocks=50, points=TINY_N))
    except (Exception, SystemExit) as error:
        return f"scenarios.{design.scenario} cannot be used. {describe(error)}"
    return ""


def _estimator_mistake(designs: list[Design], sizes: list[int]) -> str:
    """Empty as soon as one try works. An estimator may need more points, or another problem."""
    # The larger sizes come last, as one trial of theirs can be a long job itself.
    larger = [sizes[0], sizes[len(sizes) // 2], sizes[-1]]
    tried_sizes = [min(sizes[0], TINY_N)] * (TRIES - len(larger)) + larger
    name = designs[0].estimator["name"]
    for trial, n in enumerate(tried_sizes):
        try:
            with Worker(designs[trial % len(designs)]) as worker:
                outcome = worker.run(n, trial)
        except SetUpError as error:
            return str(error)
        if not outcome.error:
            return ""
        if trial == 0:
            print(f"{name} failed on a first draw ({outcome.error}). Trying more.", file=sys.stderr)
    return (
        f"{name} failed on each of {TRIES} draws, the last with N = {n}: {outcome.error}."
        " Mend it, or take it out of the config."
    )


if __name__ == "__main__":
    request = json.load(sys.stdin)
    found = design_mistakes([Design(**each) for each in request["designs"]], request["sizes"])
    Path(sys.argv[1]).write_text(json.dumps(list(found)), "utf-8")
