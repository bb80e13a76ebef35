"""Compile a numba function once, into a cache that many jobs and processors can share."""

import hashlib
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba
import numpy as np
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import cpu_target

# Up to so many rows only the trees are compiled: the rest would take far longer than the answer.
FEW_ROWS = 1200
# A lock is only a saving: past this wait a job compiles for itself.
LOCK_WAIT_SECONDS = 300
_settings_lock = threading.Lock()

# Numba's own settings that change the machine code.
CODE_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "DISABLE_INTEL_SVML")

f4 = np.float32  # numba would widen a sum with a plain number to float64
ONE, TWO = f4(1), f4(2)

# For the helpers of a kernel. Sums may be reordered, so that loops use vector instructions, and NaN
# keeps its meaning. Python cannot call a helper: the wrappers for that take long to compile.
vectorised = numba.njit(
    error_model="numpy",
    fastmath={"contract", "reassoc", "arcp", "nsz"},
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
)


def cache_directory() -> Path:
    """A directory for this processor, and these settings of the compiler.

    Numba numbers the variants in one directory as they arrive, so two processors that compile
    at the same moment can be handed each other's machine code. It also watches only the file of
    the function that it compiles, and would not notice a change to those that kernels share.
    """
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if user_cache.startswith("~"):
        # There is no home. A shared folder would let others plant code, so each process compiles.
        user_cache = os.devnull
    root = os.environ.get("NUMBA_CACHE_DIR") or Path(user_cache, "knndiv")
    processor = cpu_target.target_context.codegen().magic_tuple()
    settings = [getattr(numba.config, name, None) for name in CODE_SETTINGS]
    shared = [Path(__file__), *sorted(Path(__file__).with_name("neighbours").glob("*.py"))]
    key = repr((processor, settings)).encode() + b"".join(map(Path.read_bytes, shared))
    return Path(root, hashlib.sha256(key).hexdigest()[:16])


def compile_cached(function: Callable[..., Any], signature: Any) -> Callable[..., Any]:
    """Load the compiled function, or compile it while other jobs wait for the result.

    The cache is only a saving: one that is full, read-only or damaged is done without.
    """
    directory = cache_directory()
    with _numba_settings(CACHE_DIR=str(directory), DISABLE_JIT=0) as before:
        if before["DISABLE_JIT"]:
            function = _with_compiled_helpers(function)
        compiler = numba.njit(
            nogil=True, error_model="numpy", no_cfunc_wrapper=True, pipeline_class=_SelfContained
        )
        compiled = compiler(function)
        with suppress(OSError, RuntimeError, EOFError, UnpicklingError), _turn_at(directory):
            compiled.enable_caching()
            # Numba falls back to folders that all processors share.
            if Path(compiled.stats.cache_path).is_relative_to(directory):
                compiled.compile(signature)
        if not compiled.signatures:
            compiled = compiler(function)
            compiled.compile(signature)
        compiled.disable_compile()
        return compiled


class _OwnHelpers(JITCodeLibrary):
    def _finalize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.name.startswith("_ZN") and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._finalize_final_module()


class _SelfContained(Compiler):
    """Makes a function call its own copies of its helpers, as it does when loaded from the cache.

    Otherwise the process that compiles calls the helpers as they were first optimised, alone.
    Their sums are then in another order, and the same seed gives other last digits.
    """

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _OwnHelpers(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


@contextmanager
def _numba_settings(**settings: object) -> Iterator[dict[str, object]]:
    """Numba has these for the whole process only. Yields their values from before."""
    with _settings_lock:
        numba.config.reload_config()  # or compiling would, if the environment has changed
        before = {name: getattr(numba.config, name) for name in settings}
        vars(numba.config).update(settings)
        try:
            yield before
        finally:
            vars(numba.config).update(before)


def _with_compiled_helpers(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function from a second reading of its file, since NUMBA_DISABLE_JIT spoilt the first.

    Our kernels are compiled in spite of that switch: the search has no meaning in plain Python.
    """
    namespace: dict[str, Any] = {"__name__": function.__module__}
    path = function.__code__.co_filename
    exec(compile(Path(path).read_bytes(), path, "exec"), namespace)
    return namespace[function.__name__]


@contextmanager
def _turn_at(directory: Path) -> Iterator[None]:
    """Hold `flock`, which dies with its holder. Where there is none, jobs compile side by side."""
    directory.mkdir(parents=True, exist_ok=True)
    with open(directory / "lock", "ab") as lock:
        with suppress(ImportError, OSError):
            import fcntl

            for _ in range(LOCK_WAIT_SECONDS * 10):
                with suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                time.sleep(0.1)
        # A crash or a full disk can leave an empty file, which numba would never replace.
        for index in directory.glob("*/*.nb?"):
            if not index.stat().st_size:
                index.unlink()
        yield
