"""Time `explain` beside `compare` on two cores, and weigh the pickled result.

Writes results/benchmarks/explanation_cost.csv, and fails if `explain` misses its target. Every
column is shifted and correlated with the others, and three much more, so that it must fit again
without each of those. Compilation is not timed.
"""

import argparse
import pickle
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

import knndiv
from knndiv.experiments.scoring.tables import write_table
from knndiv.paper.scenarios import Gaussian

OUTPUT = Path(__file__).parents[1] / "results/benchmarks/explanation_cost.csv"
CORES = 2
TARGET_RATIO = 3
SIZES = ("600x5", "3000x15", "20000x30", "2000x200")


def measure(rows: int, columns: int) -> dict[str, float]:
    rng = np.random.default_rng(0)
    densities = Gaussian(columns, 0, 0.5), Gaussian(columns, 0.3, 0.6)
    samples = [density.sample(rows // 2, rng) for density in densities]
    samples[1][:, :3] += [1.2, -1.2, 1.2]
    start = time.perf_counter()
    comparison = knndiv.compare(*samples, rng=rng, n_jobs=CORES)
    compared = time.perf_counter()
    comparison.explain()
    return {
        "rows": rows,
        "columns": columns,
        "compare_seconds": compared - start,
        "explain_seconds": time.perf_counter() - compared,
        "pickle_kilobytes": len(pickle.dumps(comparison)) / 1000,
        "page_kilobytes": len(comparison.to_html().encode()) / 1000,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=SIZES, help="rows in all x columns")
    parser.add_argument("--output", type=Path, default=OUTPUT)
    given = parser.parse_args()
    measure(2000, 10)  # compiles
    table = pd.DataFrame(measure(*map(int, size.split("x"))) for size in given.sizes)
    write_table(given.output, table, digits=3)
    print(table.to_string(index=False))
    if (table["explain_seconds"] > TARGET_RATIO * table["compare_seconds"]).any():
        sys.exit(f"Missed the target: {TARGET_RATIO} times the time of compare.")


if __name__ == "__main__":
    main()
