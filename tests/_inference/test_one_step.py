"""The stages after the learners, on log ratios whose errors are known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import expit

from knndiv._data.pool import pool_samples
from knndiv._fit.blending import Stacked, calibrate_tails
from knndiv._fit.logistic import log_loss, prior_log_odds
from knndiv._fit.stack import non_negative_logistic
from knndiv._inference.one_step import one_step_estimate, optimism_share
from knndiv._inference.uncertainty import make_estimates
from knndiv.functionals import NAMED

SHIFT = 1.5
TRUTH = 1 - np.exp(-(SHIFT**2) / 8)
HELLINGER = NAMED["hellinger2"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def exact(rng, n0, n1):
    labels = np.repeat([0, 1], [n0, n1])
    ratio = SHIFT * rng.normal(SHIFT * labels) - SHIFT**2 / 2
    return Stacked(labels, np.ones(n0 + n1), ratio, np.arange(n0 + n1), ratio)


def test_the_standard_error_is_the_real_spread_and_the_efficiency_limit(rng):
    trials = 400
    readings = [one_step_estimate(exact(rng, 500, 2000), HELLINGER) for _ in range(trials)]
    means = np.array([one_step.mean for one_step in readings])
    error = np.sqrt(np.mean([one_step.standard_error**2 for one_step in readings]))
    limit = np.sqrt((1 - (1 - TRUTH) ** 2) * (1 / 500 + 1 / 2000) / 4)
    assert abs(means.mean() - TRUTH) < 4 * limit / np.sqrt(trials)
    assert [means.std(), error] == pytest.approx([limit, limit], rel=4 / np.sqrt(2 * trials))


def test_a_wrong_ratio_costs_only_its_square(rng):
    stacked = exact(rng, 100_000, 100_000)
    wrong = replace(stacked, held_out=1.1 * stacked.held_out, in_sample=1.1 * stacked.held_out)
    one_step = one_step_estimate(wrong, HELLINGER)
    second_order = (1 - TRUTH) * (0.1 * SHIFT) ** 2 / 8
    assert abs(one_step.mean - (TRUTH - second_order)) < 4 * one_step.standard_error
    assert HELLINGER.g(expit(wrong.held_out)).mean() > TRUTH + 10 * one_step.standard_error


def test_the_correction_removes_the_cost_of_estimating_many_means(rng):
    n, d, trials = 1000, 60, 100
    labels, errors = np.repeat([0, 1], n), []
    for _ in range(trials):
        train, test = rng.normal(size=(2, 2 * n, d)) + labels[:, None] * SHIFT / np.sqrt(d)
        first, second = train[:n].mean(axis=0), train[n:].mean(axis=0)
        held_out, in_sample = ((x - (first + second) / 2) @ (second - first) for x in (test, train))
        stacked = Stacked(labels, np.ones(2 * n), held_out, np.arange(2 * n), in_sample)
        one_step = one_step_estimate(stacked, HELLINGER)
        errors.append([one_step.held_out - TRUTH, one_step.mean - TRUTH])
    bias, noise = np.mean(errors, axis=0), np.std(errors, axis=0) / np.sqrt(trials)
    assert bias[0] < -4 * noise[0]
    assert abs(bias[1]) < 4 * noise[1]


def many_means(rng, n=1000, d=60, memory=0.0):
    """Five folds of a linear rule from estimated means, which may also memorise its rows."""
    labels, folds = np.repeat([0, 1], n), np.arange(2 * n) % 5
    x = rng.normal(size=(2 * n, d)) + labels[:, None] * SHIFT / np.sqrt(d)
    fits = []
    for fold in range(5):
        first, second = (x[(folds != fold) & (labels == y)].mean(axis=0) for y in (0, 1))
        ratio = (x - (first + second) / 2) @ (second - first)
        fits.append(ratio + memory * (2 * labels - 1) * (folds != fold))
    rows = np.arange(2 * n)
    held_out, seen, again = (np.array(fits)[(folds - step) % 5, rows] for step in range(3))
    return Stacked(labels, np.ones(2 * n), held_out, rows, seen, in_sample_again=again)


def test_the_share_of_a_regular_model_is_that_of_theory(rng):
    # The optimism is twice the cost of the variance (Akaike), so V / O is ½.
    shares = [optimism_share(many_means(rng), bias_share=0) for _ in range(30)]
    assert np.mean(shares) == pytest.approx(0.5, abs=4 * np.std(shares) / np.sqrt(30))


def test_memorising_raises_the_correction_far_less_than_the_optimism():
    fits = [many_means(np.random.default_rng(0), memory=each) for each in (0, 0.5)]
    honest, memorising = (one_step_estimate(each, HELLINGER) for each in fits)
    halves = [one_step_estimate(replace(each, in_sample_again=None), HELLINGER) for each in fits]
    assert memorising.held_out == honest.held_out
    assert halves[1].correction > 4 * halves[0].correction
    assert memorising.correction < 2.5 * honest.correction


def test_a_timid_tail_is_restored(rng):
    stacked = exact(rng, 50_000, 50_000)
    timid = np.maximum(stacked.held_out, -1 + (stacked.held_out + 1) / 2)
    restored = calibrate_tails(replace(stacked, held_out=timid, in_sample=timid)).held_out
    assert np.std(restored - stacked.held_out) < np.std(timid - stacked.held_out) / 5


def test_much_optimism_warns_and_widens_the_interval_upwards(rng):
    stacked, pool = exact(rng, 1000, 1000), pool_samples(*rng.normal(size=(2, 1000, 1)))
    memorised = replace(stacked, in_sample=stacked.held_out + 4 * (stacked.labels - 0.5))
    [calm], [rising] = (make_estimates(each, pool, [HELLINGER]) for each in (stacked, memorised))
    assert not calm.warnings
    assert "still rising" in rising.warnings[0]
    assert rising.bias_allowance[1] > calm.bias_allowance[1] + 0.04
    assert rising.standard_error > 2 * calm.standard_error


def test_the_blend_matches_a_general_optimiser(rng):
    stacked = exact(rng, 500, 500)
    features = stacked.held_out[:, None] * [1, 0.5, -1] + rng.normal(size=(1000, 3))
    beta = non_negative_logistic(features, stacked.labels, stacked.weights, 0.0, 1.0).beta
    reference = minimize(
        lambda b: log_loss(features @ b, stacked.labels).sum() + b @ b / 2,
        np.zeros(3),
        bounds=[(0, None)] * 3,
    )
    assert beta == pytest.approx(reference.x, abs=1e-3)
    assert beta[2] == 0


def test_left_out_predictions_match_refitting(rng):
    stacked = exact(rng, 50, 50)
    features = stacked.held_out[:, None] + rng.normal(size=(100, 3))
    fit = non_negative_logistic(features, stacked.labels, stacked.weights, 0.0, 1.0)
    refitted = []
    for row in range(100):
        weights = (np.arange(100) != row).astype(float)
        same_prior = -prior_log_odds(stacked.labels, weights)
        refit = non_negative_logistic(features, stacked.labels, weights, same_prior, 1.0).beta
        refitted.append(features[row] @ refit)
    assert np.std(fit.left_out - refitted) < np.std(features @ fit.beta - refitted) / 5
