"""The time and the peak memory of one call."""

import compileall
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

CORES = 2
ROOT = Path(__file__).parents[1]
RELEASE = "6946a33"


def timed(call: Callable[[], Any]) -> tuple[Any, dict[str, float]]:
    """The result and its cost. The memory is the peak of the whole process so far."""
    start, cpu_start = time.perf_counter(), time.process_time()
    result = call()
    return result, {
        "seconds": time.perf_counter() - start,
        "cpu_seconds": time.process_time() - cpu_start,
        "peak_megabytes": megabytes(resource.getrusage(resource.RUSAGE_SELF)),
    }


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def in_own_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def cost_of_process(
    command: Sequence[str | Path], environment: Mapping[str, str]
) -> tuple[str, dict[str, float]]:
    """What it prints, and its cost with all its children. The memory is that of the largest."""
    start = time.perf_counter()
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"This failed: {command}")
    return printed, {
        "seconds": time.perf_counter() - start,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_megabytes": megabytes(usage),
    }


def check_out_release(folder: Path) -> Path:
    """Clone the release into `folder`, and give it and today's code their bytecode."""
    checkout = folder / "release"
    subprocess.run(["git", "clone", "--quiet", ROOT, checkout], check=True)
    subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=checkout, check=True)
    # Where Python writes no bytecode, a checkout that already has some would start sooner.
    for root in checkout, ROOT:
        for name in "src", "workflow":
            compileall.compile_dir(root / name, quiet=1)
    return checkout


def save(name: str, table: Any, digits: int = 3) -> None:
    """Print a data frame, and write it with its commit as results/benchmarks/NAME.csv."""
    # Imported late, since a process that is spawned starts with the peak memory of its parent.
    from knndiv.experiments.scoring.provenance import commit_record
    from knndiv.experiments.scoring.tables import write_table

    print(table.to_string(index=False))
    write_table(ROOT / f"results/benchmarks/{name}.csv", table.assign(**commit_record()), digits)
