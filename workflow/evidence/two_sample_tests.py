"""Two-sample tests, which give a p-value and no estimate."""

from typing import Any

import numpy as np

from knndiv.experiments.protocols import Answer


def without_guards(x0: Any, x1: Any, functional: str, rng: np.random.Generator) -> Answer:
    """The test of `compare`, when it is told that the rows are independent."""
    from knndiv import compare

    return {"p_value": compare(x0, x1, independent=True, rng=rng, n_jobs=1).p_value}


def hyppo(x0: Any, x1: Any, functional: str, rng: np.random.Generator, test: str) -> Answer:
    from hyppo import ksample

    return {"p_value": getattr(ksample, test)().test(x0, x1).pvalue}
