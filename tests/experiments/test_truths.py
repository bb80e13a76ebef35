"""Truths that are computed from draws and log densities, against closed forms and a textbook."""

import numpy as np
import pytest
import yaml
from scipy import integrate, stats

from knndiv.experiments.running.problems import build_scenario
from knndiv.experiments.truths import scenario_truths
from knndiv.paper.basis import limit_error


def truths_of(definition, quantities):
    return scenario_truths(build_scenario(yaml.safe_load(definition)), quantities)


def assert_within_their_error(truths, exact):
    for name, value in exact.items():
        assert 0 < truths[name].error < 0.005 * max(1, value), name
        assert abs(truths[name].value - value) < 4 * truths[name].error, name


def test_a_shift_of_normals_of_two_kinds():
    exact = {
        "hellinger2": 1 - np.exp(-1.25 / 8),
        "bhattacharyya": 1.25 / 8,
        "kl": 1.25 / 2,
        "renyi_0.3": 0.3 * 1.25 / 2,
        "total_variation": 2 * stats.norm.cdf(np.sqrt(1.25) / 2) - 1,
        "bayes_error": stats.norm.cdf(-np.sqrt(1.25) / 2),
    }
    sides = "f0: {mu: 0, beta: 0}, f1: {scipy: norm, loc: [1, 0.5]}"
    definition = f"{{d: 2, family: gaussian, prior: 0.2, {sides}}}"
    assert_within_their_error(truths_of(definition, list(exact)), exact)


def test_kl_has_its_direction_and_its_far_tails():
    # The ratio is below the smallest float at a tenth of the points of f0.
    truths = truths_of("{d: 1, f0: {scipy: laplace}, f1: {scipy: norm, scale: 0.06}}", ["kl"])
    exact = -1 - np.log(2) + np.log(0.06 * np.sqrt(2 * np.pi)) + 1 / 0.06**2
    assert_within_their_error(truths, {"kl": exact})


def test_discrete_distributions():
    truths = truths_of("{d: 1, f0: {scipy: poisson, mu: 2}, f1: {scipy: poisson, mu: 3}}", ["kl"])
    assert_within_their_error(truths, {"kl": 2 * np.log(2 / 3) + 1})


def test_error_rates_follow_the_prior():
    def integrand(x):
        f0, f1 = 0.7 * stats.norm.pdf(x), 0.3 * stats.logistic.pdf(x, 1)
        return limit_error(f1 / (f0 + f1), 3) * (f0 + f1)

    truths = truths_of(
        "{d: 1, prior: 0.3, f0: {scipy: norm}, f1: {scipy: logistic, loc: 1}}", ["r3"]
    )
    assert_within_their_error(truths, {"r3": integrate.quad(integrand, -12, 12)[0]})


def chance_above_zero(squares, slopes, constant):
    """Of constant + Σ(square·z² + slope·z) for normal z, by Gil-Pelaez's inversion."""

    def integrand(t):
        spread = 1 - 2j * t * squares
        terms = np.exp(-((t * slopes) ** 2) / (2 * spread)) / np.sqrt(spread)
        return (np.exp(1j * t * constant) * terms.prod()).imag / t

    return 0.5 + integrate.quad(integrand, 0, 20, limit=2000)[0] / np.pi


def test_fukunagas_data(configure):
    definition = configure("scenario: fukunaga").settings["definition"]
    truths = scenario_truths(build_scenario(definition), ["bayes_error", "hellinger2"])

    # The log ratio is a quadratic in the standardised coordinates of either class.
    mean, variance = np.array(definition["f1"]["mean"]), np.array(definition["f1"]["cov"])
    logs = np.log(variance).sum()
    wrong0 = chance_above_zero(
        1 - 1 / variance, 2 * mean / variance, -(mean**2) @ (1 / variance) - logs
    )
    right1 = chance_above_zero(variance - 1, 2 * mean * np.sqrt(variance), mean @ mean - logs)
    overlap = np.sqrt(2 * np.sqrt(variance) / (1 + variance)) * np.exp(
        -(mean**2) / (4 + 4 * variance)
    )
    exact = {"bayes_error": (wrong0 + 1 - right1) / 2, "hellinger2": 1 - overlap.prod()}
    assert_within_their_error(truths, exact)

    # The textbook gives 0.019 and 0.048. Both exact values are below those, by under a last digit.
    assert exact["bayes_error"] == pytest.approx(0.019, abs=0.001)
    assert (1 - exact["hellinger2"]) / 2 == pytest.approx(0.048, abs=0.001)


LAWS = """
import numpy as np
from scipy import stats

class Unnormalised:
    def __init__(self, d):
        self.rvs = stats.multivariate_normal(np.ones(d)).rvs
    def logpdf(self, x):
        return -((x - 1) ** 2).sum(axis=1) / 2

def marginal(d):
    return stats.norm()
"""


@pytest.mark.parametrize(
    ("f1", "message"),
    [
        ("{scipy: uniform}", "kl is infinite here"),
        ("{python: 'laws.py:Unnormalised'}", "log densities do not match the draws"),
        ("{scipy: poisson, mu: 1}", "both continuous or both discrete"),
        ("{python: 'laws.py:marginal'}", r"gave the shape \(8192,\) for 8192 points in d = 2"),
        ("{scipy: norm, loc: [1, 2, 3]}", "loc of norm must be one number, or a list of d = 2"),
        ("{scipy: normal}", "scipy.stats has no distribution 'normal'"),
    ],
)
def test_a_distribution_that_would_give_a_wrong_truth_is_refused(folder, monkeypatch, f1, message):
    (folder / "laws.py").write_text(LAWS)
    monkeypatch.setattr("knndiv.experiments.truths.sampled_log_ratios.__defaults__", (8, 8192))
    with pytest.raises(ValueError, match=message):
        truths_of(f"{{d: 2, f0: {{scipy: norm}}, f1: {f1}}}", ["kl"])
