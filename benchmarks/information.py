"""Time `mutual_information` and `bayes_error` as ratios to `compare`, on tables of one size.

Writes results/benchmarks/information.csv, and fails if a ratio is above the target. The ratios are
of CPU time on one thread, which other programs sway least. Compilation is not timed.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import timed

import knndiv
from knndiv.experiments.scoring.tables import write_table

OUTPUT = Path(__file__).parents[1] / "results/benchmarks/information.csv"
SIZES = [(4000, 10), (20_000, 10), (4000, 100)]
CLASSES = 10
TARGET_RATIO = 3


def measure(rows: int, columns: int) -> pd.DataFrame:
    """All three get the same normal clusters: as two samples, two sets of columns, or classes."""
    rng = np.random.default_rng(0)
    labels = rng.integers(CLASSES, size=rows)
    centres = rng.normal(0, 2.5 / np.sqrt(columns), (CLASSES, columns))
    x = centres[labels] + rng.normal(size=(rows, columns))
    inputs = {
        knndiv.compare: (x[labels % 2 == 0], x[labels % 2 == 1]),
        knndiv.mutual_information: np.hsplit(x, 2),
        knndiv.bayes_error: (x, labels),
    }
    seconds = {
        function.__name__: timed(partial(function, *given, rng=0, n_jobs=1))[1]["cpu_seconds"]
        for function, given in inputs.items()
    }
    table = pd.DataFrame({"function": seconds.keys(), "cpu_seconds": seconds.values()})
    return table.assign(rows=rows, columns=columns, ratio=table["cpu_seconds"] / seconds["compare"])


def main() -> None:
    measure(2000, 10)  # compiles
    table = pd.concat([measure(*size) for size in SIZES])
    write_table(OUTPUT, table, digits=4)
    print(table.to_string(index=False))
    if table["ratio"].max() > TARGET_RATIO:
        sys.exit(f"Missed the target: {TARGET_RATIO} times the time of compare.")


if __name__ == "__main__":
    main()
