"""The problems of this study, in the form of `own_problems`. This is plain data."""

from typing import Any

from knndiv.experiments.runs import Entry


def _entry(function: str, group: str, title: str, **options: Any) -> Entry:
    return {
        "python": f"workflow.evidence.many.problems:{function}",
        "options": options,
        "functionals": ["hellinger2"],
        "group": group,
        "title": title,
        "packages": ["scipy"],
    }


PROBLEMS = {
    "steady": _entry("steady", "no change", "independent rows"),
    "steady_groups": _entry("steady_groups", "no change", "30 unequal groups in each period"),
    "steady_series": _entry("steady_series", "no change", "a series with autocorrelation 0.7"),
    "new_mean": _entry(
        "changing", "change", "a mean, H² = 0.05, 3 columns", kind="mean", size=0.05, columns=3
    ),
    **{
        name: _entry(
            "changing",
            "change",
            f"a correlation, H² = {size}, 10 columns",
            kind="correlation",
            size=size,
            columns=10,
        )
        for name, size in (("new_correlation", 0.05), ("faint_correlation", 0.02))
    },
    "like_candidates": _entry(
        "candidates", "candidates", "means moved alike", a=["mean", 0.1], b=["mean", 0.15]
    ),
    "opposite_candidates": _entry(
        "candidates", "candidates", "means moved apart", a=["mean", 0.1], b=["lower mean", 0.1]
    ),
    "unlike_candidates": _entry(
        "candidates",
        "candidates",
        "a mean and a correlation",
        a=["mean", 0.1],
        b=["correlation", 0.2],
    ),
}
