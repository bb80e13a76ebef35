"""A sweep is the whole config again for each value of one key."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any, NamedTuple

from knndiv.experiments.config.schema import suggest


class SweepValue(NamedTuple):
    """One value of a sweep."""

    sweep: str
    number: int
    config: dict[str, Any]

    @property
    def run_name(self) -> str:
        return f"sweeps/{self.sweep}@{self.number}/"


def sweep_mistakes(config: Mapping[str, Any]) -> Iterator[str]:
    """A key must lead through mappings that exist, and to something that the run uses."""
    for name, base, key, _ in _sweeps(config):
        *parents, _ = _path(base, key)
        place: Any = base
        for step in parents:
            if step == "options" and isinstance(place, Mapping):
                place = place.get(step, {})
            elif isinstance(place, Mapping) and isinstance(place.get(step), Mapping):
                place = place[step]
            else:
                yield f"sweeps.{name}.key is {key}, but {step} holds no keys.{suggest(step, place)}"
                break
        if parents[:1] == ["scenarios"] and parents[1:2] != [base["scenario"]]:
            yield (
                f"sweeps.{name}.key is {key}, but the sweep runs the scenario {base['scenario']}."
                " Set `scenario` in the sweep."
            )


def steps(config: Mapping[str, Any], list_keys: set[str]) -> Iterator[SweepValue]:
    """A key that takes a list, such as `lambdas`, may be swept over single values."""
    for name, base, key, values in _sweeps(config):
        for number, value in enumerate(values, start=1):
            changed = place = deepcopy(base)
            *parents, last = _path(base, key)
            for step in parents:
                place = place.setdefault(step, {})
            place[last] = [value] if key in list_keys and not isinstance(value, list) else value
            yield SweepValue(name, number, changed)


def _sweeps(config: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any], str, list[Any]]]:
    """Each sweep's name, the config with its other changes, its key and its values."""
    for name, entry in config.get("sweeps", {}).items():
        if entry is not None:
            changes = {key: value for key, value in entry.items() if key not in ("key", "values")}
            # A YAML anchor can make f0 and f1 one object, and a change to one must not reach both.
            base = _unshared({key: config[key] for key in config if key != "sweeps"} | changes)
            yield name, base, entry["key"], entry["values"]


def _unshared(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _unshared(item) for key, item in value.items()}
    return value


def _path(place: Any, key: str) -> list[str]:
    """The steps of a dotted key, where a name may hold dots itself.

    >>> _path({"scenarios": {"df_2.5": {}}}, "scenarios.df_2.5.f1.mu")
    ['scenarios', 'df_2.5', 'f1', 'mu']
    """
    names = (
        [name for name in place if key.startswith(f"{name}.")] if isinstance(place, Mapping) else []
    )
    if not names:
        return key.split(".")
    name = max(names, key=len)
    return [name, *_path(place[name], key.removeprefix(f"{name}."))]
