"""Time `knndiv compare --sample` on 20 million rows of Parquet, beside reading them with pandas.

Writes results/benchmarks/large_file.csv, and fails if the command takes over three times as long
as the reading, or over 1.5 GB. The rows are sorted by label and then by a column that differs, so
the first rows would be a poor sample. Each run has a process of its own, and its time includes its
imports. The parts take about 1.5 GB in the temporary folder.

Usage: python benchmarks/large_file.py [ROWS]     With ROWS, nothing is written.
"""

import io
import json
import math
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path

from measuring import CORES, in_own_process, save, timed

ROWS, PARTS, NUMBERS = 20_000_000, 20, 8
SAMPLE = 10_000
SHIFT = 0.5  # of one normal column, which is the only difference between the samples
TARGET_RATIO, TARGET_MEGABYTES = 3, 1500


def write_parts(folder: str, rows: int) -> None:
    """Eight normal columns, a count, a column of words and the label."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(0)
    regions = np.array([f"region {number}" for number in range(12)], object)
    for side, label in enumerate(("before", "after")):
        shifted = np.sort(rng.normal(side * SHIFT, size=rows // 2))
        for part, values in enumerate(np.array_split(shifted, PARTS // 2)):
            table = pd.DataFrame(rng.normal(size=(len(values), NUMBERS))).add_prefix("x")
            table["x0"] = values
            table["visits"] = rng.poisson(3, len(values))
            table["region"] = rng.choice(regions, len(values))
            table["period"] = label
            table.to_parquet(Path(folder) / f"part-{side}-{part}.parquet")


def read(folder: str) -> dict[str, object]:
    def read_all() -> int:
        import pandas as pd
        import pyarrow

        pyarrow.set_cpu_count(CORES)
        return len(pd.read_parquet(folder))

    rows, cost = timed(read_all)
    return {"run": "pandas.read_parquet", "rows_kept": rows, **cost}


def compare(folder: str) -> dict[str, object]:
    def run_command() -> dict:
        import pyarrow

        from knndiv.cli import main

        pyarrow.set_cpu_count(CORES)
        flags = f"--label period --sample {SAMPLE} --jobs {CORES} --json".split()
        with redirect_stdout(io.StringIO()) as printed:
            if main(["compare", folder, *flags]):
                raise RuntimeError("The command failed.")
        return json.loads(printed.getvalue())

    result, cost = timed(run_command)
    return {
        "run": "knndiv compare --sample",
        "rows_kept": result["n0"] + result["n1"],
        **cost,
        "hellinger2": result["estimates"]["hellinger2"]["value"],
        "true_hellinger2": 1 - math.exp(-(SHIFT**2) / 8),
    }


def main() -> None:
    rows = int(sys.argv[1]) if sys.argv[1:] else ROWS
    with tempfile.TemporaryDirectory() as folder:
        in_own_process(write_parts, folder, rows)
        in_own_process(compare, folder)  # compiles, and brings the parts into the disk's cache
        runs = [in_own_process(run, folder) for run in (read, compare)]

    # Only now, since a process that is spawned starts with the peak memory of its parent.
    import pandas as pd

    table = pd.DataFrame(runs)
    table.insert(1, "rows", rows)
    table["ratio_to_reading"] = table.seconds / table.seconds[0]
    if rows == ROWS:
        save("large_file", table)
    else:
        print(table.to_string(index=False))
    command = table.iloc[1]
    if command.ratio_to_reading > TARGET_RATIO or command.peak_megabytes > TARGET_MEGABYTES:
        sys.exit(f"Missed the target: {TARGET_RATIO} times the reading, and {TARGET_MEGABYTES} MB.")


if __name__ == "__main__":
    main()
