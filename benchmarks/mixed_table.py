"""Time `compare` on a table of mixed columns, beside one of numbers of the same size.

Writes results/benchmarks/mixed_table.csv, and fails if the mixed table costs over twice as much.
Each run has a process of its own, whose peak memory includes the table.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import CORES, in_own_process, timed

import knndiv
from knndiv.experiments.scoring.tables import write_table

OUTPUT = Path(__file__).parents[1] / "results/benchmarks/mixed_table.csv"
ROWS, COLUMNS = 100_000, 30
LEVELS = (3, 4, 5, 8, 12, 30, 200, 2000)
TARGET_RATIO = 2


def draw(kind: str, rows: int, shift: float, rng: np.random.Generator) -> pd.DataFrame:
    """Mixed is 8 columns of words, 2 booleans, a date, 3 counts, 6 with gaps and 10 without."""
    x = rng.normal(shift, size=(rows, COLUMNS))
    table = pd.DataFrame(x).add_prefix("x")
    if kind == "numeric":
        return table
    for column, count in enumerate(LEVELS):
        codes = np.clip((x[:, column] + 3) / 6 * count, 0, count - 1).astype(int)
        table[f"x{column}"] = np.array([f"level {i}" for i in range(count)], object)[codes]
    table[["x8", "x9"]] = x[:, 8:10] > 0
    table["x10"] = np.datetime64("2020-01-01") + (300 * x[:, 10]).astype("m8[D]")
    table[["x11", "x12", "x13"]] = rng.poisson(np.exp(x[:, 11:14]))
    gaps = rng.random((rows, 6)) < 0.2
    table[[f"x{column}" for column in range(14, 20)]] = np.where(gaps, np.nan, x[:, 14:20])
    return table


def measure(kind: str) -> dict[str, object]:
    rng = np.random.default_rng(0)
    knndiv.compare(*rng.normal(size=(2, 4000, 10)), rng=rng)  # compiles
    x0, x1 = (draw(kind, ROWS // 2, shift, rng) for shift in (0, 0.2))
    result, cost = timed(lambda: knndiv.compare(x0, x1, rng=rng, n_jobs=CORES))
    value = result.estimates["hellinger2"].value
    return {"table": kind, "rows": ROWS, "columns": COLUMNS, **cost, "hellinger2": value}


def main() -> None:
    table = pd.DataFrame([in_own_process(measure, kind) for kind in ("numeric", "mixed")])
    write_table(OUTPUT, table, digits=4)
    print(table.to_string(index=False))
    numeric, mixed = table[["seconds", "peak_megabytes"]].to_numpy()
    if (mixed > TARGET_RATIO * numeric).any():
        sys.exit(f"Missed the target: {TARGET_RATIO} times the time and memory of numbers.")


if __name__ == "__main__":
    main()
