"""The CPU time and memory of `make figures` and of a new λ, beside those of release 6946a33.

Each starts in an empty folder, with nothing compiled. It needs git, and takes about six minutes.
Writes results/benchmarks/pipeline.csv, and fails if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from measuring import CORES, megabytes

from knndiv.experiments.scoring.tables import write_table

ROOT = Path(__file__).parents[1]
RELEASE = "6946a33"
MOST_CPU_RATIO = 0.6
STEPS = {"make figures": [], "a new λ": ["--config", "lambdas=[0.1,3]"]}


def cost_of_run(checkout: Path, directory: Path, flags: list[str]) -> dict[str, float]:
    """Of Snakemake and all of its jobs. The memory is the peak of the largest process."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", checkout / "Snakefile"]
    command += ["--directory", directory, "--cores", str(CORES), "--quiet=all", *flags]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(directory / "numba")}
    start = time.perf_counter()
    process = subprocess.Popen(command, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"The run of {checkout} failed.")
    return {
        "seconds": time.perf_counter() - start,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_megabytes": megabytes(usage),
    }


def main() -> None:
    rows, summaries = [], {}
    with tempfile.TemporaryDirectory() as scratch:
        checkouts = {RELEASE: Path(scratch, "release"), "today": ROOT}
        subprocess.run(["git", "clone", "--quiet", ROOT, checkouts[RELEASE]], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=checkouts[RELEASE], check=True)
        for step, flags in STEPS.items():
            for version, checkout in checkouts.items():
                directory = Path(scratch, f"run of {version}")
                cost = cost_of_run(checkout, directory, flags)
                rows.append({"step": step, "version": version, **cost})
                summaries[step, version] = (directory / "results/summary.csv").read_bytes()

    table = pd.DataFrame(rows)
    released = table.groupby("step").transform("first")
    table["cpu_ratio"] = table["cpu_seconds"] / released["cpu_seconds"]
    write_table(ROOT / "results/benchmarks/pipeline.csv", table, digits=3)
    print(table.to_string(index=False))
    if any(summaries[step, RELEASE] != summaries[step, "today"] for step in STEPS):
        sys.exit("The summary differs from the release's.")
    if table.query("version == 'today'")["cpu_ratio"].max() > MOST_CPU_RATIO:
        sys.exit(f"Missed the target of {MOST_CPU_RATIO:.0%} of the release's CPU time.")
    if (table["peak_megabytes"] > released["peak_megabytes"]).any():
        sys.exit("It takes more memory than the release.")


if __name__ == "__main__":
    main()
