"""The rules that tie one config key to another, which a schema cannot state."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from knndiv.experiments.config.own_code import estimator_mistakes, file_mistakes, name_taken
from knndiv.experiments.config.schema import suggest
from knndiv.experiments.runs import RIVALS, Run
from knndiv.experiments.schedule import automatic_batch_size, column_count
from knndiv.paper.settings import assumed_d

FAMILY_PARAMETERS = {"gaussian": ["beta", "mu"], "bounded": ["beta", "mu"], "beta": ["a", "b"]}
MOST_JOBS = 100_000
MOST_COORDINATES = 10**9


def scenario_mistakes(config: Mapping[str, Any]) -> Iterator[str]:
    """Of the scenarios, and of the user's files that the config names."""
    scenarios = config["scenarios"]
    for name, definition in scenarios.items():
        for side in ("f0", "f1"):
            yield from _side_mistakes(f"scenarios.{name}.{side}", definition, side)
        if definition.get("columns", math.inf) < definition["d"]:
            yield f"scenarios.{name}.columns is {definition['columns']}. Allowed: d or more."
    for name, entry in config.get("own_problems", {}).items():
        yield from file_mistakes(f"own_problems.{name}", entry or {})

    yield from change_mistakes(config, config, place="")


def change_mistakes(
    changes: Mapping[str, Any], config: Mapping[str, Any], place: str
) -> Iterator[str]:
    """Of the estimators and the scenario that the config, or one entry of a study, names."""
    yield from estimator_mistakes(changes.get("estimators", {}), f"{place}estimators")
    name, scenarios = changes.get("scenario"), config["scenarios"]
    if name is not None and name not in scenarios:
        allowed = f"Allowed: {', '.join(scenarios)}.{suggest(name, scenarios)}"
        yield f"{place}scenario is {name!r}. {allowed}"


def _side_mistakes(key: str, definition: Mapping[str, Any], side: str) -> Iterator[str]:
    given = definition[side]
    sources = given.keys() & {"scipy", "python"}
    if len(sources) > 1:
        yield f"{key} has both scipy and python. Keep one."
    elif sources:
        yield from file_mistakes(key, given)
    elif "family" not in definition:
        yield f"{key} is {given}. Give it scipy or python, or give the scenario a family."
    elif sorted(given) != (needed := FAMILY_PARAMETERS[definition["family"]]):
        yield (
            f"{key} is {given}."
            f" Allowed for family {definition['family']}: exactly {' and '.join(needed)}."
        )


def run_mistakes(run: Run) -> Iterator[str]:
    place = f" (in {run.study}.{run.entry})" if run.name else ""
    if "definition" in run.settings:
        for key, fault in _method_mistakes(run.settings):
            yield f"{key}{place} {fault}"
        # A user may take these names where the run does not.
        extras = run.settings["extra_estimators"]
        shipped = {*extras, *(RIVALS if "rivals" in extras else ())} & {*RIVALS, "leave_one_out"}
        for name in sorted(shipped & run.settings.get("estimators", {}).keys()):
            yield name_taken(f"estimators.{name}{place}", name)
    trials, size = run.settings["trials"], run.settings["batch_size"]
    jobs = sum(
        math.ceil(trials / (automatic_batch_size(design, n, trials) if size == "auto" else size))
        for design in run.designs
        for n in run.settings["sample_sizes"]
    )
    if jobs > MOST_JOBS:
        yield (
            f"trials{place} is {trials} and batch_size is {size}, which makes {jobs} jobs."
            f" Allowed: {MOST_JOBS} jobs. Raise batch_size."
        )


def _method_mistakes(settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    sizes, fractions = settings["sample_sizes"], settings["fractions"]
    d, split = column_count(settings["definition"]), settings["protocol"] == "split"
    needs = {
        f"the fraction {fractions[0]:g} leaves a point": int(0.5 / max(fractions[0], 1e-9)) + 1,
        f"k = {settings['ks'][-1]} has its neighbours": settings["ks"][-1] * (2 if split else 1),
        "both classes can have plugin_k + 1 points": 2 * (settings["plugin_k"] or 0) + 2,
    }
    reason, least = max(needs.items(), key=lambda need: need[1])
    if sizes[0] < least:
        yield "sample_sizes", f"contains {sizes[0]}. Allowed: {least} or more, so that {reason}."
    if sizes[-1] * d > MOST_COORDINATES:
        yield "sample_sizes", f"contains {sizes[-1]}. Allowed at d = {d}: N·d up to 10^9."
    if split and fractions[-1] > 0.5:
        yield "fractions", f"contains {fractions[-1]}. Allowed with protocol split: at most 0.5."
    needed = max(1, math.ceil(assumed_d(settings) / 2) - 1)
    if "exact_weights" in settings["extra_estimators"] and len(fractions) < needed:
        yield "fractions", f"has {len(fractions)}. Allowed for the exact weights: {needed} or more."
