"""The estimators that the studies of the tool may list, in the form of the config's `estimators`.

This is plain data, which names code without importing it. An estimator's trials thus depend on its
own function alone, and a new entry here reruns nothing.
"""

from typing import Any

from knndiv.experiments.identity.users_files import LIBRARY_PACKAGES
from knndiv.experiments.runs import AUTO, RIVALS, Entry

# The largest tasks take the library some minutes.
TIMEOUT = 3000


def _entry(function: str, seconds: float, *packages: str, **options: Any) -> Entry:
    return {
        "python": f"workflow.evidence.{function}",
        "options": options,
        "packages": ["scipy", "scikit-learn", *packages],
        "seconds": seconds,
        "timeout": TIMEOUT,
    }


def _ours(function: str, seconds: float) -> Entry:
    return {**_entry(function, seconds), "packages": list(LIBRARY_PACKAGES)}


CONTENDERS: dict[str, Entry] = {
    # The library's own estimators and tests.
    "auto": {**AUTO, "timeout": TIMEOUT},
    "auto_without_guards": _ours("two_sample_tests:without_guards", 0.3),
    "ablation": _ours("accuracy.ablation:ablation", 3),
    "density_ratio": _ours("new_rows.estimators:density_ratio", 3),
    "auto_information": _ours("information.estimators:ours", 3),
    "periods": _ours("many.estimators:periods", 15),
    "difference": _ours("many.estimators:difference", 2),
    "input_warnings": _ours("guards.estimators:input_warnings", 0.02),
    "guards": _ours("guards.estimators:guards", 0.1),
    "explain": _ours("explanation.estimators:explain", 20),
    # Peers that standardise the columns first, which data of any kind needs.
    "plugin": _entry("peers:plugins", 0.5),
    "boosted": _entry("peers:boosted", 0.5),
    "divergence": _entry("peers:divergence", 0.5, "divergence"),
    "infomeasure": _entry("peers:infomeasure", 0.5, "infomeasure"),
    "paper": _entry("peers:standardised_method", 0.5, "cvxpy", name="paper"),
    **{
        name: _entry("peers:standardised_method", 0.5, "cvxpy", **rival["options"])
        for name, rival in RIVALS.items()
    },
    # Other peers.
    "expert_stack": _entry("expert:expert_stack", 2),
    "oracle": _entry("expert:oracle", 0.01),
    "hyppo_mmd": _entry("two_sample_tests:hyppo", 0.1, "hyppo", test="MMD"),
    "hyppo_energy": _entry("two_sample_tests:hyppo", 0.1, "hyppo", test="Energy"),
    "boosted_ratio": _entry("new_rows.estimators:calibrated_boosting", 1),
    "ulsif": _entry("new_rows.estimators:ulsif", 1, "densratio"),
    "column_tests": _entry("many.estimators:column_tests", 0.1),
    "domain_classifier": _entry("many.estimators:domain_classifier", 5),
    "information_peers": _entry("information.estimators:peers", 1),
}
