"""Time the default estimator on two cores, beside the boosted plug-in, and time a first-ever call.

Writes estimator.csv, first_call.csv and awkward_shapes.csv in results/benchmarks, and fails if a
target is missed. Each run has a process of its own, so that the peak memory is its own. Imports and
compilation count only in the first calls.
"""

import os
import subprocess
import sys
import tempfile

import numpy as np
import pandas as pd
from measuring import CORES, in_own_process, save, timed

import knndiv
from knndiv.experiments.loading import load
from knndiv.paper.scenarios import Gaussian

# The most times the boosted plug-in's time, by (rows in all, columns).
TARGET_RATIOS = {(4000, 10): 1.5, (100_000, 10): 2.5, (10_000, 768): 1}
TARGET_MEMORY_RATIO = 3
TARGET_FIRST_CALL_RATIO = 4
FIRST_CALL_ROWS = (1000, 4000)  # the first compiles only the trees
REPEATS = 3  # of a small size; the median counts
DENSITIES = {
    10: (Gaussian(10, 0, 0.8), Gaussian(10, 1, 0.9)),
    768: (Gaussian(768, 0, 0.5), Gaussian(768, 0.1, 0.5)),
}
FIRST_CALL = f"""
import knndiv, numpy, sys
x0, x1 = numpy.random.default_rng(0).normal(size=(2, int(sys.argv[1]) // 2, 10))
knndiv.compare(x0, x1 + 0.3, rng=0, n_jobs={CORES})
"""
# Each shape of input, with another to judge it by and the most times that one's time.
AWKWARD_SHAPES = {
    "one binary column": ("one normal column", 2),
    "one column of mostly zeros": ("one normal column", 2),
    "100 rows by 4000 columns": ("100 rows by 800 columns", 5),
}


def draw_shape(shape: str, rng: np.random.Generator) -> np.ndarray:
    """Both samples. Those of one column have 5000 rows each."""
    is_set = rng.random((2, 5000)) < [[0.05], [0.1]]
    return {
        "one normal column": rng.normal([[0], [0.2]], size=(2, 5000)),
        "one binary column": is_set.astype(float),
        "one column of mostly zeros": is_set * rng.lognormal(size=(2, 5000)),
        "100 rows by 800 columns": rng.normal(size=(2, 100, 800)),
        "100 rows by 4000 columns": rng.normal(size=(2, 100, 4000)),
    }[shape]


def hellinger2(estimator: str, x0: np.ndarray, x1: np.ndarray, rng: np.random.Generator) -> float:
    if estimator == "auto":
        return knndiv.compare(x0, x1, rng=rng, n_jobs=CORES).estimates["hellinger2"].value
    boosted = load("workflow.evidence.peers:boosted")
    return boosted(x0, x1, ["hellinger2"], rng, n_threads=CORES)["boosted", "hellinger2"]


def measure(estimator: str, rows: int, columns: int) -> dict[str, object]:
    rng = np.random.default_rng(0)
    hellinger2(estimator, *(f.sample(4000, rng) for f in DENSITIES[10]), rng)  # compiles
    f0, f1 = DENSITIES[columns]

    def run() -> dict[str, float]:
        x0, x1 = f0.sample(rows // 2, rng), f1.sample(rows // 2, rng)
        estimate, cost = timed(lambda: hellinger2(estimator, x0, x1, rng))
        return cost | {"hellinger2": estimate}

    runs = pd.DataFrame([run() for _ in range(REPEATS if rows < 10_000 else 1)])
    truth = 1 - f0.bhattacharyya_coefficient(f1)
    return {
        "estimator": estimator,
        "rows": rows,
        "columns": columns,
        **runs.median(),
        "truth": truth,
    }


def first_calls(rows: int) -> dict[str, float]:
    """Two new processes in turn, the first with nothing in the compiler's cache."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}

        def call() -> None:
            command = [sys.executable, "-c", FIRST_CALL, str(rows)]
            subprocess.run(command, env=environment, check=True)

        return {"rows": rows} | {name: timed(call)[1]["seconds"] for name in ("first", "later")}


def awkward_shapes() -> pd.DataFrame:
    rng = np.random.default_rng(0)

    def seconds(shape: str) -> float:
        x0, x1 = draw_shape(shape, rng)
        return timed(lambda: hellinger2("auto", x0, x1, rng))[1]["seconds"]

    seconds("one normal column")  # compiles
    return pd.DataFrame(
        {
            "shape": shape,
            "seconds": seconds(shape),
            "beside": other,
            "its_seconds": seconds(other),
            "target": target,
        }
        for shape, (other, target) in AWKWARD_SHAPES.items()
    )


def main() -> None:
    runs = [(name, *size) for size in TARGET_RATIOS for name in ("auto", "boosted")]
    table = pd.DataFrame([in_own_process(measure, *run) for run in runs])
    calls, shapes = pd.DataFrame(map(first_calls, FIRST_CALL_ROWS)), in_own_process(awkward_shapes)
    save("estimator", table)
    save("first_call", calls)
    save("awkward_shapes", shapes)

    costs = table.set_index(["estimator", "rows", "columns"])
    ratios = costs.loc["auto"] / costs.loc["boosted"]
    missed = [
        f"{limit} times the peer's time for {size}"
        for size, limit in TARGET_RATIOS.items()
        if ratios.loc[size, "seconds"] > limit
    ]
    if ratios["peak_megabytes"].max() > TARGET_MEMORY_RATIO:
        missed.append(f"{TARGET_MEMORY_RATIO} times the peer's memory")
    if (calls["first"] > TARGET_FIRST_CALL_RATIO * calls["later"]).any():
        missed.append(f"{TARGET_FIRST_CALL_RATIO} times a later call for the first")
    for slow in shapes[shapes.seconds > shapes.target * shapes.its_seconds].to_dict("records"):
        missed.append("{target} times the time of {beside} for {shape}".format(**slow))
    if missed:
        sys.exit(f"Missed the targets: {'; '.join(missed)}.")


if __name__ == "__main__":
    main()
