"""What a run's settings mean for the paper's estimators. Planning needs this without NumPy."""

from collections.abc import Mapping
from typing import Any

Settings = Mapping[str, Any]

# Their g is the same at η and at 1 − η, as every r_k is.
SYMMETRIC = (
    "hellinger2",
    "total_variation",
    "jensen_shannon",
    "bhattacharyya",
    "henze_penrose",
    "bayes_error",
)


def functionals_of(settings: Settings) -> list[str]:
    return list(settings.get("functionals", ["hellinger2"]))


def prior_of(settings: Settings) -> float:
    """The chance that a point comes from f1."""
    return float(settings["definition"].get("prior", 0.5))


def assumed_d(settings: Settings) -> int:
    """The dimension that the weights are told: the scenario's own, unless `weights_d` is set."""
    return int(settings.get("weights_d") or settings["definition"]["d"])


def needs_class_rates(settings: Settings, functional: str) -> bool:
    """Whether it takes each class's error rates. The overall ones see only a symmetric g."""
    return functional not in SYMMETRIC or prior_of(settings) != 0.5
