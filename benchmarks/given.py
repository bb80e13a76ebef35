"""Time `compare` and `mutual_information` with given columns, beside their plain forms.

Writes results/benchmarks/given_cost.csv, and fails if a ratio is above the target. The plain call
gets the same columns. The ratios are of CPU time on one thread. Compilation is not timed.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import timed

import knndiv
from knndiv.experiments.scoring.tables import write_table

OUTPUT = Path(__file__).parents[1] / "results/benchmarks/given_cost.csv"
SIZES = [(2000, 6), (8000, 20)]
TARGET_RATIO = 3


def measure(rows: int, columns: int) -> list[dict[str, object]]:
    """Half of the columns are given, and the others follow them. Both mix and relation change."""
    rng, half = np.random.default_rng(0), columns // 2
    is_second = np.arange(rows) % 2 == 1
    z = rng.normal(size=(rows, half)) + is_second[:, None] / np.sqrt(half)
    x = np.tanh(z) + z[:, ::-1] + rng.normal(size=(rows, half))
    x[:, 0] += 0.5 * is_second + 0.5 * x[:, 1]
    table = np.hstack([z, x])
    compare = partial(knndiv.compare, table[~is_second], table[is_second], rng=0, n_jobs=1)
    information = partial(knndiv.mutual_information, y=x[:, 0], rng=0, n_jobs=1)
    calls = {
        "compare": (compare, partial(compare, given=range(half))),
        "mutual_information": (
            partial(information, np.hstack([z, x[:, 1:]])),
            partial(information, x[:, 1:], given=z),
        ),
    }
    lines = []
    for function, forms in calls.items():
        plain, given = (timed(form)[1]["cpu_seconds"] for form in forms)
        costs = {"plain_seconds": plain, "given_seconds": given, "ratio": given / plain}
        lines.append({"function": function, "rows": rows, "columns": columns} | costs)
    return lines


def main() -> None:
    measure(1400, 4)  # compiles
    table = pd.DataFrame(line for size in SIZES for line in measure(*size))
    write_table(OUTPUT, table, digits=3)
    print(table.to_string(index=False))
    if table["ratio"].max() > TARGET_RATIO:
        sys.exit(f"Missed the target: {TARGET_RATIO} times the time of the plain call.")


if __name__ == "__main__":
    main()
