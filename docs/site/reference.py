"""Put the docstrings of a module's public names where a page says `<!-- reference: MODULE -->`.

GitHub shows nothing for such a comment. The names come from the module, so none is listed by hand.
"""

import inspect
import re
from importlib import import_module
from types import ModuleType
from typing import Any, Protocol

from sphinx.application import Sphinx

MARKER = re.compile(r"^<!-- reference: (?P<module>[\w.]+) -->$", re.MULTILINE)
# Only the library makes these, from parts that are not public.
RESULTS_ONLY = {"knndiv.Comparisons"}


def public_objects(module: ModuleType) -> dict[str, Any]:
    """The functions and classes in a module's `__all__` or, if it has none, those it defines."""
    if hasattr(module, "__all__"):
        names = module.__all__
    else:
        names = [
            name
            for name, value in vars(module).items()
            if getattr(value, "__module__", None) == module.__name__
        ]
    objects = {name: getattr(module, name) for name in names if not name.startswith("_")}
    return {name: value for name, value in objects.items() if callable(value)}


def directives(marker: re.Match[str]) -> str:
    """Autodoc's directives for one module, in the order in which the page first mentions them."""
    module, page = import_module(marker["module"]), marker.string
    objects = public_objects(module)

    def first_mention(name: str) -> int:
        place = page.find(f"`{name}`")
        return len(page) if place == -1 else place

    lines = [f".. currentmodule:: {module.__name__}"]
    for name in sorted(objects, key=first_mention):
        if inspect.isclass(objects[name]):
            lines += [f".. autoclass:: {name}", "   :members:", "   :special-members: __call__"]
        else:
            lines += [f".. autofunction:: {name}"]
    return "\n".join(["```{eval-rst}", *lines, "```"])


def expand_markers(app: Sphinx, page: str, source: list[str]) -> None:
    source[0] = MARKER.sub(directives, source[0])


def tidy_signature(
    app: Sphinx, kind: str, name: str, value: Any, options: Any, signature: str | None, returns: Any
) -> tuple[str, None] | None:
    """Leave out of a class's signature what no user passes. None keeps the signature as it is."""
    if kind != "class" or signature is None:
        return None
    if name in RESULTS_ONLY or Protocol in value.__bases__:
        return "", None
    if ", _" in signature:
        # A dataclass takes its private fields as arguments too. They come last.
        return signature.partition(", _")[0] + ")", None
    return None


def skip_generated_members(
    app: Sphinx, kind: str, name: str, value: Any, skip: bool, options: Any
) -> bool | None:
    """Skip a named tuple's fields, and what scikit-learn adds, such as `set_score_request`."""
    is_tuple_field = str(value.__doc__).startswith("Alias for field")
    is_from_sklearn = inspect.isfunction(value) and value.__module__.startswith("sklearn.")
    if is_tuple_field or is_from_sklearn:
        return True
    return None


def setup(app: Sphinx) -> None:
    app.connect("source-read", expand_markers)
    app.connect("autodoc-process-signature", tidy_signature)
    app.connect("autodoc-skip-member", skip_generated_members)
