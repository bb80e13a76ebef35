"""One job of the rule `trial`: python -m knndiv.experiments.batch DESIGN N START STOP FILE.

That command is in Snakemake's record of every stored trial, so this module keeps its place.
"""

import json
import sys
from collections.abc import Callable, Iterator

import numpy as np

from knndiv.experiments.design import Design
from knndiv.experiments.running.problems import build_scenario
from knndiv.experiments.running.trial import Outcome, start_trial, timed
from knndiv.experiments.trial_file import Arrays, stack_rows, write_batch
from knndiv.paper import experiment, variants

# What a trial of the paper's stores, by the kind of its design.
STAGES: dict[str, Callable[..., experiment.Rates]] = {
    "rates": experiment.drawn_rates,
    "averaged": variants.averaged_rates,
    "whitened": variants.whitened_rates,
    "leave_one_out": variants.leave_one_out_rates,
    "plugin_all": variants.plugin_on_all_points,
    "by_class": variants.rates_by_class,
}


def run_trials(design: Design, n: int, trials: range) -> Arrays:
    """Each result by its name, with the `seconds` of each trial and its `error`, if any."""
    run = _estimators_trials if design.estimator else papers_trials
    results, errors, seconds = zip(*run(design, n, trials), strict=True)
    return stack_rows(results) | {"seconds": np.array(seconds), "error": np.array(errors)}


def papers_trials(design: Design, n: int, trials: range) -> Iterator[Outcome]:
    """Draw each trial's points, and take their error rates. A fault here stops the job."""
    settings = dict(design.options)
    scenario, protocol = build_scenario(settings.pop("definition")), settings.pop("protocol")

    def error_rates(data: experiment.TrialData, rng: np.random.Generator) -> Outcome:
        return Outcome(STAGES[design.kind](data, n, rng, **settings))

    for trial in trials:
        rng = start_trial(design.seed, design.scenario, n, trial)
        yield timed(error_rates, experiment.draw(scenario, n, protocol, rng), rng)


def _estimators_trials(design: Design, n: int, trials: range) -> Iterator[Outcome]:
    from knndiv.experiments.running.worker import Worker

    with Worker(design) as worker:
        for trial in trials:
            yield worker.run(n, trial)


def main(design_json: str, n: str, start: str, stop: str, path: str) -> None:
    design, trials = Design(**json.loads(design_json)), range(int(start), int(stop))
    _stop_unless_current(design)
    try:
        arrays = run_trials(design, int(n), trials)
    except ValueError as error:
        sys.exit(f"Error: {error}")
    # A user's file may have been edited meanwhile, and read again by a later trial.
    _stop_unless_current(design)
    write_batch(path, design, int(n), trials, arrays)


def _stop_unless_current(design: Design) -> None:
    if not design.is_current():
        sys.exit(
            "The code or the packages differ from those that this run started with."
            " Start the run again, with the same environment on every node."
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
