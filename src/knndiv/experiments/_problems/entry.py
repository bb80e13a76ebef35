"""How a catalogue names a problem, without importing its code."""

from dataclasses import dataclass, field
from typing import Any

HERE = "knndiv.experiments._problems"
DIVERGENCES = ("hellinger2", "total_variation", "kl")


@dataclass(frozen=True)
class Entry:
    """A problem is what the function `python` returns when it is given `options`."""

    python: str
    options: dict[str, Any] = field(default_factory=dict)
    functionals: tuple[str, ...] = DIVERGENCES
    group: str = "own"  # the problems of a group are pooled in a study's tables
    title: str = ""
    packages: tuple[str, ...] = ("numpy", "scipy")

    @property
    def definition(self) -> dict[str, Any]:
        return {"python": self.python, "options": self.options}
