import numpy as np
import pytest
import yaml
from scipy import stats
from scipy.special import expit

from knndiv.experiments.running.problems import build_scenario
from knndiv.experiments.truths import scenario_truths
from knndiv.functionals import hellinger2
from knndiv.paper.basis import fit_basis
from knndiv.paper.scenarios import Bounded, Gaussian, Scenario
from workflow.studies.rate import efficiency_limit

KS = [1, 3, 5, 7, 9]


def true_hellinger2(scenario):
    return 1 - scenario.f0.bhattacharyya_coefficient(scenario.f1)


@pytest.fixture(scope="module")
def scenarios(root):
    definitions = yaml.safe_load((root / "config.yaml").read_bytes())["scenarios"]
    return {name: build_scenario(value) for name, value in definitions.items()}


@pytest.mark.parametrize(
    ("name", "h2", "rates", "basis_limit"),
    [
        ("paper", 0.3796038, [0.23680, 0.20453, 0.19298, 0.18713, 0.18361], 0.3708),
        ("small_shift", 0.2494703, [0.31150, 0.27653, 0.26187, 0.25393, 0.24899], None),
    ],
)
def test_truths_match_an_independent_integration(scenarios, name, h2, rates, basis_limit):
    truths = scenario_truths(scenarios[name], [*(f"r{k}" for k in KS), "hellinger2"])
    *computed, distance = (truth.value for truth in truths.values())
    assert distance == pytest.approx(h2, abs=1e-7)
    assert computed == pytest.approx(rates, abs=1e-4)  # each side is good to about 3e-5
    if basis_limit:
        limit = fit_basis(hellinger2, KS, 1e-4)(np.array(computed))
        assert limit == pytest.approx(basis_limit, abs=2e-4)


@pytest.mark.parametrize("name", ["paper", "beta"])
def test_samples_densities_and_closed_form_agree(scenarios, name):
    scenario = scenarios[name]
    x, labels = scenario.sample(100_000, np.random.default_rng(0))
    eta = expit(scenario.f1.log_density(x) - scenario.f0.log_density(x))
    for values, truth in [(hellinger2(eta), true_hellinger2(scenario)), (labels - eta, 0)]:
        assert values.mean() == pytest.approx(truth, abs=4 * stats.sem(values))
    assert (eta[labels] > 0.5).mean() > 0.5


def test_beta_quantiles(scenarios):
    u = np.random.default_rng(0).random((20, 6))
    assert stats.beta.cdf(scenarios["beta"].f0.from_uniform(u), 4.5, 5.5) == pytest.approx(u)


@pytest.mark.parametrize(("d", "beta"), [(1, 0.5), (5, -0.7), (5, 0), (10, 0.9)])
def test_gaussian_density_is_scipys(d, beta):
    covariance = [[beta ** abs(i - j) for i in range(d)] for j in range(d)]
    x = np.random.default_rng(0).normal(size=(20, d))
    expected = stats.multivariate_normal(np.full(d, 0.3), covariance).logpdf(x)
    assert Gaussian(d, 0.3, beta).log_density(x) == pytest.approx(expected)


def test_a_bounded_distribution_has_the_gaussians_moments_and_ends():
    x, gaussian = (
        Bounded(4, 0.3, 0.8).sample(40_000, np.random.default_rng(0)),
        Gaussian(4, 0.3, 0.8),
    )
    assert x.mean(axis=0) == pytest.approx(0.3, abs=4 / np.sqrt(len(x)))
    assert np.cov(x.T) == pytest.approx(gaussian.covariance, abs=4 * np.sqrt(2 / len(x)))
    line, step = np.linspace(-6, 6, 2001, retstep=True)
    density = np.exp(Bounded(1, 0, 0.8).log_density(line[:, None]))
    assert (step * density.sum(), density[0], density[-1]) == pytest.approx((1, 0, 0))


def test_efficiency_limit_is_the_variance_of_the_influence_function():
    f0, f1 = Gaussian(1, 0, 0), Gaussian(1, 1, 0)
    x = stats.norm.ppf((np.arange(10**6) + 0.5) / 10**6)[:, None]
    influence = np.exp((f1.log_density(x) - f0.log_density(x)) / 2) / 2
    limit = efficiency_limit(true_hellinger2(Scenario(f0, f1)), 1000, "held_out")
    assert limit == pytest.approx(2 * influence.var() / 1000, rel=1e-3)
