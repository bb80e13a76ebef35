"""Run one trial of one estimator again, with today's code, and show all that it does."""

import json
import tempfile
from pathlib import Path

from knndiv.experiments.design import Design
from knndiv.experiments.running.problems import build_problem
from knndiv.experiments.running.trial import Outcome, draw_trial, run_estimator
from knndiv.experiments.running.worker import Worker, load_estimator
from knndiv.experiments.runs import designs_of


def replay(
    results: Path, estimator: str, n: int, trial: int, scenario: str | None, debug: bool
) -> Outcome:
    """`results` is the folder of a finished run. With `debug`, the trial runs in this process."""
    design = _find_design(results, estimator, scenario)
    if not debug:
        with Worker(design, verbose=True) as worker:
            return worker.run(n, trial)
    problem = build_problem(design.options["definition"], design.options.get("protocol"))
    draw, rng = draw_trial(problem, design.seed, design.scenario, n, trial)
    # A command's files are left, so that it can be run by hand.
    folder = tempfile.mkdtemp(prefix="knndiv-") if "command" in design.estimator else ""
    function = load_estimator(design, folder, verbose=True)
    return run_estimator(function, design.options, draw, rng, show_tracebacks=True)


def _find_design(results: Path, estimator: str, scenario: str | None) -> Design:
    record = results / "provenance.json"
    if not record.exists():
        raise ValueError(f"There is no {record}. Name the folder of failures.csv with --results.")
    settings = json.loads(record.read_text("utf-8"))["config"]
    if "catalogue" in settings:
        raise ValueError(f"{record} is from an earlier version. Run its study again first.")
    designs = [design for design in designs_of(settings) if design.estimator]
    names = sorted({design.estimator["name"] for design in designs})
    if estimator not in names:
        raise ValueError(f"{record} has no estimator {estimator}. It has: {', '.join(names)}.")
    by_problem = {each.scenario: each for each in designs if each.estimator["name"] == estimator}
    if scenario is None and len(by_problem) == 1:
        return by_problem.popitem()[1]
    if scenario not in by_problem:
        raise ValueError(f"Give --scenario one of: {', '.join(by_problem)}.")
    return by_problem[scenario]
