"""The fitted densities: they integrate to 1 and have the right gradients."""

import numpy as np
import pytest
from scipy import stats

from knndiv._fit.learners.kernel import fit_kernel
from knndiv._fit.learners.logistic import fit_sparse_logistic
from knndiv._fit.learners.neural import flow_kernel
from knndiv._fit.learners.neural.flow import Flow, fit_flows
from knndiv._fit.training import TrainingSet


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def random_flow(d, rng):
    flow = Flow(d, degrees=30)
    flat = rng.normal(0, 0.15, flow.zeros().shape[1]).astype(np.float32)
    layers, (inner, outer) = flow.layers(flat), flow.masks()
    layers.linear[:, :, :-1] += np.eye(d)
    layers.inner[:] *= 6 * inner
    layers.outer[:] *= outer
    return flow, flat


def test_a_flow_integrates_to_one(rng):
    flow, flat = random_flow(3, rng)
    proposal = stats.multivariate_t(np.zeros(3), 3 * np.eye(3), df=2)
    x = proposal.rvs(200_000, random_state=rng)
    ratios = np.exp(flow.log_density(flat, x) - proposal.logpdf(x))
    assert abs(ratios.mean() - 1) < 4 * stats.sem(ratios) < 0.05


@pytest.mark.parametrize("part", flow_kernel.Layers._fields)
def test_the_gradient_of_a_flow_matches_finite_differences(rng, part):
    (flow, flat), x = random_flow(3, rng), rng.normal(size=(40, 3))
    # One step of training, at no speed, leaves the gradient in the work space.
    batch = np.tile(x.T.astype(np.float32), (1, 2, 1, 1)).copy()
    parameters, work = np.stack([flat, 0 * flat]), flow.zeros()
    transforms = (*map(flow.layers, work), flow.tape(len(x)), flow.degrees)
    still = flow.zeros()
    flow_kernel.compiled_train()(
        batch, np.ones(2, np.float32), parameters, still, still, work, *transforms
    )
    step = np.zeros_like(flat)
    getattr(flow.layers(step), part)[:] = getattr(flow.layers(flat * work[1] * flat), part)
    step *= 1e-3 / np.linalg.norm(step)
    change = (flow.log_density(flat - step, x) - flow.log_density(flat + step, x)).mean() / 2
    assert work[1] @ step == pytest.approx(change, rel=0.01)


@pytest.mark.parametrize("learner", [fit_flows, fit_sparse_logistic])
def test_weights_act_as_copies(rng, learner):
    # Both samples are drawn alike, and the weights alone shift the second by 1.
    n = 3000
    x, labels = rng.normal(size=(n, 2)).astype(np.float32), np.arange(n) % 2
    weights = np.where(labels, np.exp(x[:, 0] - 0.5), 1) / 3
    ends = np.array([[-0.5, 0], [1.5, 0]], np.float32)
    low, high = learner(TrainingSet(x, labels, weights, rng))(ends).mean(axis=1)
    assert high - low == pytest.approx(2, abs=0.5)


@pytest.mark.parametrize("learner", [fit_flows, fit_kernel, fit_sparse_logistic])
def test_ties_copies_and_constants_give_finite_ratios(rng, learner):
    n = 600
    labels, bit = np.arange(n) % 2, rng.integers(2, size=n)
    x = np.column_stack([bit, bit, labels, 0 * bit, bit * rng.standard_cauchy(n)])
    x = x.clip(-24, 24).astype(np.float32)
    ratios = learner(TrainingSet(x, labels, np.ones(n), rng))(x)
    assert np.isfinite(ratios).all()
