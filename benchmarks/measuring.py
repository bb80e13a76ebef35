"""The time and the peak memory of one call."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

CORES = 2


def timed(call: Callable[[], Any]) -> tuple[Any, dict[str, float]]:
    """The result and its cost. The memory is the peak of the whole process so far."""
    start, cpu_start = time.perf_counter(), time.process_time()
    result = call()
    return result, {
        "seconds": time.perf_counter() - start,
        "cpu_seconds": time.process_time() - cpu_start,
        "peak_megabytes": megabytes(resource.getrusage(resource.RUSAGE_SELF)),
    }


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def in_own_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
