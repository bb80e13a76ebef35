"""Tables of comparisons that are made up, for what follows the fits."""

import pytest

from knndiv._estimate import Estimate
from knndiv._many.model import Outcome, Overview, Pair
from knndiv._many.table import make_rows


def outcome(value, error=0.004, **more):
    """Its p-value is tiny if the value is clear of 0."""
    estimate = Estimate("hellinger2", value, error, bounds=(0, 1))
    return Outcome({"hellinger2": estimate}, 1e-6 if value > 2 * error else 0.5, **more)


@pytest.fixture
def made_up():
    """From the H² by label, or by pair of labels. None is a sample without rows."""

    def make(values, reference=(), are_periods=False, **more):
        keys = [key if isinstance(key, tuple) else (key,) for key in values]
        labels = list(dict.fromkeys([*reference, *(label for key in keys for label in key)]))
        members = [labels.index(label) for label in reference]
        outcomes = {}
        for key, value in zip(keys, values.values(), strict=True):
            *others, index = map(labels.index, key)
            pair = Pair(index, tuple(others or (each for each in members if each != index)))
            if value is not None:
                own = value if isinstance(value, dict) else {"value": value}
                outcomes[pair] = outcome(**own)
        sizes = [0 if values.get(label, 1) is None else 500 for label in labels]
        rows = tuple(make_rows(labels, sizes, members, outcomes))
        design = tuple(labels), tuple(sizes), tuple(reference), are_periods
        return Overview("hellinger2", *design, rows, **more)

    return make
