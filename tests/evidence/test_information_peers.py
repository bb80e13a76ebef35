import math

import numpy as np
import pytest

from workflow.evidence.information.estimators import conditional_knn


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_the_conditional_peer_is_right_for_normals(correlation):
    z, u, v = np.random.default_rng(0).normal(size=(3, 2000, 1))
    y = z + correlation * u + math.sqrt(1 - correlation**2) * v
    # Three standard errors of the mean of the true log ratio are 0.04.
    truth = -math.log(1 - correlation**2) / 2
    assert conditional_knn(z + u, y, z) == pytest.approx(truth, abs=0.04)
