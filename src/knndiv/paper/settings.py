"""What a run's settings mean for the paper's estimators. Planning needs this without NumPy."""

from collections.abc import Mapping
from typing import Any

Settings = Mapping[str, Any]

# The paper's method at its best has twelve thinnings, log-spaced from a tenth of the points to all.
LEAVE_ONE_OUT_FRACTIONS = [round(10 ** (step / 11 - 1), 8) for step in range(12)]
# Its λ, and its ridge times the number of points. The study `leave_one_out_choice` chose them,
# on scenarios that are used for nothing else.
LEAVE_ONE_OUT_LAMBDA = 1.0
LEAVE_ONE_OUT_RIDGE = 30.0

# The paper's baseline, in its two orders. It gets the N training points alone.
PLUGINS = ("plugin", "plugin_reversed")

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


def points_of(settings: Settings, n: Any) -> Any:
    """How many points a trial draws, for training and held out together, for each N."""
    return n if settings["protocol"] == "split" else 2 * n
