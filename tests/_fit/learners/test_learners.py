"""Each learner on the structure that it is there for, against the exact log ratio."""

from functools import partial

import numpy as np
import pytest
from scipy.special import expit, logit
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression

from knndiv._fit.learners.additive import fit_additive
from knndiv._fit.learners.clusters import fit_clusters
from knndiv._fit.learners.elliptical import fit_elliptical
from knndiv._fit.learners.kernel import fit_kernel
from knndiv._fit.learners.logistic import fit_sparse_logistic
from knndiv._fit.learners.mixtures import fit_mixture_pair, fit_mixtures
from knndiv._fit.learners.neural.flow import fit_flows
from knndiv._fit.learners.neural.network import WIDTH, first_parameters, fit_networks
from knndiv._fit.learners.neural.network_kernel import compiled_descend, compiled_log_odds
from knndiv._fit.learners.oblique import fit_oblique_trees
from knndiv._fit.learners.reduction import to_columns, to_directions
from knndiv._fit.learners.subspace import fit_subspace
from knndiv._fit.learners.trees import MAX_TREES, fit_trees
from knndiv._fit.learners.votes import fit_votes
from knndiv._fit.logistic import fit_logistic, log_loss
from knndiv._fit.training import TrainingSet
from knndiv._fit.transforms.ica import fit_gaussianising
from knndiv.experiments.loading import load
from workflow.evidence.accuracy.catalogue import PROBLEMS

FAMILIES = {name: load(entry["python"])() for name, entry in PROBLEMS.items()}
TRAINING_ROWS = 3600


def explained(family, learner, transform=None):
    """The share of the variance of η that the learner's best column explains on new rows."""
    rng = np.random.default_rng(0)
    # Unequal sizes, so that a learner which forgets the prior fails.
    labels = rng.permutation(np.repeat([0, 1], [2900, 1700]))
    x = np.vstack([family.f0.sample(2900, rng), family.f1.sample(1700, rng)])
    x = x[np.argsort(np.argsort(labels))]
    eta = expit(family.log_ratio(x))[TRAINING_ROWS:, None]
    for warp in family.maps:
        x = warp(x, rng)
    x = ((x - x.mean(axis=0)) / x.std(axis=0)).astype(np.float32)
    x = transform(x, np.arange(len(x)), rng)(x) if transform else x
    rows, queries = np.split(x, [TRAINING_ROWS])
    ratios = learner(TrainingSet(rows, labels[:TRAINING_ROWS], np.ones(TRAINING_ROWS), rng))(
        queries
    )
    return 1 - np.mean((expit(ratios) - eta) ** 2, axis=0).min() / eta.var()


def clusters(train):
    return fit_clusters(train, fit_mixtures(train.x, train.weights, train.rng)[0])


@pytest.mark.parametrize(
    ("name", "learner"),
    [
        ("student", fit_elliptical),
        ("sparse", partial(fit_subspace, reduce=to_directions)),
        ("needles", partial(fit_subspace, reduce=to_columns)),
        ("shift", fit_sparse_logistic),
        ("cascade", fit_flows),
        ("volatility", fit_flows),
        ("mixture", fit_mixture_pair),
        ("clusters", clusters),
        ("records", fit_additive),
        ("interaction", fit_networks),
        ("steps", fit_trees),
        ("spiral", fit_votes),
        ("rotated_steps", fit_oblique_trees),
        ("mixture", fit_kernel),
    ],
)
def test_a_learner_finds_most_of_its_own_structure(name, learner):
    assert explained(FAMILIES[name], learner) > 2 / 3


def test_the_additive_model_is_best_at_smooth_terms_of_dependent_columns():
    family = FAMILIES["smooth_terms"]
    others = [explained(family, each) for each in (fit_networks, fit_flows, fit_trees)]
    # It has about half the error of the trees.
    assert 1 - explained(family, fit_additive) < 2 / 3 * (1 - max(others))


@pytest.mark.parametrize("is_weighted", [False, True])
def test_the_trees_are_those_of_scikit_learn(is_weighted, monkeypatch):
    monkeypatch.setattr("knndiv._fit.learners.trees.COLUMN_SHARE", 1.0)
    rng = np.random.default_rng(0)
    # With few values in a column, both have the same bins.
    x = rng.normal(size=(900, 4)).round(1).astype(np.float32)
    x[:, 3] = np.maximum(x[:, 3] - 0.5, 0)
    labels = (rng.random(900) < expit(x[:, 0] * x[:, 1] + 2 * x[:, 3])) * 1
    weights = rng.uniform(0.2, 1, 900) if is_weighted else np.ones(900)
    ours = fit_trees(TrainingSet(x, labels, weights, rng))(x)[:, 0]
    booster = HistGradientBoostingClassifier(
        learning_rate=0.25, max_iter=8, max_depth=4, min_samples_leaf=5, l2_regularization=3.0
    )
    theirs = booster.fit(x, labels, sample_weight=weights).decision_function(x)
    assert ours + logit(np.average(labels, weights=weights)) == pytest.approx(theirs, abs=1e-4)


def test_gaussianising_makes_warped_gaussians_elliptical_again():
    score = partial(explained, FAMILIES["rotated_lognormal"], fit_elliptical)
    assert score() < 0.9 < score(fit_gaussianising)


def test_the_evidence_keeps_a_real_group_and_shrinks_an_idle_one():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(4000, 42)).astype(np.float32)
    labels = (rng.random(4000) < expit(x[:, 0] - 2 * x[:, 1])).astype(int)
    groups = np.repeat([0, 1], [2, 40])
    beta, _ = fit_logistic(x, labels, np.ones(4000), groups, groups)
    oracle = LogisticRegression(C=1e6).fit(x[:, :2], labels).coef_[0]
    unpenalised = LogisticRegression(C=1e6).fit(x, labels).coef_[0]
    assert beta[:2] == pytest.approx(oracle, abs=0.05)  # one standard error
    assert np.linalg.norm(beta[2:]) < np.linalg.norm(unpenalised[2:]) / 2


def test_backpropagation_matches_finite_differences():
    rng = np.random.default_rng(0)
    flat, labels, weights = first_parameters(3, 0.0, rng), np.arange(20) % 2, rng.random(20)
    x = np.column_stack([rng.normal(size=(20, 3)), np.ones(20)])
    state = np.zeros((5, len(flat)), np.float32)
    state[0] = flat
    rows = [each.astype(np.float32) for each in (x, labels, weights)]
    compiled_descend()(state, *rows, np.arange(20)[None], np.zeros((WIDTH, WIDTH), np.float32), 0)
    gradient = state[2]
    # Each layer in turn, along its own gradient, so that the change stands clear of rounding.
    for layer in np.split(np.arange(len(flat)), [4 * WIDTH, -WIDTH - 1]):
        step = np.zeros_like(flat)
        step[layer] = 1e-2 * gradient[layer] / np.linalg.norm(gradient[layer])
        log_odds = [compiled_log_odds()(flat + each, rows[0], WIDTH) for each in (step, -step)]
        above, below = log_loss(np.array(log_odds), labels) @ weights / 20
        assert gradient @ step == pytest.approx((above - below) / 2, rel=0.01)


def test_trees_on_many_rows_stop_when_they_gain_no_more():
    rng, labels = np.random.default_rng(0), np.arange(24_000) % 2
    x = (rng.normal(size=(len(labels), 2)) + 0.5 * labels[:, None]).astype(np.float32)
    model = fit_trees(TrainingSet(x, labels, np.ones(len(x)), rng))
    assert len(model.steps[-1].values) < MAX_TREES / 2
    # The true log ratio has a standard deviation of 0.7.
    errors = model(x)[:, 1] - 0.5 * (x.sum(axis=1) - 0.5)
    assert errors.std() < 0.7 / 4
