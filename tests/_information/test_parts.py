"""Critics, folds and standard errors, each against an answer that is known."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from knndiv._data.paired import to_paired
from knndiv._fit.driver import Learner
from knndiv._information import critics, two_samples
from knndiv._information.inference import error_estimate, information_estimate
from knndiv._information.sides import to_sides
from knndiv._information.tasks import HeldOut, cross_fit, make_tasks


def sides_of(x, y, groups=None):
    return to_sides(to_paired(x, y, groups, None, None, labelled=False), symmetric=False)


def folds_of(sides, rng):
    return make_tasks(sides, rng)[0].folds


def true_ratios(x, y):
    """For y = x + a standard normal."""
    return stats.norm.logpdf(y, x) - stats.norm.logpdf(y, scale=math.sqrt(2))


def test_no_pair_crosses_a_fold_or_stays_within_a_group():
    rng = np.random.default_rng(0)
    sides = sides_of(*rng.normal(size=(2, 200)), groups=rng.integers(13, size=200))
    tasks, units = folds_of(sides, rng), sides.units
    assert sorted(np.hstack([task.left for task in tasks])) == list(range(200))
    for task in tasks:
        assert not np.isin(units[task.right], units[task.train]).any()
        assert (task.right[:, 0] == task.left).all()
        assert (units[task.right[:, 1:]] != units[task.left, None]).all()


@pytest.mark.parametrize(
    "critic",
    [
        lambda task: critics.gaussian_critic(task, "values"),
        lambda task: critics.mixture_critic(task, lambda t: (t.x.values, t.y.values)),
    ],
)
def test_density_critics_find_the_pointwise_information_of_normals(critic):
    rng = np.random.default_rng(1)
    x, noise = rng.normal(size=(2, 2000))
    sides = sides_of(x, x + noise)
    task, x, y = folds_of(sides, rng)[0], x[sides.source], (x + noise)[sides.source]
    errors = critic(task)[:, 0, 0] - true_ratios(x[task.left], y[task.left])
    # Five parameters, each good to about 1/√n.
    assert np.sqrt(np.mean(errors**2)) < 3 * math.sqrt(5 / len(task.train))


def test_with_the_true_critic_the_standard_error_is_the_spread_over_samples():
    rng, estimates = np.random.default_rng(2), []
    for _ in range(100):
        x, noise = rng.normal(size=(2, 300))
        sides = sides_of(x, x + noise)
        tasks, x, y = folds_of(sides, rng), x[sides.source], (x + noise)[sides.source]
        right = np.vstack([task.right for task in tasks])
        ratios = true_ratios(x[right[:, :1]], y[right])
        estimates.append(information_estimate(HeldOut(right[:, 0], right, ratios, ratios), sides))
    values = [each.value for each in estimates]
    assert np.mean(values) == pytest.approx(math.log(2) / 2, abs=3 * stats.sem(values))
    stated = np.mean([each.standard_error for each in estimates])
    assert stated / np.std(values) == pytest.approx(1, abs=3 / math.sqrt(2 * 100))


def test_the_error_reaches_up_to_the_one_that_was_held_out():
    rng = np.random.default_rng(3)
    sides = sides_of(rng.normal(size=600), np.arange(600) % 3)
    labels, rows = sides.y.codes, np.arange(600)
    full, half = (np.log(0.3 + 2.1 * np.eye(3)[(labels + (rows < k)) % 3]) for k in (120, 150))
    estimate = error_estimate(HeldOut(rows, rows[:, None], full, half), sides)
    assert estimate.value < 0.2
    assert estimate.value + estimate.bias_allowance[1] == pytest.approx(0.2, abs=1e-4)


def test_functionals_of_two_classes_match_a_table():
    table = np.array([[0.5, 0.25, 0.05], [0.02, 0.08, 0.1]])
    shares = table.sum(axis=1)
    f0, f1 = table / shares[:, None]
    information = stats.entropy(table.ravel(), np.outer(shares, table.sum(axis=0)).ravel())
    for make, truth in [
        (two_samples.error_functional, table.min(axis=0).sum()),
        (two_samples.information_functional, information),
    ]:
        functional = make(shares)
        assert functional.link(functional.g(f1 / (f0 + f1)) @ (f0 + f1) / 2) == pytest.approx(truth)


def held_out_information(critic, x, y):
    """The mean log ratio of each variant at the real pairs, and at the shuffled ones."""
    task = folds_of(sides_of(x, y), np.random.default_rng(0))[0]
    ratios = critic(task)
    return ratios[:, 0].mean(axis=0), np.exp(ratios[:, 1:]).mean(axis=(0, 1))


def test_level_critic_finds_the_effects_of_many_levels():
    rng = np.random.default_rng(4)
    levels, effects = rng.integers(80, size=4000), rng.normal(size=80)
    x = pd.Categorical(levels)
    y = (effects[levels] - effects.mean()) / effects.std() + rng.normal(size=4000)
    (real,), (shuffled,) = held_out_information(critics.level_critic, x, y)
    # The log ratio has a standard deviation of 0.7, in 800 rows, and each level costs 1/2n.
    assert real == pytest.approx(math.log(2) / 2 - 40 / 3200, abs=3 * 0.7 / math.sqrt(800))
    assert shuffled == pytest.approx(1, abs=0.1)


def test_neighbour_critic_finds_a_pattern_too_fine_for_a_normal():
    x = np.random.default_rng(5).random(1000)
    real, _ = held_out_information(critics.neighbour_critic, x, 9 * x % 1)
    of_normal, _ = held_out_information(
        lambda t: critics.gaussian_critic(t, "values"), x, 9 * x % 1
    )
    assert real.max() > 1 > 0.05 > of_normal.max()


def test_kernel_critic_undoes_a_fold():
    """y tells of |x| alone, so every linear correlation is 0."""
    rng = np.random.default_rng(6)
    hidden, noise = rng.normal(size=(2, 2000))
    x = np.exp(hidden / 2) * rng.choice([-1, 1], 2000)
    real, _ = held_out_information(critics.kernel_critic, x, hidden + noise)
    assert real[0] == pytest.approx(math.log(2) / 2, abs=3 * 0.7 / math.sqrt(400))


@pytest.mark.parametrize(
    ("slopes", "is_woken"),
    [((0, 0), False), ((0.5, 0.5), False), ((3, 3), True), ((-0.8, 0.8), True)],
    ids=["independent", "weak and linear", "strong", "weak, with a sign that turns"],
)
def test_mixed_columns_get_networks_only_for_what_cheap_critics_may_miss(
    slopes, is_woken, monkeypatch
):
    rng, calls = np.random.default_rng(8), []
    dose, noise, kind = *rng.normal(size=(2, 1000)), rng.integers(2, size=1000)
    x = pd.DataFrame({"dose": dose, "kind": pd.Categorical(kind)})

    def network(fold):
        calls.append(fold)
        return np.zeros((*fold.right.shape, 1))

    monkeypatch.setattr(
        "knndiv._information.tasks.choose_networks", lambda x, y: [Learner("network", network)]
    )
    cross_fit(sides_of(x, np.array(slopes)[kind] * dose + noise), rng, n_jobs=1)
    assert bool(calls) == is_woken


def test_the_interval_reaches_a_truth_that_the_critics_are_still_approaching():
    """The critics reach 60% of the true log ratio, and with half of the rows 50%."""
    rng = np.random.default_rng(7)
    x, noise = rng.normal(size=(2, 40_000))
    sides = sides_of(x, x + noise)
    tasks, x, y = folds_of(sides, rng), x[sides.source], (x + noise)[sides.source]
    right = np.vstack([task.right for task in tasks])
    ratios, truth = true_ratios(x[right[:, :1]], y[right]), math.log(2) / 2
    estimate = information_estimate(HeldOut(right[:, 0], right, 0.6 * ratios, 0.5 * ratios), sides)
    assert estimate.value + 2 * estimate.standard_error < truth < estimate.confidence_interval()[1]
