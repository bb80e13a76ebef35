"""Reading a CSV file of mixed columns, beside pandas.read_csv. Each run is a process of its own.

"knndiv" goes all the way to the `Dataset` of two samples, with every column parsed and judged.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import save

ROWS, REPEATS = 500_000, 3
MOST_TIME, MOST_MEMORY, MOST_GROWTH = 4, 2, 12


def mixed_table(rows: int, copies: int = 1) -> pd.DataFrame:
    """12 columns for each copy, and a label."""
    rng, columns = np.random.default_rng(0), {}
    for copy in range(copies):
        seconds = pd.to_timedelta(rng.integers(10**8, size=rows), "s")
        own = {
            "order_id": np.arange(rows),
            "created": pd.Timestamp("2021-01-01") + seconds,
            "born": (pd.Timestamp("1960-01-01") + 10 * seconds).floor("D"),
            "price": rng.lognormal(3, 1, rows).round(2),
            "score": rng.normal(size=rows),
            "weight": np.where(rng.random(rows) < 0.1, np.nan, rng.normal(70, 9, rows).round(1)),
            "quantity": rng.poisson(3, rows),
            "age": rng.integers(18, 90, rows),
            "country": rng.choice(["Norway", "Chile", "Japan", "New Zealand"], rows),
            "product": np.char.add("item ", rng.integers(500, size=rows).astype(str)),
            "member": rng.random(rows) < 0.3,
            "channel": rng.choice(["web", "app", ""], rows),
        }
        columns |= {f"{copy or ''} {name}".strip(): values for name, values in own.items()}
    return pd.DataFrame(columns).assign(group=rng.choice(["a", "b"], rows))


def read(reader: str, path: str) -> None:
    """Print the CPU time of reading alone, and the memory that it adds to that of the imports."""
    if reader == "knndiv":
        from knndiv._data.inputs import to_dataset
        from knndiv.cli.arguments import parse_arguments
        from knndiv.cli.compare import load_samples
    start, loaded = time.process_time(), peak_megabytes()
    if reader == "pandas":
        pd.read_csv(path)
    else:
        split = load_samples(parse_arguments(["compare", path, "--label", "group"]))
        to_dataset(*split.tables, **split.options)
    seconds = time.process_time() - start
    print(json.dumps({"seconds": seconds, "megabytes": peak_megabytes() - loaded}))


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def measure(reader: str, path: Path) -> pd.Series:
    command = [sys.executable, __file__, reader, str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(REPEATS)]
    return pd.DataFrame(runs).min()


def main() -> None:
    cases = {
        "50,000 rows": lambda: mixed_table(ROWS // 10),
        "500,000 rows": lambda: mixed_table(ROWS),
        "50,000 rows, ten times as wide": lambda: mixed_table(ROWS // 10, copies=10),
    }
    records = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, make in cases.items():
            make().to_csv(path, index=False)
            ours, peer = measure("knndiv", path), measure("pandas", path)
            ratios = (ours / peer).add_suffix("_over_pandas")
            records.append({"table": name, **ours, **peer.add_prefix("pandas_"), **ratios})

    table = pd.DataFrame(records)
    save("reading", table)
    small, long, wide = (table.iloc[row] for row in range(3))
    if long["seconds_over_pandas"] > MOST_TIME or long["megabytes_over_pandas"] > MOST_MEMORY:
        sys.exit(f"Missed: {MOST_TIME} times the time of pandas, and {MOST_MEMORY} its memory.")
    if max(long["seconds"], wide["seconds"]) > MOST_GROWTH * small["seconds"]:
        sys.exit(f"Missed: {MOST_GROWTH} times the time for ten times the cells.")


if __name__ == "__main__":
    read(*sys.argv[1:]) if sys.argv[1:] else main()
