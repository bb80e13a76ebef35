"""The problems of this study, in the form of `own_problems`. This is plain data."""

from typing import Any

from knndiv.experiments.runs import Entry


def _awkward(title: str, function: str, **options: Any) -> Entry:
    return {
        "python": f"workflow.evidence.calibration.problems:{function}",
        "options": options,
        "functionals": ["hellinger2"],
        "title": title,
        "packages": ["scipy"],
    }


PROBLEMS = {
    "continuous": _awkward("continuous", "continuous"),
    "counts": _awkward("counts", "counts"),
    "rounded": _awkward("rounded", "rounded"),
    "sorted": _awkward("sorted", "in_order"),
    "gaps": _awkward("gaps", "gaps"),
    "levels": _awkward("1000 levels", "levels"),
    "skewed_counts": _awkward("skewed counts, 30 against 2000", "skewed_counts"),
    "groups": _awkward("20 against 35 unequal groups", "subjects", counts=[20, 35]),
    "weights": _awkward("importance weights", "importance_weights"),
    "series": _awkward("series with autocorrelation 0.9", "series"),
    "shifted_groups": _awkward("40 + 40 groups, shifted", "subjects", counts=[40, 40], shift=1),
}
