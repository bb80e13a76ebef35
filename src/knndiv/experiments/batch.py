"""One job of the rule `trial`: python -m knndiv.experiments.batch DESIGN N START STOP FILE."""

import hashlib
import json
import sys
from importlib import import_module

import numpy as np

from knndiv.experiments.design import Design, trial_module
from knndiv.experiments.trial_file import Arrays, write_batch


def trial_stream(seed: int, scenario: str, n: int, trial: int) -> np.random.Generator:
    """A trial's random numbers, which depend on these four and on nothing else."""
    key = hashlib.sha256(json.dumps([seed, scenario, n, trial]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(key)))


def run_batch(design: Design, n: int, trials: range) -> Arrays:
    run_trial = import_module(trial_module(design.kind)).run_trial
    results = [
        run_trial(n, trial_stream(design.seed, design.scenario, n, trial), **design.options)
        for trial in trials
    ]
    # A result that one trial lacks is kept as NaN, to be counted later.
    names = sorted({name for result in results for name in result})
    return {name: np.array([result.get(name, np.nan) for result in results]) for name in names}


def main(design_json: str, n: str, start: str, stop: str, path: str) -> None:
    design, trials = Design(**json.loads(design_json)), range(int(start), int(stop))
    # Import before the check, so that the code that was checked is the code that runs.
    import_module(trial_module(design.kind))
    if not design.is_current():
        sys.exit(
            "The code or the packages differ from those that this run started with."
            " Start the run again, with the same environment on every node."
        )
    write_batch(path, design, int(n), trials, run_batch(design, int(n), trials))


if __name__ == "__main__":
    main(*sys.argv[1:])
