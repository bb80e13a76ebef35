"""python -m knndiv.experiments replay ESTIMATOR N TRIAL: run a line of failures.csv again."""

import argparse
import sys
from pathlib import Path

from knndiv.experiments.running.replay import replay


def _main() -> int:
    parser = argparse.ArgumentParser(prog="python -m knndiv.experiments", description=__doc__)
    parser.add_argument("action", choices=["replay"])
    parser.add_argument("estimator")
    parser.add_argument("n", type=int)
    parser.add_argument("trial", type=int)
    parser.add_argument("--results", type=Path, default=Path("results"), help="the run's folder")
    parser.add_argument("--scenario", help="the problem, where a run has several")
    parser.add_argument(
        "--debug",
        action="store_true",
        help="run in this process with no time limit, for breakpoint(), and keep a command's files",
    )
    given = parser.parse_args()
    try:
        outcome = replay(
            given.results, given.estimator, given.n, given.trial, given.scenario, given.debug
        )
    except (ValueError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    for name, value in outcome.results.items():
        print(f"{name.replace('/', ' ')}: {value!r}")
    if outcome.error:
        print(f"The trial failed: {outcome.error}", file=sys.stderr)
    return 1 if outcome.error else 0


if __name__ == "__main__":
    sys.exit(_main())
