"""Time `compare_many` beside a loop over `compare`, and on two cores beside one.

Writes results/benchmarks/many_cost.csv, and fails if a target is missed. Each run has a process of
its own, so that the peak memory is its own. A first call, which imports, compiles and starts the
workers, is not timed.
"""

import sys

import numpy as np
import pandas as pd
from joblib.externals.loky import get_reusable_executor
from measuring import CORES, in_own_process, save, timed

import knndiv

COMPARISONS, FEW_COMPARISONS, ROWS, COLUMNS = 24, 6, 500, 5
TARGET_SPEED_UP = 1.7
TARGET_MEMORY_RATIO = 1.1  # of many comparisons to few


def draw(comparisons: int) -> dict[int, np.ndarray]:
    """The reference and so many periods, of which the later half are shifted."""
    tables = np.random.default_rng(0).normal(size=(comparisons + 1, ROWS, COLUMNS))
    tables[comparisons // 2 + 1 :, :, 0] += 0.6
    return dict(enumerate(tables))


def measure(call: str, comparisons: int, cores: int) -> dict[str, object]:
    def run(periods: dict[int, np.ndarray]) -> None:
        if call == "compare_many":
            knndiv.compare_many(periods, reference=0, rng=0, n_jobs=cores)
            return
        for later in range(1, len(periods)):
            knndiv.compare(periods[0], periods[later], rng=0, n_jobs=cores)

    run({period: table[:50] for period, table in draw(FEW_COMPARISONS).items()})
    periods = draw(comparisons)
    _, cost = timed(lambda: run(periods))
    # This process could not end until joblib's idle workers did, which takes five minutes.
    get_reusable_executor(reuse=True).shutdown()
    return {"call": call, "comparisons": comparisons, "cores": cores} | cost


def main() -> None:
    runs = [
        ("compare, in a loop", COMPARISONS, 1),
        ("compare_many", COMPARISONS, 1),
        ("compare_many", COMPARISONS, CORES),
        ("compare_many", FEW_COMPARISONS, 1),
    ]
    loop, one_core, two_cores, few = results = [in_own_process(measure, *run) for run in runs]
    table = pd.DataFrame(results)
    save("many_cost", table)
    missed = []
    if one_core["cpu_seconds"] > loop["cpu_seconds"]:
        missed.append("no more CPU time than the loop")
    if one_core["seconds"] < TARGET_SPEED_UP * two_cores["seconds"]:
        missed.append(f"{TARGET_SPEED_UP} times as fast on two cores")
    if one_core["peak_megabytes"] > TARGET_MEMORY_RATIO * few["peak_megabytes"]:
        missed.append("memory that does not grow with the comparisons")
    if missed:
        sys.exit(f"Missed the targets: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
