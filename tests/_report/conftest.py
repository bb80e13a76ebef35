"""Findings whose numbers are given. Only their explanation is fitted."""

import math

import numpy as np
import pandas as pd
import pytest

from knndiv._data.inputs import to_dataset
from knndiv._explain.explainer import KeptFit
from knndiv._report.findings import Findings, Source
from knndiv.results import Comparison, Estimate


@pytest.fixture
def table():
    """30 rows of one sample, then 30 of another, which weighs more."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "weight": (rng.normal(size=60) + np.repeat([-0.5, 1.0], 30)).round(2),
            "unit price": rng.uniform(500, 5000, 60).round(2),
            "visits": rng.integers(0, 9, 60),
            "colour": rng.choice(["red", "light green", "blue"], 60),
        }
    )


@pytest.fixture
def findings():
    def build(table, p_value=0.002, names=("control", "treated"), warnings=(), **options):
        half = len(table) // 2
        dataset = to_dataset(table[:half], table[half:], **options)
        estimates = {
            "total_variation": Estimate("total_variation", 0.4, 0.05, bounds=(0, 1)),
            "kl": Estimate("kl", 2.0, 0.1, bias_allowance=(0, math.inf)),
        }
        source = Source(names, (np.arange(half) + 2, np.arange(half, len(table)) + 2))
        ratios = np.linspace(-2, 2, len(table))
        comparison = Comparison(
            estimates,
            p_value,
            dataset.warnings + warnings,
            dataset.notes,
            _kept=(KeptFit(dataset, seed=0), np.split(ratios, [half])),
        )
        return Findings.of(comparison, source)

    return build
