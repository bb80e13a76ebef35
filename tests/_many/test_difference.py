import numpy as np
import pytest

from knndiv._data.inputs import to_dataset
from knndiv._estimate import Estimate
from knndiv._many.difference import estimate_difference, rank, reference_influence
from knndiv._many.model import Outcome
from knndiv.functionals import NAMED


def influence(reference, shift, rng, **design):
    """For a sample of N(shift, 1), with its true log ratio against N(0, 1)."""
    sample = rng.normal(shift, size=len(reference))
    ratios = shift * np.append(reference, sample) - shift**2 / 2
    dataset = to_dataset(reference, sample, **design)
    return reference_influence(dataset, ratios, NAMED["hellinger2"], Estimate("hellinger2", 0, 0))


@pytest.mark.parametrize(("a", "b"), [(0.5, 0.6), (0.5, -0.5)])
def test_the_shared_reference_correlates_estimates_as_theory_says(a, b):
    """The terms of the reference, −√ratio, are lognormal, and give half of the variance."""
    rng = np.random.default_rng(0)
    reference = rng.normal(size=20000)
    expected = np.expm1(a * b / 4) / np.sqrt(np.expm1(a * a / 4) * np.expm1(b * b / 4)) / 2
    # The sum of 1024 squares has a relative error of √(2/1024).
    tolerance = 3 * np.sqrt(2 / 1024)
    found = influence(reference, a, rng) @ influence(reference, b, rng)
    assert found == pytest.approx(expected, rel=tolerance)


def test_groups_in_the_reference_count_as_one():
    """Each group of the reference is four equal rows, so it has four fifths of the variance."""
    rng = np.random.default_rng(1)
    reference = rng.normal(size=1000).repeat(4)
    groups = [np.arange(4000) // 4, 5000 + np.arange(4000)]
    own = influence(reference, 0.5, rng, groups=groups)
    assert own @ own == pytest.approx(0.8, rel=3 * np.sqrt(2 / 256))


def test_the_interval_is_the_normal_one_for_normal_estimates():
    def outcome(value, error, influence):
        return Outcome({"h": Estimate("h", value, error, bounds=(0, 1))}, 0, influence=influence)

    shared = np.array([np.sqrt(0.5)])
    found = estimate_difference(outcome(0.3, 0.02, shared), outcome(0.2, 0.02, shared), "h")
    assert found.confidence_interval() == pytest.approx((0.1 - 0.0392, 0.1 + 0.0392), abs=1e-5)
    found = estimate_difference(outcome(0.3, 0.02, None), outcome(0.2, 0.02, None), "h")
    assert found.confidence_interval() == pytest.approx((0.1 - 0.0784, 0.1 + 0.0784), abs=1e-5)


def test_ranks_say_what_is_unsettled_and_a_copy_has_none(made_up):
    values = {"far": 0.3, "copy": {"value": 0, "near_copies": 0.9}, "b": 0.051, "a": 0.05}
    standings = rank(made_up(values, reference=["real"]))
    assert [(each.row.sample, each.rank, each.best, each.worst) for each in standings] == [
        ("a", 1, 1, 2),
        ("b", 2, 1, 2),
        ("far", 3, 3, 3),
        ("copy", None, None, None),
    ]
    assert rank(made_up(values, reference=["real"], lower_is_closer=False))[0].row.sample == "far"
