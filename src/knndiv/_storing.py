"""Fitted models as plain values and arrays, which hold no row and outlive the classes' paths.

Each class or function of a model is `storable` under a name. That name and the class's fields are
the format of a stored `DensityRatio`: code may move, but they must keep their meaning. A class
that holds rows has a method `without_rows`, which returns what is stored in its place.
"""

from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

FEWEST_ROWS = 5  # behind any point or level that is stored

Part = TypeVar("Part")
_PARTS: dict[str, Any] = {"partial": partial, "slice": slice}
_NAMES: dict[Any, str] = {}


def storable(name: str) -> Callable[[Part], Part]:
    """A decorator that enters a class or a function in the format, under this name."""

    def enter(part: Part) -> Part:
        _PARTS[name], _NAMES[part] = part, name
        return part

    return enter


def to_plain(model: Any) -> Any:
    """Return the model as nested dicts, lists and arrays. What it shares stays shared."""
    done: dict[int, tuple[Any, Any]] = {}  # each holds its object, so that no id is used again

    def convert(value: Any) -> Any:
        if value is None or isinstance(value, bool | int | float | str | np.generic):
            return value
        if id(value) not in done:
            done[id(value)] = value, convert_anew(value)
        return done[id(value)][1]

    def convert_anew(value: Any) -> Any:
        if hasattr(value, "without_rows"):
            value = value.without_rows()
        if isinstance(value, np.ndarray):
            return value.copy()  # a view would keep the array that it is cut from alive
        if isinstance(value, list | tuple):
            return type(value)(map(convert, value))
        if isinstance(value, dict):
            return {key: convert(each) for key, each in value.items()}
        if isinstance(value, slice):
            return {"part": "slice", "ends": (value.start, value.stop, value.step)}
        if isinstance(value, partial):
            return {"part": "partial", "of": convert(value.func), "with": convert(value.keywords)}
        if type(value) not in _NAMES:
            return {"part": _NAMES[value]}
        names = [field.name for field in fields(value)] if is_dataclass(value) else vars(value)
        return {"part": _NAMES[type(value)]} | {key: convert(getattr(value, key)) for key in names}

    return convert(model)


def from_plain(plain: Any) -> Any:
    """Return the model that `to_plain` described. The two share their arrays."""
    done: dict[int, Any] = {}

    def build(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return type(value)(map(build, value))
        if not isinstance(value, dict):
            return value
        if id(value) not in done:
            done[id(value)] = _assemble({key: build(each) for key, each in value.items()})
        return done[id(value)]

    return build(plain)


def _assemble(attributes: dict[Any, Any]) -> Any:
    if "part" not in attributes:
        return attributes
    part = _PARTS[attributes.pop("part")]
    if part is slice:
        return slice(*attributes["ends"])
    if part is partial:
        return partial(attributes["of"], **attributes["with"])
    if not isinstance(part, type):
        return part
    instance: Any = object.__new__(part)
    vars(instance).update(attributes)
    return instance
