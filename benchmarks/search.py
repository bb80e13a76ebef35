"""Time a whole trial beside three peers that do its searches alone, on one core.

Writes results/benchmarks/search.csv, and fails if a target is missed.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import faiss
import numpy as np
import pandas as pd
from measuring import save
from scipy.spatial import cKDTree
from sklearn.neighbors import NearestNeighbors
from threadpoolctl import threadpool_limits

from knndiv.experiments.batch import run_trials
from knndiv.experiments.planning import Planner
from knndiv.experiments.running.problems import build_scenario
from knndiv.neighbours import NeighbourIndex, nearest
from knndiv.paper.error_rates import draw_subsamples, subsample_sizes
from knndiv.paper.experiment import draw

ROOT = Path(__file__).parents[1]
N = 10_000
ROUNDS = 5
TARGET_RATIO = 4


def scikit_learn_brute(points: np.ndarray, queries: np.ndarray, k: int) -> np.ndarray:
    index = NearestNeighbors(n_neighbors=k, algorithm="brute").fit(points)
    return index.kneighbors(queries, return_distance=False)


def scipy_ckdtree(points: np.ndarray, queries: np.ndarray, k: int) -> np.ndarray:
    return cKDTree(points).query(queries, k)[1]


def faiss_flat(points: np.ndarray, queries: np.ndarray, k: int) -> np.ndarray:
    index = faiss.IndexFlatL2(points.shape[1])
    index.add(points.astype("f4"))
    return index.search(queries.astype("f4"), k)[1]


def searches_of_a_trial(options: dict[str, Any]) -> tuple[list[Any], list[np.ndarray]]:
    """Each search as (points, queries, k), and the neighbours that knndiv finds in it."""
    rng = np.random.default_rng(0)
    train, labels, test, _ = draw(build_scenario(options["definition"]), N, "held_out", rng)
    members = draw_subsamples(N, [*subsample_sizes(options["fractions"], N), N], rng)
    k, plugin_k = max(options["ks"]), options["plugin_k"]
    shared = NeighbourIndex(train).nearest_in_subsets(test, members, k)
    ours = [(flags.cumsum() - 1)[shared[:, i]] for i, flags in enumerate(members)]
    x0, x1 = train[~labels], train[labels]
    plugin = [
        (x0, x0, plugin_k + 1),
        (x1, x0, plugin_k),
        (x1, x1, plugin_k + 1),
        (x0, x1, plugin_k),
    ]
    searches = [(train[flags], test, k) for flags in members] + plugin
    return searches, ours + [nearest(*search) for search in plugin]


def main() -> None:
    design = Planner({}).run("").designs[0]
    searches, ours = searches_of_a_trial(design.options)

    def search_all(peer: Callable[..., np.ndarray]) -> list[np.ndarray]:
        return [peer(*search) for search in searches]

    peers = [scikit_learn_brute, scipy_ckdtree, faiss_flat]
    jobs: dict[str, Callable[[], Any]] = {p.__name__: partial(search_all, p) for p in peers}
    jobs["knndiv_whole_trial"] = lambda: run_trials(design, N, range(1))
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    same = {}
    for _ in range(ROUNDS):  # in turn, so that a busy moment falls on all alike
        for name, job in jobs.items():
            start = time.perf_counter()
            found = job()
            seconds[name].append(time.perf_counter() - start)
            if isinstance(found, list):
                same[name] = np.hstack([(a == b).all(1) for a, b in zip(found, ours, strict=True)])

    table = pd.DataFrame({"seconds": pd.DataFrame(seconds).median()})
    table["times_ours"] = table["seconds"] / table.loc["knndiv_whole_trial", "seconds"]
    table["queries_that_differ"] = pd.Series({name: (~s).sum() for name, s in same.items()})
    table = table.reset_index(names="search")
    save("search", table)
    if not same["scipy_ckdtree"].all():
        sys.exit("The neighbours differ from those of the float64 tree.")
    if table["times_ours"].iloc[: len(peers)].min() < TARGET_RATIO:
        sys.exit(f"Missed the target of {TARGET_RATIO} times the fastest peer's speed.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
