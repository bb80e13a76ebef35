"""Every shipped estimator, by the name that a config gives it.

This is plain data, which names code without importing it. An estimator's trials thus depend on its
own function alone, and a new entry here reruns nothing.
"""

from dataclasses import dataclass, field
from typing import Any

HERE = "knndiv.experiments._estimators"
SOLVING = ("numpy", "scipy", "cvxpy")
LEARNING = ("numpy", "scipy", "scikit-learn")
OWN = (*LEARNING, "numba")


@dataclass(frozen=True)
class Entry:
    """An estimator is the function `python`, called with `options`."""

    python: str
    options: dict[str, Any] = field(default_factory=dict)
    packages: tuple[str, ...] = LEARNING  # those whose version can change a result
    # A rough cost of a trial on one core: a fixed part, and a part for each thousand of N.
    seconds: tuple[float, float] = (1.0, 0.0)


# A stage stores the paper's error rates, from which `readout` makes estimates for any λ and ρ.
STAGES = {
    "rates": Entry(f"{HERE}.paper.error_rates:drawn_rates", packages=("numpy",)),
    "averaged": Entry(f"{HERE}.paper.error_rates:averaged_rates", packages=("numpy", "scipy")),
    "whitened": Entry(f"{HERE}.paper.error_rates:whitened_rates", packages=("numpy",)),
    "by_class": Entry(f"{HERE}.paper.error_rates:rates_by_class", packages=("numpy", "scipy")),
}


def _method(name: str, seconds: tuple[float, float] = (0.02, 0.06)) -> Entry:
    return Entry(f"{HERE}.methods:method", {"name": name}, SOLVING, seconds)


# The rivals that the paper names, on the points as they are drawn.
RIVALS = {
    "bernstein": _method("bernstein"),
    "mst": _method("mst"),
    "ensemble_plugin": _method("ensemble_plugin"),
    "gaussian": _method("gaussian", (0.02, 0.002)),
    "kde_plugin": _method("kde"),
}


def _peer(function: str, *packages: str, **options: Any) -> Entry:
    return Entry(f"{HERE}.peers:{function}", options, (*LEARNING, *packages), (2.0, 0.0))


# These standardise the columns first, which data of any kind needs.
PEERS = {
    "plugin": _peer("plugins"),
    "boosted": _peer("boosted"),
    "divergence": _peer("divergence", "divergence"),
    "infomeasure": _peer("infomeasure", "infomeasure"),
    "paper": _peer("standardised_method", "cvxpy", name="paper"),
    **{
        key: _peer("standardised_method", "cvxpy", name=rival.options["name"])
        for key, rival in RIVALS.items()
    },
    "expert_stack": Entry(f"{HERE}.expert:expert_stack", seconds=(1.0, 1.5)),
    "oracle": Entry(f"{HERE}.expert:oracle", seconds=(0.01, 0.0)),
    "hyppo_mmd": Entry(f"{HERE}.tests:hyppo", {"test": "MMD"}, (*LEARNING, "hyppo"), (0.1, 0)),
    "hyppo_energy": Entry(
        f"{HERE}.tests:hyppo", {"test": "Energy"}, (*LEARNING, "hyppo"), (0.1, 0)
    ),
    "boosted_ratio": Entry(f"{HERE}.ratios:calibrated_boosting"),
    "ulsif": Entry(f"{HERE}.ratios:ulsif", packages=(*LEARNING, "densratio")),
    "column_tests": Entry(f"{HERE}.many:column_tests", seconds=(0.1, 0)),
    "domain_classifier": Entry(f"{HERE}.many:domain_classifier", seconds=(5.0, 0)),
    "information_peers": Entry(f"{HERE}.information:peers", seconds=(1.0, 0.7)),
}
DEFAULT = Entry(f"{HERE}.default:default", packages=OWN, seconds=(3.0, 1.5))
# The library's own estimators and tests.
LIBRARY = {
    "auto": DEFAULT,
    "ablation": Entry(f"{HERE}.ablation:ablation", packages=OWN, seconds=(9.0, 0.0)),
    "density_ratio": Entry(f"{HERE}.ratios:density_ratio", packages=OWN, seconds=(3.0, 0.0)),
    "auto_information": Entry(f"{HERE}.information:ours", packages=OWN, seconds=(3.0, 1.5)),
    "permutation_test": Entry(f"{HERE}.tests:permutation_test", packages=OWN, seconds=(0.3, 0)),
    "conditional_test": Entry(f"{HERE}.tests:conditional_test", packages=OWN, seconds=(3.0, 0)),
    "periods": Entry(f"{HERE}.many:periods", packages=OWN, seconds=(15.0, 0)),
    "permutations_alone": Entry(f"{HERE}.many:permutations_alone", packages=OWN, seconds=(1.0, 0)),
    "difference": Entry(f"{HERE}.many:difference", packages=OWN, seconds=(2.0, 0)),
    "input_warnings": Entry(f"{HERE}.guards:input_warnings", packages=OWN, seconds=(0.02, 0)),
    "guards": Entry(f"{HERE}.guards:guards", packages=OWN, seconds=(0.1, 0)),
    "explain": Entry(f"{HERE}.explanation:explain", packages=OWN, seconds=(20.0, 0.0)),
}
CONTENDERS = LIBRARY | PEERS
