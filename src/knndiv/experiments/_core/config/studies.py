"""Turn a checked config into runs. A study's entry is laid over the top-level keys."""

from collections.abc import Mapping
from typing import Any

from knndiv.experiments._core.runs import PROBLEM_KEYS, Run
from knndiv.experiments._estimators.paper.settings import functionals_of
from knndiv.experiments._problems.catalogue import BY_STUDY

# Studies whose entries run one scenario, with the extra estimators that each is about.
STUDY_NEEDS = {
    "readings": ["exact_weights"],
    "rate": ["exact_weights"],
    "averaging": ["exact_averaging"],
    "growth": ["auto"],
    "dimension": ["exact_weights"],
    "rivals": ["rivals", "whitened"],
    "tuning": ["whole_member"],
}
# Studies whose entries list their problems, with what an entry may leave out. Where the problems
# set their own sizes, N is only a label.
LISTING_DEFAULTS: dict[str, dict[str, Any]] = {
    "accuracy": {"sample_sizes": [4000]},
    "information": {"contenders": ["auto_information", "information_peers"]},
    "real_rows": {},
    "new_rows": {"sample_sizes": [0]},
    "power": {"sample_sizes": [0]},
    "calibration": {"sample_sizes": [0]},
    "explanation": {"sample_sizes": [0], "contenders": ["explain"]},
    "guards": {"sample_sizes": [0], "contenders": ["guards"]},
    "given": {"sample_sizes": [2000], "contenders": ["auto"]},
    "many": {"sample_sizes": [0], "contenders": ["periods"]},
}
STUDIES = (*STUDY_NEEDS, *LISTING_DEFAULTS)
NOT_SETTINGS = (*STUDIES, "sweeps", "scenarios", "own_problems", "figure")


def build_runs(config: Mapping[str, Any]) -> dict[str, Run]:
    """Every run but those of the sweeps, by name."""
    runs = [scenario_run("", config)]
    for study in STUDIES:
        for entry, changes in config.get(study, {}).items():
            if changes is None:
                continue
            name = f"{study}/{entry}/"
            if study in LISTING_DEFAULTS:
                runs.append(_listing_run(name, study, config, changes))
            else:
                runs.append(scenario_run(name, {**config, **changes}, STUDY_NEEDS[study]))
    return {run.name: run for run in runs}


def scenario_run(name: str, config: Mapping[str, Any], needs: list[str] | None = None) -> Run:
    """The run of the config's `scenario`. A study of the paper `needs` some extras, and H²."""
    settings = {key: value for key, value in config.items() if key not in NOT_SETTINGS}
    definition = dict(config["scenarios"][config["scenario"]])
    if definition.get("prior") == 0.5:
        del definition["prior"]  # so that writing out the default reruns nothing
    settings["definition"] = definition
    if "estimators" in settings:
        settings["estimators"] = _present(settings["estimators"])
    if needs is not None:
        settings["extra_estimators"] = sorted({*settings["extra_estimators"], *needs})
        if "hellinger2" not in functionals_of(settings):
            settings["functionals"] = ["hellinger2", *settings["functionals"]]
    return Run.create(name, settings)


def _listing_run(
    name: str, study: str, config: Mapping[str, Any], changes: Mapping[str, Any]
) -> Run:
    settings = {key: config[key] for key in ("seed", "trials", "batch_size")}
    settings |= {"catalogue": study, **LISTING_DEFAULTS[study], **changes}
    if study not in PROBLEM_KEYS:
        problems, groups = BY_STUDY[study], settings.get("groups")
        chosen = [name for name in problems if not groups or problems[name].group in groups]
        settings.setdefault("problems", chosen)
    own = _present(config.get("estimators", {}))
    if listed := {key: own[key] for key in settings["contenders"] if key in own}:
        settings["estimators"] = listed
    if own_problems := _present(config.get("own_problems", {})):
        settings["own_problems"] = own_problems
    return Run.create(name, settings)


def _present(entries: Mapping[str, Any]) -> dict[str, Any]:
    """A later config file takes an entry away by setting it to null."""
    return {name: entry for name, entry in entries.items() if entry is not None}
