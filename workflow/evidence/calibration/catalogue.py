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
    "visits": _awkward("no option: patients with an id", "visits", has_id=True),
    "unnamed_visits": _awkward("no option: patients with no id", "visits", has_id=False),
    "replicates": _awkward("no option: clumps of replicates", "replicates"),
    **{
        name: _awkward(
            f"no option: series with autocorrelation {rho}",
            "undeclared_series",
            autocorrelation=rho,
        )
        for name, rho in (("quick_series", 0.5), ("slow_series", 0.95))
    },
    "shifted": _awkward("shifted", "faint_shift", is_sorted=False),
    "shifted_and_sorted": _awkward("shifted, and sorted", "faint_shift", is_sorted=True),
    "shifted_groups": _awkward("40 + 40 groups, shifted", "subjects", counts=[40, 40], shift=1),
}
