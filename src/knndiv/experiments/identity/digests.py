"""The hash of all the code that decides a trial's numbers: the runner's, the problem's and the
estimator's. Each part is hashed from its own root, so it does not depend on its neighbours."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from knndiv.experiments.identity.source import source_digest
from knndiv.experiments.identity.users_files import footprint, is_our_code

RUNNING = "knndiv.experiments.running"
# The functions that batch.py calls for each kind. Planning must not import them.
STAGE_ROOTS = {
    "rates": "knndiv.paper.experiment.drawn_rates",
    "averaged": "knndiv.paper.variants.averaged_rates",
    "whitened": "knndiv.paper.variants.whitened_rates",
    "leave_one_out": "knndiv.paper.variants.leave_one_out_rates",
    "plugin_all": "knndiv.paper.variants.plugin_on_all_points",
    "by_class": "knndiv.paper.variants.rates_by_class",
}

# Code that was rewritten and gives the same numbers keeps its stored trials. For each root: today's
# hash, and the one that release 6946a33 gave it. tests/experiments/identity/test_identity.py runs
# stored trials of each again, and tells you the new hash.
REWRITTEN: dict[str, tuple[str, str]] = {
    f"{RUNNING}.trial.draw_trial": ("d2c1e3e70c3a4f9b", "ad4de4d2552e5dc6"),
    "knndiv.experiments.batch.papers_trials": ("b1275f755b6a9de5", "d2ed638e82b7cd5b"),
    f"{RUNNING}.problems.build_problem": ("2d9a33518f6a8cf7", "745943000e915d6f"),
    "knndiv.paper.scenarios.Gaussian": ("b8c39044f5c110b8", "8288909b726b4eba"),
    "knndiv.paper.scenarios.Beta": ("e3706c48fae95eee", "1f12a7268a66a47a"),
    STAGE_ROOTS["rates"]: ("7da1033ba483380a", "6be4307ed305ee3e"),
    STAGE_ROOTS["averaged"]: ("069263f84be03eba", "8c3592f5024132e4"),
    STAGE_ROOTS["whitened"]: ("1b77adf70ff3f017", "810583484399b192"),
    STAGE_ROOTS["by_class"]: ("fffce8e7d513327a", "0aca487d5f26f6f4"),
}
# Release 6946a33 in turn filed these designs under the hashes of release 81eeae7.
REFILED = {
    "055169da46603cde": "d2506b7b8512878d",  # rates on Gaussians
    "e218f21cad1fc6ca": "d2506b7b8512878d",  # rates on Betas
    "e81d2806309c77f1": "49b1324838d0057d",  # averaged on Gaussians
    "5966aa694f878d5b": "49b1324838d0057d",  # averaged on Betas
}


def design_code(kind: str, options: Mapping[str, Any]) -> str:
    """The hash under which a design's trials are filed."""
    parts = [_ours(f"{RUNNING}.trial.draw_trial"), problem_digest(options["definition"])]
    estimator = options.get("estimator")
    if estimator is None:
        parts += [_ours("knndiv.experiments.batch.papers_trials"), _ours(STAGE_ROOTS[kind])]
    else:
        parts += [_ours(f"{RUNNING}.trial.run_estimator"), footprint(estimator).digest]
        parts.append(_named(estimator.get("python", f"{RUNNING}.command:command_estimator")))
    digest = _joined(parts)
    return REFILED.get(digest, digest)


def problem_digest(definition: Mapping[str, Any]) -> str:
    """Of a scenario, or of a problem that is named by `python`."""
    if "python" in definition:
        return _joined([_named(definition["python"]), footprint(definition).digest])
    parts = [_ours(f"{RUNNING}.problems.build_problem")]
    for side in definition["f0"], definition["f1"]:
        if "scipy" in side:
            root = f"{RUNNING}.problems.from_scipy"
        elif "python" in side:
            root = f"{RUNNING}.problems.from_file"
        else:
            root = f"knndiv.paper.scenarios.{definition['family'].capitalize()}"
        parts += [_ours(root), footprint(side).digest + _named(side.get("python", ""))]
    return _joined(parts)


def _ours(root: str) -> str:
    digest = source_digest(root)
    rewritten, filed_under = REWRITTEN.get(root, ("", ""))
    return filed_under if digest == rewritten else digest


def _named(reference: str) -> str:
    """Of the function that an entry names, if it is ours. A user's has a `footprint` instead."""
    return _ours(reference.replace(":", ".")) if is_our_code(reference) else ""


def _joined(parts: Iterable[str]) -> str:
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()[:16]
