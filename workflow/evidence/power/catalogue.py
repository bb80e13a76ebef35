"""The problems of this study, in the form of `own_problems`. This is plain data."""

from typing import Any

from knndiv.experiments.runs import Entry


def _power(title: str, function: str, **options: Any) -> Entry:
    return {
        "python": f"workflow.evidence.power.problems:{function}",
        "options": options,
        "functionals": ["hellinger2"],
        "title": title,
        "packages": ["scipy"],
    }


PROBLEMS = {
    "narrower_cluster": _power("mixture, σ = 0.7", "mixture", sigma=0.7),
    "wider_cluster": _power("mixture, σ = 1.8", "mixture", sigma=1.8),
    "bumps_1": _power("bumps, d = 1", "bumps", d=1, amplitude=0.3),
    "bumps_2": _power("bumps, d = 2", "bumps", d=2, amplitude=0.8),
    "blobs": _power("blobs", "blobs"),
    "sparse_shift": _power("2 of 100 columns shift", "normals", n=100, d=100, moved=2, shift=0.5),
    "sparse_spread": _power("1 of 30 columns spreads", "normals", n=150, d=30, moved=1, scale=1.5),
    "dense_shift": _power("300 columns shift", "normals", n=60, d=300, moved=300, shift=0.08),
    "breast_cancer": _power("breast cancer", "leaning", table="breast_cancer", n=80, lean=0.12),
    "diabetes": _power("diabetes", "leaning", table="diabetes", n=150, lean=0.15),
    "digits": _power("digits", "leaning", table="digits", n=150, lean=0.15),
    "thicker_curve": _power("a curve thickens", "thicker_curve"),
    "thicker_sheet": _power("a sheet thickens", "thicker_sheet"),
    "bad_batch": _power("15 of 700 rows are alike", "bad_batch"),
    "null_blobs": _power("null: blobs", "blobs", change=0),
    "null_breast_cancer": _power(
        "null: breast cancer", "leaning", table="breast_cancer", n=80, lean=0
    ),
}
