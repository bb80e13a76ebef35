import pandas as pd
import pytest

import knndiv
from knndiv._data.inputs import to_dataset
from knndiv._explain.explainer import Explainer, KeptFit
from knndiv._report.records import REGION_FIELDS, region_records


@pytest.fixture
def compare():
    def run(x0, x1, **options):
        return knndiv.compare(x0, x1, functionals=["hellinger2"], rng=0, n_jobs=1, **options)

    return run


@pytest.fixture
def find_regions():
    """Regions need no classifier, so these tests save its time, and say that p = 0."""

    def run(x0, x1, **options):
        kept = KeptFit(to_dataset(x0, x1, **options), seed=0)
        explainer = Explainer(kept, p_value=0.0, total=None, refits=False)
        return pd.DataFrame(region_records(explainer), columns=REGION_FIELDS)

    return run
