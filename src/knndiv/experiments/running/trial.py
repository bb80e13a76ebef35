"""One trial: its random numbers, its data, and an estimator's answers."""

import hashlib
import inspect
import json
import math
import random
import time
import traceback
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

import numpy as np

from knndiv.experiments.protocols import Draw, Problem
from knndiv.experiments.running.answers import Nonsense, checked_results

LONGEST_MESSAGE = 400


class Outcome(NamedTuple):
    results: dict[str, Any]  # by the name of the array that stores each
    error: str = ""  # why some or all are missing
    seconds: float = math.nan  # that the estimator took, if it ended


def trial_stream(seed: int, scenario: str, n: int, trial: int) -> np.random.Generator:
    """A trial's random numbers, which depend on these four and on nothing else."""
    key = hashlib.sha256(json.dumps([seed, scenario, n, trial]).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(key)))


def start_trial(seed: int, scenario: str, n: int, trial: int) -> np.random.Generator:
    """The `trial_stream`. It also seeds the global generators, from which users' code may draw."""
    global_seed = int(trial_stream(seed, scenario, n, trial).integers(2**32))
    random.seed(global_seed)
    np.random.seed(global_seed)  # noqa: NPY002
    return trial_stream(seed, scenario, n, trial)


def draw_trial(
    problem: Problem, seed: int, scenario: str, n: int, trial: int
) -> tuple[Draw, np.random.Generator]:
    """The trial's data, and its generator as the draw leaves it."""
    rng = start_trial(seed, scenario, n, trial)
    drawn = problem.draw(n, rng)
    return drawn if isinstance(drawn, Draw) else Draw(*drawn), rng


def run_estimator(
    estimator: Callable[..., Any],
    options: Mapping[str, Any],
    draw: Draw,
    rng: np.random.Generator,
    show_tracebacks: bool = False,
) -> Outcome:
    """Ask for each functional. One that fails leaves the answers for the others as they are."""
    name, functionals = options["estimator"]["name"], options["functionals"]
    keywords = _extras_named_by(estimator, draw) | options["estimator"].get("options", {})
    is_one_fit = getattr(estimator, "one_fit", False)
    results, errors = {}, {}
    for asked in [functionals] if is_one_fit else functionals:
        # Each call has its own copies, so no answer depends on which others were asked for.
        arguments = [deepcopy(each) for each in (draw.x0, draw.x1, asked, rng)]
        try:
            answer = estimator(*arguments, **deepcopy(keywords))
            results.update(checked_results(name, answer if is_one_fit else {asked: answer}))
        except (Exception, SystemExit) as error:
            if show_tracebacks:
                traceback.print_exception(error)
            errors[str(asked)] = describe(error)
    if len(set(errors.values())) == 1 and (is_one_fit or len(errors) == len(functionals)):
        return Outcome(results, errors.popitem()[1])
    return Outcome(results, "; ".join(f"{asked}: {text}" for asked, text in errors.items()))


def timed(run: Callable[..., Outcome], *arguments: Any) -> Outcome:
    start = time.perf_counter()
    return run(*arguments)._replace(seconds=time.perf_counter() - start)


def describe(error: BaseException) -> str:
    """One printable line. It starts with our words, so a spreadsheet takes it for no formula."""
    text = str(error) if isinstance(error, Nonsense) else f"{type(error).__name__}: {error}"
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split())[:LONGEST_MESSAGE]


def _extras_named_by(function: Callable[..., Any], draw: Draw) -> dict[str, Any]:
    # The first four parameters of an estimator are filled by position, whatever their names.
    parameters = list(inspect.signature(function).parameters.values())
    named = [
        each.name
        for place, each in enumerate(parameters)
        if place >= 4 or each.kind is each.KEYWORD_ONLY
    ]
    return {name: draw.extras[name] for name in named if name in draw.extras}
