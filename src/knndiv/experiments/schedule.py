"""Cut trials into jobs, and say what each job needs."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from knndiv.experiments.design import Design

TRIALS_DIRECTORY = "results/trials"
BATCH_NAME = re.compile(r"(0|[1-9][0-9]*)-([1-9][0-9]*)\.npz")

# A job takes about a second to start, and a pre-empted one loses all of its trials.
SHORTEST_JOB_SECONDS = 10
LONGEST_JOB_SECONDS = 900
JOBS_PER_SIZE = 32
LONGEST_REQUEST_SECONDS = 3300
# A guess for an estimator whose entry does not give its `seconds`.
UNKNOWN_SECONDS = 0.04
# An estimator runs in a second process, with whatever packages it imports.
WORKER_MEGABYTES = 800


def column_count(definition: Mapping[str, Any]) -> int:
    return int(definition.get("columns", definition.get("d", 0)))


def trial_seconds(design: Design, n: int) -> float:
    """A rough cost of one trial on one core. The search's is fitted to docs/performance.md."""
    if design.estimator:
        return (design.seconds or UNKNOWN_SECONDS) * max(n / 1000, 1)
    search = 0.001 + 5e-6 * n + 1e-11 * n**2 * column_count(design.options["definition"])
    return 3 * search if design.kind in ("averaged", "leave_one_out") else search


def automatic_batch_size(design: Design, n: int, trials: int) -> int:
    seconds = trial_seconds(design, n)
    size = max(math.ceil(trials / JOBS_PER_SIZE), math.ceil(SHORTEST_JOB_SECONDS / seconds))
    size = min(size, math.ceil(LONGEST_JOB_SECONDS / seconds))
    # Even batches leave no last job that is mostly start-up.
    return math.ceil(trials / math.ceil(trials / size))


def runtime_minutes(design: Design, n: int, trials: int, attempt: int) -> int:
    """Room for a processor five times slower than ours, and for compiling; doubled on a retry.

    Of a user's estimator only the `timeout` is known, so every trial may take that, up to a limit.
    """
    seconds = 5 * trials * trial_seconds(design, n)
    if timeout := design.estimator.get("timeout"):
        seconds = max(seconds, timeout, min(trials * timeout, LONGEST_REQUEST_SECONDS))
    return (5 + math.ceil(seconds / 60)) * 2 ** (attempt - 1)


def memory_megabytes(design: Design, n: int, trials: int, attempt: int) -> int:
    d = column_count(design.options.get("definition", {}))
    fixed = 700 + WORKER_MEGABYTES if design.estimator else 700
    return (fixed + math.ceil((n * (200 + 100 * d) + 2000 * trials) / 1e6)) * attempt


def batch_path(design: Design, n: int, trials: range) -> str:
    return f"{TRIALS_DIRECTORY}/{design.name}/n{n}/{trials.start}-{trials.stop}.npz"


def has_trials(design: Design, base: Path = Path()) -> bool:
    return any((base / TRIALS_DIRECTORY / design.name).glob("n*/*.npz"))


def plan_batches(
    design: Design, n: int, trials: int, batch_size: int | str, base: Path = Path()
) -> list[range]:
    """Batches that cover the trials once, using every finished one whatever its size.

    The last can run past `trials`. The plan does not change as its batches are finished.
    """
    size = automatic_batch_size(design, n, trials) if batch_size == "auto" else int(batch_size)
    finished: dict[int, int] = {}
    for path in (base / batch_path(design, n, range(0))).parent.glob("*.npz"):
        if (name := BATCH_NAME.fullmatch(path.name)) and int(name[1]) < int(name[2]):
            finished[int(name[1])] = max(int(name[2]), finished.get(int(name[1]), 0))
    batches, start = [], 0
    while start < trials:
        limit = min(start + size, trials)
        stop = finished.get(start) or next((s for s in range(start, limit) if s in finished), limit)
        batches.append(range(start, stop))
        start = stop
    return batches
