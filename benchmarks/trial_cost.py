"""The cost of one trial against N, that of `leave_one_out`, and that of a very large dry run.

Writes results/benchmarks/trial_cost.csv and dry_run.csv, and fails if a target is missed.
"""

import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pandas as pd
from measuring import megabytes, save
from threadpoolctl import threadpool_limits

from knndiv.experiments.batch import run_trials
from knndiv.experiments.design import Design
from knndiv.experiments.planning import Planner

ROOT = Path(__file__).parents[1]
LARGER_SIZES = [30_000, 100_000, 200_000]
MEGABYTES_AT_100_000 = 1000
MOST_LEAVE_ONE_OUT_RATIO = 3
DRY_RUN_TRIALS, DRY_RUN_SECONDS = 100_000, 60


def trial_seconds(design: Design, n: int) -> float:
    trials = range(min(50, max(1, 100_000 // n)))
    with threadpool_limits(1):
        run_trials(design, 100, range(1))  # loads the compiled search
        start = time.perf_counter()
        run_trials(design, n, trials)
        return (time.perf_counter() - start) / len(trials)


def measure(n: int) -> dict[str, float]:
    run = Planner({"extra_estimators": ["leave_one_out"]}).run("")
    paper, leave_one_out = run.designs
    cost = {"n": n, "seconds": trial_seconds(paper, n)}
    cost["megabytes"] = megabytes(resource.getrusage(resource.RUSAGE_SELF))
    if n in run.settings["sample_sizes"]:
        cost["leave_one_out_ratio"] = trial_seconds(leave_one_out, n) / cost["seconds"]
    return cost


def dry_run_seconds() -> float:
    with tempfile.TemporaryDirectory() as directory:
        command = [sys.executable, "-m", "snakemake", "--dry-run", "--directory", directory]
        command += ["--config", f"trials={DRY_RUN_TRIALS}"]
        start = time.perf_counter()
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
        return time.perf_counter() - start


def main() -> None:
    sizes = Planner({}).run("").settings["sample_sizes"] + LARGER_SIZES
    # A new process for each N, so that each has its own peak of memory. The first may compile.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        costs = pd.DataFrame([pool.submit(measure, n).result() for n in [100, *sizes]][1:])
    dry_run = pd.DataFrame({"trials": [DRY_RUN_TRIALS], "seconds": [dry_run_seconds()]})
    save("trial_cost", costs)
    save("dry_run", dry_run)
    if costs.set_index("n").loc[100_000, "megabytes"] > MEGABYTES_AT_100_000:
        sys.exit(f"A trial at N = 100000 took more than {MEGABYTES_AT_100_000} MB.")
    if costs["leave_one_out_ratio"].max() > MOST_LEAVE_ONE_OUT_RATIO:
        sys.exit(f"leave_one_out took more than {MOST_LEAVE_ONE_OUT_RATIO} times a trial's time.")
    if dry_run["seconds"].item() > DRY_RUN_SECONDS:
        sys.exit(f"The dry run took more than {DRY_RUN_SECONDS} s.")


if __name__ == "__main__":
    main()
