"""Read a config, hold it to its JSON schema, and explain a mistake in a few lines."""

import math
import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from knndiv.experiments import PIPELINE

MISTAKES_SHOWN = 4
# PyYAML's own parser is ten times as slow as the C library's, which not every build has.
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
NUMBER = re.compile(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?\s*")


class ConfigError(ValueError):
    """The config has mistakes; the message lists them."""


def refuse(mistakes: Iterable[str]) -> None:
    """Raise a `ConfigError` if there are any."""
    found = list(dict.fromkeys(mistakes))
    if found:
        lines = found[:MISTAKES_SHOWN]
        if len(found) > MISTAKES_SHOWN:
            lines.append(f"... and {len(found) - MISTAKES_SHOWN} more.")
        raise ConfigError("\n  ".join(["The config has a mistake (see docs/config.md):", *lines]))


def read_yaml(path: Path) -> dict[str, Any]:
    return yaml.load(path.read_bytes(), LOADER) or {}


@cache
def config_schema() -> dict[str, Any]:
    return read_yaml(PIPELINE / "workflow/schemas/config.schema.yaml")


def overlay(under: Any, over: Any) -> Any:
    """Merge two configs as Snakemake does: `over` wins, key by key."""
    if not (isinstance(under, Mapping) and isinstance(over, Mapping)):
        return over
    return {**under} | {key: overlay(under.get(key), value) for key, value in over.items()}


def checked(config: Mapping[str, Any], schema: Mapping[str, Any], place: str = "") -> dict:
    """The config in its normal spelling, unless it breaks the schema. `place` opens a message."""
    config = normalise(config, schema)
    errors = Draft202012Validator(schema).iter_errors(config)
    refuse(place + mistake for error in errors for mistake in _explain(error, schema))
    return dict(config)


def normalise(value: Any, schema: Mapping[str, Any]) -> Any:
    """One spelling for each value, so that `1`, `1.0` and `"1e0"` are the same experiment.

    YAML reads `1e-6` as text, and Snakemake does the same to nested `--config` values.
    """
    if "if" in schema and isinstance(value, Mapping):
        schema = schema["then" if Draft202012Validator(schema["if"]).is_valid(value) else "else"]
    if schema.get("verbatim"):
        return _verbatim(value)
    if isinstance(value, Mapping):
        known, others = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {key: normalise(item, known.get(key, others)) for key, item in value.items()}
    if isinstance(value, list):
        items = [normalise(item, schema.get("items", {})) for item in value]
        return sorted(items) if all(isinstance(item, int | float) for item in items) else items
    kinds = schema.get("type", "")
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # NaN would pass every bound
    if isinstance(value, str | int | float) and NUMBER.fullmatch(str(value)):
        number = Decimal(str(value).strip())
        if "number" in kinds:
            return float(number) + 0.0  # turns −0.0 into 0.0
        if "integer" in kinds:
            return int(number) if number == int(number) else float(number)
    if "boolean" in kinds and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    return None if value in ("null", "None") and "null" in kinds else value


def _verbatim(value: Any) -> Any:
    """A value for a user's code keeps its order and its type, but for YAML's misreading of 1e-6."""
    if isinstance(value, Mapping):
        return {str(key): _verbatim(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_verbatim(item) for item in value]
    if isinstance(value, str) and NUMBER.fullmatch(value) and "e" in value.lower():
        return float(value)
    if isinstance(value, float) and not math.isnan(value):
        return value
    # A date or NaN would not come back the same from the JSON in which a design is stored.
    return value if value is None or isinstance(value, str | int) else str(value)


def repeated_keys(path: str | Path) -> Iterator[str]:
    """YAML lets the later of two equal keys win in silence."""
    try:
        pending = [yaml.compose(Path(path).read_bytes(), LOADER)]
    except yaml.YAMLError:  # Snakemake has read it, so it is JSON that YAML does not allow.
        return
    while pending:
        node = pending.pop()
        if isinstance(node, yaml.MappingNode):
            lines: dict[str, int] = {}
            for key, value in node.value:
                name, line = str(key.value), key.start_mark.line + 1
                if name in lines:
                    yield f"{name} is set twice in {path}, lines {lines[name]} and {line}: keep one"
                lines[name] = line
                pending.append(value)


def suggest(word: Any, choices: Iterable[str]) -> str:
    close = get_close_matches(str(word).lower(), list(choices), n=1)
    return f" Did you mean {close[0]}?" if close else ""


def _explain(error: ValidationError, root: Mapping[str, Any]) -> Iterator[str]:
    keys = [key for key in error.absolute_path if isinstance(key, str)]
    where, value = ".".join(keys), reprlib.repr(error.instance)
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        for key in instance:
            if key not in schema["properties"]:
                cure = suggest(key, schema["properties"])
                cure = cure or f" Allowed: {', '.join(schema['properties'])}."
                name = ".".join([*keys, str(key)])
                yield f"{name} is not a known key (set to {reprlib.repr(instance[key])}).{cure}"
    elif error.validator == "required":
        for key in schema["required"]:
            if key not in instance:
                yield f"{'.'.join([*keys, key])} is missing. Add it."
    elif error.validator == "enum":
        cure = suggest(instance, schema["enum"])
        yield f"{where} is {value}. Allowed: {', '.join(schema['enum'])}.{cure}"
    else:
        if error.validator == "uniqueItems":
            repeated = next(item for i, item in enumerate(instance) if item in instance[:i])
            fault = f"repeats {repeated!r}"
        elif "propertyNames" in error.schema_path or len(keys) < len(error.absolute_path):
            fault = f"contains {value}"
        else:
            fault = "is empty" if instance is None else f"is {value}"
        yield f"{where} {fault}. Allowed: {_description(error, root)}."


def _description(error: ValidationError, schema: Any) -> str:
    """The innermost description on the way to the broken rule."""
    description = ""
    for step in list(error.absolute_schema_path)[:-1]:
        schema = schema[step]
        description = schema.get("description", description)
    return description
