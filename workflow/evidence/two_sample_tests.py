"""Two-sample tests, which give a p-value and no estimate."""

from typing import Any

import numpy as np

from knndiv.experiments.protocols import Answer


def permutation_test(x0: Any, x1: Any, functional: str, rng: np.random.Generator) -> Answer:
    """The library's test without its classifier, at that part's share of the level.

    `compare` rejects whenever this does, so its power is a lower bound, at a tenth of the cost.
    """
    from knndiv._data.pool import pool_samples
    from knndiv._two_sample.significance import combine_p_values, two_sample_p_value

    return {"p_value": combine_p_values(two_sample_p_value(pool_samples(x0, x1), None, rng), 1)}


def without_guards(x0: Any, x1: Any, functional: str, rng: np.random.Generator) -> Answer:
    """The test of `compare`, when it is told that the rows are independent."""
    from knndiv import compare

    return {"p_value": compare(x0, x1, independent=True, rng=rng, n_jobs=1).p_value}


def conditional_test(
    x0: Any, x1: Any, functional: str, rng: np.random.Generator, given: list[str]
) -> Answer:
    """The same part of the test of `compare` with `given`, at half of the cost."""
    from knndiv._data.inputs import to_dataset
    from knndiv._fitting import fit_mix, make_streams
    from knndiv._two_sample.significance import combine_p_values

    streams = make_streams(rng)
    mix = fit_mix(to_dataset(x0, x1, given=given), streams, n_jobs=1)
    p_value = combine_p_values(mix.test_the_rest(streams.test), 1)
    return {"p_value": 1.0 if mix.could_explain(p_value) else p_value}


def hyppo(x0: Any, x1: Any, functional: str, rng: np.random.Generator, test: str) -> Answer:
    from hyppo import ksample

    return {"p_value": getattr(ksample, test)().test(x0, x1).pvalue}
