"""Run an estimator's trials in a process of their own, so that a hang or a crash costs one."""

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, Self

from threadpoolctl import threadpool_limits

from knndiv.experiments.design import Design
from knndiv.experiments.loading import load
from knndiv.experiments.running.problems import build_problem
from knndiv.experiments.running.trial import (
    Outcome,
    describe,
    draw_trial,
    run_estimator,
    timed,
)

# Starting is not counted against an estimator's `timeout`, but it too must end.
START_SECONDS = 600
# How often to see whether the process lives. Its pipe can outlive it, in a child of its own.
POLL_SECONDS = 0.5


class SetUpError(ValueError):
    """The estimator could not be loaded, or the problem not drawn. No trial can go on."""


class Worker:
    """A context in which `run` gives any trial of one design. Its process is replaced as needed."""

    def __init__(self, design: Design, verbose: bool = False) -> None:
        self._design, self._verbose = design, verbose
        self._process: Any = None

    def __enter__(self) -> Self:
        self._scratch = tempfile.TemporaryDirectory(prefix="knndiv-")
        return self

    def __exit__(self, *details: object) -> None:
        self._stop()
        self._scratch.cleanup()

    def run(self, n: int, trial: int) -> Outcome:
        if self._process is None or not self._process.is_alive():
            self._start()
        self._pipe.send((n, trial))
        drawn = self._receive(START_SECONDS)
        if drawn.error:
            name, scenario = self._design.estimator["name"], self._design.scenario
            raise SetUpError(f"{name} could not be started on {scenario}: {drawn.error}")
        return self._receive(self._design.estimator.get("timeout", float("inf")))

    def _receive(self, seconds: float) -> Outcome:
        deadline = time.monotonic() + seconds
        with suppress(EOFError, ConnectionError):
            while not self._pipe.poll(min(POLL_SECONDS, max(deadline - time.monotonic(), 0))):
                if not self._process.is_alive():
                    break
                if time.monotonic() >= deadline:
                    self._stop()
                    return Outcome({}, f"timed out after {seconds:g} s")
            if self._pipe.poll():
                return self._pipe.recv()
        self._process.join(POLL_SECONDS)
        status = self._stop()
        if status < 0:
            return Outcome({}, f"crashed: {signal.strsignal(-status)} (signal {-status})")
        return Outcome({}, f"exited with status {status}")

    def _start(self) -> None:
        self._stop()
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        arguments = (self._design, far_end, self._scratch.name, self._verbose)
        self._process = context.Process(target=_serve, args=arguments)
        self._process.start()
        far_end.close()

    def _stop(self) -> int:
        """End the process and all that it started, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return 0
        _kill_group(process.pid)
        process.kill()
        process.join()
        self._pipe.close()
        return process.exitcode


def load_estimator(design: Design, folder: str, verbose: bool) -> Callable[..., Any]:
    """The design's function, or one that runs its command on files in `folder`."""
    if "python" in design.estimator:
        return load(design.estimator["python"])
    from knndiv.experiments.running.command import command_estimator

    return command_estimator(design.estimator["command"], folder, show_commands=verbose)


def _serve(design: Design, pipe: Connection, folder: str, verbose: bool) -> None:
    """Answer each request twice: when the data are drawn, and when the estimator has ended."""
    if hasattr(os, "fork"):
        os.setsid()
        _fork_watchdog(pipe, folder)
    try:
        problem = build_problem(design.options["definition"], design.options.get("protocol"))
        estimator = load_estimator(design, folder, verbose)
        estimate = partial(run_estimator, estimator, design.options, show_tracebacks=verbose)
        threadpool_limits(1)
        while True:
            draw, rng = draw_trial(problem, design.seed, design.scenario, *pipe.recv())
            pipe.send(Outcome({}))
            pipe.send(timed(estimate, draw, rng))
    except Exception as error:
        pipe.send(Outcome({}, describe(error)))
        # A pipe that is closed with a request unread can lose this message.
        threading.Event().wait()


def _fork_watchdog(pipe: Connection, folder: str) -> None:
    """A job that is killed must leave no hung estimator behind, nor its scratch folder.

    A thread could not see to that, since the estimator may hang while it holds the GIL.
    """
    job, worker = multiprocessing.parent_process(), os.getpid()
    assert job is not None
    if os.fork() == 0:
        try:
            pipe.close()
            # A scheduler sends this to every process of the job.
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            job.join()
            with suppress(ProcessLookupError):
                os.kill(worker, signal.SIGKILL)
            shutil.rmtree(folder, ignore_errors=True)
        finally:
            _kill_group(worker)


def _kill_group(leader: int) -> None:
    # Windows has no groups, and a process that has only just started leads none yet.
    with suppress(AttributeError, ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
