"""The problems of this study, in the form of `own_problems`. This is plain data."""

from functools import partial
from itertools import product
from typing import Any

from knndiv.experiments.runs import Entry


def _information(module: str, function: str, **options: Any) -> Entry:
    return {
        "python": f"workflow.evidence.information.tasks.{module}:{function}",
        "options": options,
        "functionals": ["mutual_information"],
        "packages": ["scipy"],
    }


_dependence = partial(_information, "czyz")
_second_suite = partial(_information, "second_suite")
_sharp = partial(_information, "sharp")
_conditional = partial(_information, "conditional")


def _classes(function: str, **options: Any) -> Entry:
    return {
        "python": f"workflow.evidence.information.tasks.classes:{function}",
        "options": options,
        "functionals": ["bayes_error"],
        "packages": ["scipy", "scikit-learn"],
    }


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
SECOND_SUITE_TASKS = {
    **{name: _second_suite(name) for name in ("letter_x", "letters_ai", "galaxy", "waves")},
    **{
        f"concentric_{d}_of_{shells}": _second_suite("concentric", d=d, shells=shells)
        for d, shells in [(3, 5), (5, 5), (25, 5), (3, 10), (5, 10)]
    },
    **{
        f"inliers_{d}_{percent}": _second_suite("inliers", d=d, share=percent / 100)
        for d, percent in product((5, 25), (20, 50))
    },
}
SHARP_TASKS = {
    "copy_in_a_tenth": _sharp("partial_copy", share=0.1, noise=0.001),
    "copy_among_5": _sharp("partial_copy", share=0.2, noise=0.01, columns=5),
    "curve_in_a_fifth": _sharp("partial_copy", share=0.2, noise=0.005, curve="wave"),
    "shared_zero": _sharp("shared_atom", share=0.01),
    "shared_gap_among_5": _sharp("shared_atom", share=0.02, is_gap=True, columns=5),
}
_CAUSES = ("linear", "curved", "spread", "warped", "tight", "site")
CONDITIONAL_TASKS = {
    **{
        f"mukherjee_{model}_d{d}": _conditional("mukherjee", model=model, d=d)
        for model, d in product((1, 2), (20, 100))
    },
    **{f"{kind}_cause": _conditional(f"{kind}_cause", correlation=0.6) for kind in _CAUSES},
    **{f"{kind}_cause_alone": _conditional(f"{kind}_cause", correlation=0.0) for kind in _CAUSES},
    **{
        f"checkered_{squares}": _conditional("checkered_cause", correlation=0.0, squares=squares)
        for squares in (3, 6, 20)
    },
    "added_feature": _conditional("added_feature", effect=1.0),
    "idle_feature": _conditional("added_feature", effect=0.0),
    "shared_counts": _conditional("shared_counts", shared=0.6),
    "separate_counts": _conditional("shared_counts", shared=0.0),
    **{
        name: _conditional(name)
        for name in (
            *("turning_sign", "common_effect", "parity_effect"),
            *("class_and_number", "several_columns"),
        )
    },
}
PROBLEMS = {
    **CZYZ_TASKS,
    **SECOND_SUITE_TASKS,
    **SHARP_TASKS,
    **INDEPENDENT_TASKS,
    **CONDITIONAL_TASKS,
    **MIXTURE_TASKS,
    **NOISY_TASKS,
}
