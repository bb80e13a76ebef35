import numpy as np
import pytest

from knndiv.paper.plugin import plugin_terms, signed_plugins


@pytest.fixture
def samples(reference):
    return [np.loadtxt(reference / f"plugin_x{i}.csv", delimiter=",", skiprows=1) for i in (0, 1)]


@pytest.mark.parametrize(
    ("k", "forward", "reverse"),
    [(3, 0.733288113286, 0.245405299994), (5, 0.817949025839, 0.117610245466)],
)
def test_matches_the_ite_toolbox(samples, k, forward, reverse):
    x0, x1 = samples
    assert abs(signed_plugins(x0, x1, k)[0]) == pytest.approx(forward, abs=1e-11)
    assert abs(signed_plugins(x0, x1, k)[1]) == pytest.approx(reverse, abs=1e-11)


def test_the_sign_is_kept(samples):
    assert signed_plugins(*samples, 3)[0] < 0


def test_high_dimensions_do_not_overflow():
    x0, x1 = np.random.default_rng(0).normal(size=(2, 50, 800))
    assert signed_plugins(1e3 * x0, 1e3 * x1, 3) == pytest.approx(signed_plugins(x0, x1, 3))


def test_too_few_rows(samples):
    with pytest.raises(ValueError, match="needs more than 3 rows"):
        plugin_terms(samples[0][:3], samples[1], 3)
