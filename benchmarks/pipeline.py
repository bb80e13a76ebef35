"""The CPU time and memory of `make figures` and of a new λ, beside those of release 6946a33.

Each starts in an empty folder, with no kernel compiled. It needs git, and takes about six minutes.
Writes results/benchmarks/pipeline.csv, and fails if a target is missed.
"""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd
from measuring import CORES, RELEASE, ROOT, check_out_release, cost_of_process, save

MOST_CPU_RATIO = 0.6
STEPS = {"make figures": [], "a new λ": ["--config", "lambdas=[0.1,3]"]}


def cost_of_run(checkout: Path, directory: Path, flags: list[str]) -> dict[str, float]:
    """Of Snakemake and all of its jobs. The memory is the peak of the largest process."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", checkout / "Snakefile"]
    command += ["--directory", directory, "--cores", str(CORES), "--quiet=all", *flags]
    return cost_of_process(command, os.environ | {"NUMBA_CACHE_DIR": str(directory / "numba")})[1]


def main() -> None:
    rows, summaries = [], {}
    with tempfile.TemporaryDirectory() as scratch:
        checkouts = {RELEASE: check_out_release(Path(scratch)), "today": ROOT}
        for step, flags in STEPS.items():
            for version, checkout in checkouts.items():
                directory = Path(scratch, f"run of {version}")
                cost = cost_of_run(checkout, directory, flags)
                rows.append({"step": step, "version": version, **cost})
                summaries[step, version] = (directory / "results/summary.csv").read_bytes()

    table = pd.DataFrame(rows)
    released = table.groupby("step").transform("first")
    table["cpu_ratio"] = table["cpu_seconds"] / released["cpu_seconds"]
    save("pipeline", table)
    if any(summaries[step, RELEASE] != summaries[step, "today"] for step in STEPS):
        sys.exit("The summary differs from the release's.")
    if table.query("version == 'today'")["cpu_ratio"].max() > MOST_CPU_RATIO:
        sys.exit(f"Missed the target of {MOST_CPU_RATIO:.0%} of the release's CPU time.")
    if (table["peak_megabytes"] > released["peak_megabytes"]).any():
        sys.exit("It takes more memory than the release.")


if __name__ == "__main__":
    main()
