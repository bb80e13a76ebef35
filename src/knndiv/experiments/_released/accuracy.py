"""The contenders of release 33114ac, which took no functionals and gave nested results."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from knndiv.experiments._core.running.answers import COLUMNS
from knndiv.experiments._estimators import peers
from knndiv.experiments._estimators.answers import answer_of, in_range
from knndiv.experiments._loading import load
from knndiv.experiments._problems.entry import DIVERGENCES as QUANTITIES

# By estimator, then quantity, then field: "estimate", and others where they are offered.
Results = dict[str, dict[str, dict[str, float]]]
Contender = Callable[[np.ndarray, np.ndarray, np.random.Generator], Results]
Rng = np.random.Generator


def auto(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("auto", _estimator("default:default")(x0, x1, QUANTITIES, rng))


def ablation(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("ablation", _estimator("ablation:ablation")(x0, x1, QUANTITIES, rng))


def expert_stack(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("expert_stack", _estimator("expert:expert_stack")(x0, x1, QUANTITIES, rng))


def paper(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("paper", peers.standardised_method(x0, x1, QUANTITIES[:2], rng, "paper"))


def plugin(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("plugin", peers.plugins(x0, x1, QUANTITIES, rng))


def boosted(x0: np.ndarray, x1: np.ndarray, rng: Rng, n_threads: int = 1) -> Results:
    return _nested("boosted", peers.boosted(x0, x1, QUANTITIES, rng, n_threads))


def divergence(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("divergence", {"kl": peers.divergence(x0, x1, "kl", rng)})


def infomeasure(x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    return _nested("infomeasure", {"kl": peers.infomeasure(x0, x1, "kl", rng)})


def rival(method: str, x0: np.ndarray, x1: np.ndarray, rng: Rng) -> Results:
    offered = ["total_variation"] if method == "mst" else QUANTITIES
    try:
        return _nested(method, peers.standardised_method(x0, x1, offered, rng, method))
    except ValueError:
        return _nested(method, dict.fromkeys(offered, np.nan))


def clipped(**values: float) -> dict[str, dict[str, float]]:
    return {name: {"estimate": in_range(name, value)} for name, value in values.items()}


def fields(estimate: Any) -> dict[str, float]:
    return _renamed(answer_of(estimate))


def _estimator(name: str) -> Any:
    """Loaded on first use, since the peers do without the default estimator."""
    return load(f"knndiv.experiments._estimators.{name}")


def _nested(estimator: str, answers: Mapping[Any, Any]) -> Results:
    results: Results = {}
    for key, answer in answers.items():
        name, quantity = key if isinstance(key, tuple) else (estimator, key)
        results.setdefault(name, {})[quantity] = _renamed(answer)
    return results


def _renamed(answer: Any) -> dict[str, float]:
    answer = answer if isinstance(answer, Mapping) else {"value": answer}
    return {COLUMNS[key]: value for key, value in answer.items()}


PEERS: dict[str, Contender] = {
    peer.__name__: peer for peer in (paper, plugin, boosted, divergence, infomeasure)
}
PEERS |= {
    name: partial(rival, name) for name in ("bernstein", "mst", "ensemble_plugin", "gaussian")
}
CONTENDERS: dict[str, Contender] = {"auto": auto, "ablation": ablation, **PEERS}
