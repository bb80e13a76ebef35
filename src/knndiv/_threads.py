"""Run native libraries on one thread, and leave the caller's process as it was found."""

import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config
from threadpoolctl import LibController, ThreadpoolController

Job = TypeVar("Job")
Result = TypeVar("Result")

_lock = threading.Lock()
_entered = 0
_process_wide = ExitStack()  # what the last thread to leave must undo


def map_in_threads(work: Callable[[Job], Result], jobs: Iterable[Job], n_jobs: int) -> list[Result]:
    """Return the result of each job, in order. Call it inside `one_thread`."""
    openmp = _pools(len(sys.modules)).select(user_api="openmp")

    def run(job: Job) -> Result:
        # OpenMP keeps a limit for each thread, so the caller's does not reach the workers.
        with openmp.limit(limits=1):
            return work(job)

    return Parallel(n_jobs, require="sharedmem", batch_size=1)(map(delayed(run), jobs))


@contextmanager
def one_thread() -> Iterator[None]:
    """Limit BLAS and OpenMP to one thread. Calls may nest, and may overlap in threads.

    The warning filters are restored too: scikit-learn and pandas swap them with `catch_warnings`,
    and threads that do so at once put back each other's copies. The fits share memory, so a
    caller's wish for joblib to use processes is set aside meanwhile.
    """
    global _entered
    pools = _pools(len(sys.modules))
    with ExitStack() as own:
        own.enter_context(parallel_config(prefer="threads"))
        with _lock:
            _entered += 1
            own.callback(_leave)
            if _entered == 1 and not getattr(sys.flags, "context_aware_warnings", False):
                _process_wide.enter_context(warnings.catch_warnings())
            for library in pools.lib_controllers:
                if (before := library.num_threads) != 1:
                    _set_threads(pools, library, 1)
                    undo = _process_wide if _seen_by_other_threads(library) == 1 else own
                    undo.callback(_set_threads, pools, library, before)
        yield


@lru_cache(maxsize=1)
def _pools(modules: int) -> ThreadpoolController:
    """The search for native libraries is slow, and only an import of more `modules` adds any."""
    return ThreadpoolController()


def _leave() -> None:
    global _entered
    with _lock:
        _entered -= 1
        if _entered == 0:
            _process_wide.close()


def _set_threads(pools: ThreadpoolController, library: LibController, count: int) -> None:
    library.set_num_threads(count)
    # Since 3.8, threadpoolctl ignores all other threads until this one has closed a limit.
    with pools.limit():
        pass


def _seen_by_other_threads(library: LibController) -> int:
    """Whether a limit holds for the process or for one thread depends on the library's build."""
    # A plain thread, since an executor takes no work once the main thread has ended.
    seen = []
    other = threading.Thread(target=lambda: seen.append(library.get_num_threads()))
    other.start()
    other.join()
    return seen[0]
