"""The tasks, the peers and the scores of the information study, each against a known answer."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr
from sklearn.feature_selection import mutual_info_regression

from knndiv.experiments.loading import load
from workflow.evidence.accuracy.families.distributions import Joint
from workflow.evidence.information import estimators as peers
from workflow.evidence.information.catalogue import CZYZ_TASKS
from workflow.evidence.information.results import pooled_scores
from workflow.evidence.information.tasks import classes

BENCHMARK = {name: load(each["python"])(**each["options"]) for name, each in CZYZ_TASKS.items()}


def test_ksg_is_scikit_learns():
    x, y = (z / z.std() for z in BENCHMARK["wiggly_1"].draw(300, np.random.default_rng(0)))
    theirs = mutual_info_regression(x, y[:, 0], n_neighbors=5, random_state=0)[0]
    assert peers.ksg(x, y, 5) == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("name", "peer"),
    [
        ("dense_3", peers.cca),
        ("pairs_3", peers.cca),
        ("additive_narrow", peers.ksg),
        ("additive_wide", peers.ksg),
        ("bimodal_1", peers.ksg),
        ("swiss_roll", peers.ksg),
        ("asinh_student_1_df1", peers.ksg),
    ],
)
def test_truths_are_what_a_suitable_peer_finds(name, peer):
    task, n = BENCHMARK[name], 3000
    # The pointwise information of each has a standard deviation of about 1 at most.
    error = peer(*task.draw(n, np.random.default_rng(1))) - task.truth()
    assert abs(error) < 4 / math.sqrt(n)


def test_the_truth_of_a_mixture_is_that_of_two_unequal_normals():
    means = iter([0, 2])
    task = classes.mixture(2, lambda rng: Joint(stats.multivariate_normal([next(means), 0])))
    cut = 1 - math.log(classes.RAREST) / 2
    truth = (ndtr(-cut) + classes.RAREST * ndtr(cut - 2)) / (1 + classes.RAREST)
    assert task.truth() == pytest.approx(truth, abs=4 * 0.25 / math.sqrt(classes.TRUTH_ROWS))


def test_scores_count_close_tasks_and_missed_intervals():
    truth, error = np.array([1, 1, 0.1, 0.1]), np.array([-0.15, 0.05, 0.02, 0.06])
    interval = {"ci_low": truth + error - 0.055, "ci_high": truth + error + 0.055}
    cell = {"quantity": "mutual_information", "estimator": "auto", "n": 10}
    errors = pd.DataFrame(
        {"scenario": list("aabb"), "truth": truth, "error": error} | interval | cell
    )
    scores = pooled_scores(errors).iloc[0]
    assert (scores["tasks_close"], scores["trials_close"]) == (1, 0.5)
    assert (scores["coverage"], scores["too_low"], scores["too_high"]) == (0.5, 0.25, 0.25)
    assert scores["rmse"] == pytest.approx(np.sqrt(np.mean(error**2)))


def test_the_bounds_and_the_best_classifier_find_known_label_noise():
    rng, n = np.random.default_rng(2), 600
    clean = rng.integers(3, size=n)
    labels = np.where(rng.random(n) < 0.3, rng.integers(3, size=n), clean)
    found = peers.error_peers(20 * clean[:, None] + rng.normal(size=(n, 2)), labels, rng)
    # Under uniform noise the lower bounds are exact.
    for name in "best_classifier", "nn_lower", "tree_lower":
        assert found[name] == pytest.approx(0.2, abs=4 * math.sqrt(0.2 * 0.8 / n))
