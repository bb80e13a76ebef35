"""The tasks of the information study, by the name that a config gives each. This is plain data."""

from itertools import product
from typing import Any

from knndiv.experiments._problems.entry import HERE, Entry


def _dependence(function: str, **options: Any) -> Entry:
    return Entry(f"{HERE}.information.czyz:{function}", options, ("mutual_information",))


def _classes(function: str, **options: Any) -> Entry:
    packages = ("numpy", "scipy", "scikit-learn")
    return Entry(
        f"{HERE}.information.classes:{function}", options, ("bayes_error",), packages=packages
    )


_WIDTHS = (3, 5, 25)
CZYZ_TASKS = {
    "normal_1": _dependence("normal_pair"),
    **{f"dense_{d}": _dependence("dense", d=d) for d in (2, 3, 5, 25, 50)},
    **{f"pairs_{d}": _dependence("two_pairs", d=d) for d in (2, *_WIDTHS)},
    "uniform_1": _dependence("uniform_pair"),
    "additive_narrow": _dependence("additive", noise=0.1),
    "additive_wide": _dependence("additive", noise=0.75),
    "bimodal_1": _dependence("bimodal_pair"),
    "wiggly_1": _dependence("wiggly_pair"),
    "half_cube_1": _dependence("half_cube_pair"),
    "swiss_roll": _dependence("swiss_roll_pair"),
    **{f"uniform_{d}": _dependence("uniform_pairs", d=d) for d in _WIDTHS},
    **{f"half_cube_{d}": _dependence("half_cube_pairs", d=d) for d in _WIDTHS},
    **{
        f"student_{d}_df{degrees}": _dependence("student", d=d, degrees=degrees)
        for d, degrees in [(1, 1), (2, 1), (2, 2), (3, 2), (3, 3), (5, 2), (5, 3)]
    },
    **{
        f"asinh_student_{d}_df{degrees}": _dependence("asinh_student", d=d, degrees=degrees)
        for d, degrees in [(1, 1), (2, 1), (3, 2), (5, 2)]
    },
    **{f"spiral_{d}": _dependence("spiral_pairs", d=d) for d in _WIDTHS},
    **{f"spiral_uniform_{d}": _dependence("spiral_uniform_pairs", d=d) for d in _WIDTHS},
}
INDEPENDENT_TASKS = {
    "independent_1": _dependence("independent_normals", d=1, correlation=0.75),
    "independent_dense_5": _dependence("independent_normals", d=5, correlation=0.5),
    "independent_cauchy_2": _dependence("independent_cauchy", d=2),
    "independent_classes": _dependence("independent_classes"),
}
MIXTURE_TASKS = {
    name: _classes(name)
    for name in (
        *("shifted_3", "shifted_20", "shaped_5", "shaped_20", "student_10", "clustered_4"),
        *("clustered_12", "lognormal_8", "padded_6", "hidden_5", "bent_7", "swirled_15"),
    )
}
NOISY_TASKS = {
    f"{table}_{percent}": _classes("noisy", name=table, noise=percent / 100)
    for table, percent in product(("digits", "breast_cancer", "wine"), (10, 30, 60))
}
TASKS = CZYZ_TASKS | INDEPENDENT_TASKS | MIXTURE_TASKS | NOISY_TASKS
