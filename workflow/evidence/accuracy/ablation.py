"""The default estimator with one part taken away at a time, all from the same base fits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

from knndiv._data.pool import pool_samples
from knndiv._fit.blending import blend, stack
from knndiv._fit.logistic import log_loss, prior_log_odds
from knndiv._fit.samples import CrossFit, cross_fit
from knndiv._inference.linking import stratified_mean
from knndiv._inference.uncertainty import TUNED, Tuning, make_estimates
from knndiv.experiments.protocols import Answer, Answers, one_fit
from knndiv.experiments.running.builtin import answer_of
from knndiv.functionals import resolve_all
from workflow.evidence.peers import in_range

MODELS = (
    "elliptical",
    "subspace",
    "mixtures",
    "clusters",
    "additive",
    "logistic",
    "flow",
    "network",
    "trees",
    "votes",
    "kernel",
    "oblique",
    "derived",
)
TRANSFORMS = ("gaussianised",)
# Each constant of the correction and the interval, below and above its value.
TUNINGS = {
    "bias_share_0.1": Tuning(bias_share=0.1),
    "bias_share_0.3": Tuning(bias_share=0.3),
    "noise_0.2": Tuning(noise=0.2),
    "noise_0.5": Tuning(noise=0.5),
    "reach_0": Tuning(reach=0),
    "reach_8": Tuning(reach=8),
}


@one_fit
def ablation(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: np.random.Generator
) -> Answers:
    """The whole as auto_full, and without_PART for each model, fitted transform and later stage.

    with_CONSTANT_VALUE is the whole with one of `TUNINGS`.
    There is no early look, so that another learner can stand in for the one that is taken away.
    """
    with threadpool_limits(1):
        fit = cross_fit(pool_samples(x0, x1), rng, n_jobs=1, early_look=False)
        full = stack(fit)
        variants = {"auto_full": full}
        for part in MODELS + TRANSFORMS:
            variants[f"without_{part}"] = stack(without(fit, part))
        variants["without_stacking"] = stack(fit.select(np.array([_best_column(fit)])))
        variants["without_tail_calibration"] = blend(fit)
    variants["without_jackknife"] = replace(full, in_sample_again=None)
    # With no optimism there is nothing to correct.
    unflattered = full.held_out[full.in_sample_rows]
    variants["without_correction"] = replace(full, in_sample=unflattered, in_sample_again=None)
    tuned = {name: (stacked, TUNED) for name, stacked in variants.items()}
    tuned |= {f"with_{name}": (full, tuning) for name, tuning in TUNINGS.items()}

    wanted = resolve_all(functionals)
    answers: dict[tuple[str, str], Answer] = {
        (name, estimate.functional): answer_of(estimate)
        for name, (stacked, tuning) in tuned.items()
        for estimate in make_estimates(stacked, fit.pool, wanted, tuning=tuning)
    }
    # The stacked ratio put straight into g, which leaves no optimism to correct with either.
    eta = expit(full.held_out)
    for functional in wanted:
        mean, _ = stratified_mean(functional.g(eta), full.labels, full.weights)
        answers["without_one_step", functional.name] = in_range(
            functional.name, functional.link(mean)
        )
    return answers


def without(fit: CrossFit, part: str) -> CrossFit:
    """The columns that do not rest on this model or transform."""
    return fit.select(np.flatnonzero([part not in source for source in fit.sources]))


def _best_column(fit: CrossFit) -> int:
    labels, weights = fit.pool.labels, fit.pool.weights
    log_odds = fit.held_out.T + prior_log_odds(labels, weights)
    return int(np.argmin(log_loss(log_odds, labels) @ weights))
