"""Turn the config into runs. An entry of a study is laid over the top-level keys."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from knndiv.experiments.config import sweeps
from knndiv.experiments.config.consistency import change_mistakes, scenario_mistakes
from knndiv.experiments.config.own_code import name_taken
from knndiv.experiments.config.schema import checked, config_schema, refuse, suggest
from knndiv.experiments.runs import Entry, Run, group_of
from knndiv.paper.settings import Settings, functionals_of

NOT_SETTINGS = ("sweeps", "scenarios", "own_problems", "figure", "smoke")


def scenario_run(name: str, config: Settings, needs: Sequence[str] | None = None) -> Run:
    """The run of the config's `scenario`. A study of the paper `needs` some extras, and H²."""
    settings = {key: value for key, value in config.items() if key not in NOT_SETTINGS}
    definition = dict(config["scenarios"][config["scenario"]])
    if definition.get("prior") == 0.5:
        del definition["prior"]  # so that writing out the default reruns nothing
    settings["definition"] = definition
    if "estimators" in settings:
        settings["estimators"] = present(settings["estimators"])
    if needs is not None:
        settings["extra_estimators"] = sorted({*settings["extra_estimators"], *needs})
        if "hellinger2" not in functionals_of(settings):
            settings["functionals"] = ["hellinger2", *settings["functionals"]]
    return Run.create(name, settings)


def scenario_runs(
    key: str, entries: Settings, config: Settings, needs: Sequence[str]
) -> Iterator[Run]:
    """A run of one scenario for each entry of the study `key`."""
    for entry, changes in present(entries).items():
        refuse(change_mistakes(changes, config, place=f"{key}.{entry}."))
        yield scenario_run(f"{key}/{entry}/", {**config, **changes}, needs)


def sweep_runs(key: str, entries: Settings, config: Settings) -> Iterator[Run]:
    """Each value of a sweep makes a config of its own, which is checked as the user's is."""
    config, schema = {**config, key: entries}, config_schema()
    refuse(sweeps.sweep_mistakes(config))
    list_keys = {name for name, rule in schema["properties"].items() if rule.get("type") == "array"}
    for step in sweeps.steps(config, list_keys):
        entry, place = entries[step.sweep], f"In sweeps.{step.sweep}, "
        changed = checked(step.config, schema, place)
        refuse(place + mistake for mistake in scenario_mistakes(changed))
        about = {"name": step.sweep, "key": entry["key"], "value": entry["values"][step.number - 1]}
        yield scenario_run(step.run_name, changed | {"sweep": about})


@dataclass(frozen=True)
class Catalogue:
    """What the entries of a study may list by name, beside the user's own.

    Attributes:
        problems, contenders: In the form of the config's `own_problems` and `estimators`.
        defaults: The settings that an entry may leave out.
        problems_key: The key under which an entry lists its problems.
    """

    problems: Mapping[str, Entry]
    contenders: Mapping[str, Entry]
    defaults: Settings
    problems_key: str = "problems"

    def runs(self, key: str, entries: Settings, config: Settings) -> Iterator[Run]:
        """A run of its contenders on its problems, for each entry of the study `key`."""
        own_problems = present(config.get("own_problems", {}))
        own_estimators = present(config.get("estimators", {}))
        problems = {**self.problems, **own_problems}
        contenders = {**self.contenders, **own_estimators}
        for entry, changes in present(entries).items():
            settings = {name: config[name] for name in ("seed", "trials", "batch_size")}
            settings |= {**self.defaults, **changes}
            known = {
                self.problems_key: list(problems),
                "contenders": list(contenders),
                "groups": sorted({group_of(problem) for problem in problems.values()}),
            }
            refuse(_name_mistakes(settings, known, place=f"(in {key}.{entry})"))
            own = {
                name: own_estimators[name]
                for name in settings["contenders"]
                if name in own_estimators
            }
            refuse(
                name_taken(f"estimators.{name}", name) for name in own if name in self.contenders
            )

            groups = settings.get("groups")
            in_groups = [name for name in problems if group_of(problems[name]) in (groups or ())]
            names = settings.pop(self.problems_key, in_groups or list(self.problems))
            settings["problems"] = {name: problems[name] for name in names}
            settings["contenders"] = {name: contenders[name] for name in settings["contenders"]}
            yield Run.create(f"{key}/{entry}/", settings | {"estimators": own})


def present(entries: Settings) -> dict[str, Any]:
    """A later config file takes an entry away by setting it to null."""
    return {name: entry for name, entry in entries.items() if entry is not None}


def _name_mistakes(settings: Settings, known: Mapping[str, list[str]], place: str) -> Iterator[str]:
    for key in "contenders", "sample_sizes":
        if key not in settings:
            yield f"{key} {place} is missing. Add it."
    for key, names in known.items():
        for name in settings.get(key, []):
            if name not in names:
                cure = suggest(name, names) or f" Allowed: {', '.join(names)}."
                yield f"{key} {place} contains {name!r}, which is not known.{cure}"
