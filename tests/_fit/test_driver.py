from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import expit

from knndiv._fit.driver import worth_fitting
from knndiv._fit.stack import logistic_stack


def kept(ratios, costly, labels):
    task = SimpleNamespace(
        tests=[np.arange(len(labels))],
        rows_to_look_at=np.bincount(labels).min(),
        stack=lambda scores, rows: logistic_stack(scores, labels[rows], np.ones(len(rows))),
    )
    return np.flatnonzero(worth_fitting(task, ratios, np.array(costly))).tolist()


def look(rows, small_term):
    """Costly learners that know the small term, repeat the cheap one, or are noise; a cheap one."""
    rng = np.random.default_rng(0)
    large, small, noise = rng.normal(size=(3, rows, 1))
    labels = (rng.random(rows) < expit(2 * large + small_term * small)[:, 0]).astype(int)
    ratios = [small, large + noise / 100, noise, large]
    return kept(ratios, [True, True, True, False], labels)


@pytest.mark.parametrize(("small_term", "left"), [(0, [3]), (0.15, [0, 3])])
def test_many_rows_keep_a_costly_learner_just_if_it_adds_something(small_term, left):
    assert look(50_000, small_term) == left


def test_few_rows_drop_nothing():
    assert look(60, 0) == [0, 1, 2, 3]


def test_even_few_rows_drop_a_costly_learner_that_found_nothing():
    ratios, labels = [np.zeros((20, 2)), np.ones((20, 1)), np.zeros((20, 1))], np.arange(20) % 2
    assert kept(ratios, [True, True, False], labels) == [1, 2]
