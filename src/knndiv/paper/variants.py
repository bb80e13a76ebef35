"""Other ways to take the error rates of a trial. Each stands in for `experiment.drawn_rates`."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import numpy as np

from knndiv.paper._whitening import whiten, whiten_together
from knndiv.paper.averaging import averaged_error_rates, leave_one_out_errors
from knndiv.paper.error_rates import subsample_sizes
from knndiv.paper.experiment import Rates, TrialData, drawn_rates
from knndiv.paper.plugin import signed_plugins


def averaged_rates(
    data: TrialData,
    n: int,
    rng: np.random.Generator,
    *,
    ks: Sequence[int],
    fractions: Sequence[float],
) -> Rates:
    """Each error rate averaged over all subsamples of its size."""
    sizes = subsample_sizes(fractions, n).tolist()
    return {"averaged_rates": averaged_error_rates(*data, sizes, ks)}


def whitened_rates(data: TrialData, n: int, rng: np.random.Generator, **settings: Any) -> Rates:
    """The rates of the same subsamples, once the pooled points are given a unit covariance."""
    return {"whitened_rates": drawn_rates(_whitened(data), n, rng, **settings)["subsample_rates"]}


def leave_one_out_rates(
    data: TrialData,
    n: int,
    rng: np.random.Generator,
    *,
    ks: Sequence[int],
    fractions: Sequence[float],
    whitened: bool,
) -> Rates:
    """Hold out each of the trial's points in turn, and average over all thinnings of the rest."""
    points, labels = data.pooled()
    errors = leave_one_out_errors(whiten(points) if whitened else points, labels, fractions, ks)
    with np.errstate(invalid="ignore"):  # A class with no point has no error rate.
        by_class = errors / np.bincount(labels, minlength=2)[:, None, None]
    name = "whitened_left_out_rates" if whitened else "left_out_rates"
    return {name: errors.sum(axis=0) / len(points), f"class_{name}": by_class}


def plugin_on_all_points(
    data: TrialData, n: int, rng: np.random.Generator, *, plugin_k: int
) -> Rates:
    """The plug-in on the training and held-out points together, as other estimators get them."""
    points, labels = data.pooled()
    return {"signed_plugin_all": signed_plugins(points[~labels], points[labels], plugin_k)}


def rates_by_class(
    data: TrialData, n: int, rng: np.random.Generator, *, stage: str, **settings: Any
) -> Rates:
    """A stage's rates on the held-out points of f0, and on those of f1, along a new first axis."""
    if stage == "whitened":
        # The map must be that of both classes together, so it comes before they are parted.
        rates = rates_by_class(_whitened(data), n, rng, stage="rates", **settings)
        return {"class_whitened_rates": rates["class_subsample_rates"]} if rates else {}
    run_stage = averaged_rates if stage == "averaged" else drawn_rates
    by_class = []
    for members in (~data.test_labels, data.test_labels):
        if not members.any():
            return {}  # A class with no held-out point has no error rate.
        own = data._replace(test=data.test[members], test_labels=data.test_labels[members])
        # A copy of the generator gives both classes the subsamples of the stage itself.
        by_class.append(run_stage(own, n, deepcopy(rng), **settings))
    return {f"class_{name}": np.stack([each[name] for each in by_class]) for name in by_class[0]}


def _whitened(data: TrialData) -> TrialData:
    train, test = whiten_together(data.train, data.test)
    return data._replace(train=train, test=test)
