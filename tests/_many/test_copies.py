import numpy as np
import pytest

from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows
from knndiv._many.copies import share_of_near_copies

ROWS = 600
KINDS = {
    "one number": lambda rng: rng.normal(size=(ROWS, 1)),
    "six skewed numbers": lambda rng: rng.lognormal(size=(ROWS, 6)),
    "counts": lambda rng: rng.poisson(3, size=(ROWS, 5)),
    "answers": lambda rng: rng.integers(2, size=(ROWS, 14)),
}


def share(reference, sample):
    dataset = to_dataset(reference, sample)
    return share_of_near_copies(pool_rows(dataset), dataset.labels, np.random.default_rng(0))


@pytest.mark.parametrize("draw", KINDS.values(), ids=KINDS)
def test_the_share_is_that_of_the_copied_rows(draw):
    rng = np.random.default_rng(0)
    reference, fresh = draw(rng), draw(rng)
    assert share(reference, fresh) == 0
    assert share(reference, reference) == 1
    half = np.vstack([reference[: ROWS // 2], fresh[: ROWS // 2]])
    # Two shares of 600 rows differ with an error of up to 0.03, and chance takes up to 40%.
    assert share(reference, half) == pytest.approx(0.5, abs=3 * 0.03 / 0.6)


def test_noise_does_not_hide_a_copy_and_a_narrow_sample_is_none():
    rng = np.random.default_rng(1)
    reference = rng.normal(size=(ROWS, 6))
    assert share(reference, reference + 0.05 * rng.normal(size=(ROWS, 6))) > 0.95
    assert share(reference, 0.5 * rng.normal(size=(ROWS, 6))) == 0


def test_few_categories_repeat_without_being_copied():
    assert share(["a", "b", "c", "d", "e"] * 50, ["a", "b", "c", "d", "e"] * 50) == 0
