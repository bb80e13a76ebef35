"""Calls that overlap in threads leave the process as they found it."""

import os
import subprocess
import sys

# In a process of its own, since the suite runs with BLAS on one thread already.
SETUP = """
import sys, threading, warnings
from concurrent.futures import ThreadPoolExecutor
import numpy as np, sklearn.ensemble
from threadpoolctl import threadpool_info, threadpool_limits
from knndiv._threads import one_thread

def threads():
    return [library["num_threads"] for library in threadpool_info()]

def state():
    return threads(), list(warnings.filters)
"""

FIRST_IN_FIRST_OUT = """
before = state()
with ThreadPoolExecutor(1) as a, ThreadPoolExecutor(1) as b:
    calls = {thread: (one_thread(), warnings.catch_warnings()) for thread in (a, b)}
    for thread, (limit, filters) in calls.items():
        thread.submit(limit.__enter__).result()
        thread.submit(filters.__enter__).result()
        thread.submit(warnings.simplefilter, "error").result()
    for thread, (limit, filters) in calls.items():
        assert set(thread.submit(threads).result()) == {1}
        thread.submit(filters.__exit__, None, None, None).result()
        thread.submit(limit.__exit__, None, None, None).result()
    assert state() == a.submit(state).result() == b.submit(state).result() == before
    with threadpool_limits(1):
        assert set(threads()) == {1}, "another thread still has control of BLAS"
"""

NESTED_AND_FAILING = """
with threadpool_limits(3):
    before = state()
    try:
        with one_thread():
            with one_thread():
                pass
            assert set(threads()) == {1}
            raise KeyError
    except KeyError:
        assert state() == before
"""

# Each call is held inside its fit, by a function of η, so that the first in is the first out.
OVERLAPPING_CALLS = """
from knndiv import compare
x0, x1 = np.random.default_rng(0).normal(size=(2, 60, 2))
def call(inside, go_on):
    def g(eta):
        if set(threads()) == {1}:
            inside.set()
            assert go_on.wait(60)
        return (eta - 0.5) ** 2
    return compare(x0, x1 + 1, functionals=[g], rng=0, n_jobs=2).estimates["g"].value

before = state()
first_in, second_in, first_out = (threading.Event() for _ in range(3))
with ThreadPoolExecutor(2) as pool:
    first = pool.submit(call, first_in, second_in)
    first.add_done_callback(lambda _: (first_in.set(), first_out.set()))
    first_in.wait()
    second = pool.submit(call, second_in, first_out)
    assert first.result() == second.result()
assert state() == before
"""

# pandas swaps the filters too while a table is read. Each call is held before it swaps them back.
OVERLAPPING_TABLES = """
import pandas as pd
from knndiv import compare
x0, x1 = map(pd.DataFrame, np.random.default_rng(0).normal(size=(2, 60, 2)))
mine, swap_back = threading.local(), warnings.catch_warnings.__exit__
def held(*arguments):
    if sys._getframe(1).f_globals["__name__"].startswith("pandas"):
        mine.inside.set()
        assert mine.go_on.wait(60)
    swap_back(*arguments)
def call(inside, go_on):
    mine.inside, mine.go_on = inside, go_on
    return compare(x0, x1, method="gaussian", rng=0, n_jobs=1).p_value

before, warnings.catch_warnings.__exit__ = state(), held
first_in, second_in, first_out = (threading.Event() for _ in range(3))
with ThreadPoolExecutor(2) as pool:
    first = pool.submit(call, first_in, second_in)
    first.add_done_callback(lambda _: (first_in.set(), first_out.set()))
    first_in.wait()
    second = pool.submit(call, second_in, first_out)
    assert first.result() == second.result()
assert state() == before
"""


# Nothing is loaded until the main thread has ended. The caller's joblib asks for processes.
AFTER_THE_MAIN_THREAD = """
import threading, knndiv
def call():
    threading.main_thread().join()
    import joblib
    with joblib.parallel_config(prefer="processes"):
        print(knndiv.estimate(["a", "b"] * 20, ["a", "b"] * 20, rng=0, n_jobs=2).value)
threading.Thread(target=call).start()
"""


def run(program, setup=SETUP):
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    command = [sys.executable, "-c", setup + program]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_the_first_to_enter_may_be_the_first_to_leave():
    run(FIRST_IN_FIRST_OUT)


def test_a_nested_call_and_an_error():
    run(NESTED_AND_FAILING)


def test_compare_in_threads():
    run(OVERLAPPING_CALLS)


def test_compare_of_tables_in_threads():
    run(OVERLAPPING_TABLES)


def test_a_thread_that_outlives_the_main_one():
    assert run(AFTER_THE_MAIN_THREAD, setup="") == "0.0\n"
