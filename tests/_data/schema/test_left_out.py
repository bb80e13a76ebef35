"""A column that is left out is still looked at, and free text is compared."""

import numpy as np
import pandas as pd
import pytest

from knndiv._explain.explainer import KeptFit
from knndiv._report.findings import Findings
from knndiv.results import Comparison

N = 200
DAYS = pd.date_range("2024-01-01", periods=2 * N).strftime("%Y-%m-%d").to_numpy()


def texts(rng, words, size=N):
    return [f"{word} ticket {rng.integers(10**5, 10**6)}" for word in rng.choice(words, size)]


@pytest.mark.parametrize(
    ("name", "cells"),
    [("x", [f"call {i} back" for i in range(N)]), ("user_id", np.arange(N))],
    ids=["text", "id"],
)
def test_its_gaps_are_compared(name, cells, beside):
    patchy = pd.Series(cells).mask(np.arange(N) % 2 == 1)
    found = beside(cells, patchy, name)
    assert list(found.dataset.columns_left_out) == [name]
    assert found.cells == ["present"] * N + ["present", None] * (N // 2)
    assert "gaps_compared" in found.notes
    assert f"'{name}'" in beside(cells, [None] * N, name).warnings["empty_column"]
    assert beside(cells, cells, name).names == ["noise"]
    assert beside(cells, patchy, name, complete_rows=True).names == ["noise"]


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: (np.arange(N) * 5, np.arange(N) * 5 + 600),
        lambda rng: (np.arange(1600, 1800), np.arange(1800, 2000)),
    ],
    ids=["doses", "years"],
)
def test_a_difference_in_it_stands_beside_the_verdict(draw, beside, rng):
    found = beside(*draw(rng))
    assert (found.names, list(found.warnings)) == (["noise"], ["left_out_differs"])
    for p_value, doubts in (0.5, 1), (0.001, 0):
        comparison = Comparison(
            {}, p_value, found.dataset.warnings, _kept=(KeptFit(found.dataset, 0), [])
        )
        findings = Findings.of(comparison)
        assert (len(findings.doubts), len(findings.cautions)) == (doubts, 1 - doubts)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: ([rng.bytes(8).hex() for _ in range(N)] for _ in "ab"),
        lambda rng: (np.arange(N), np.arange(N, 2 * N)),
        lambda rng: ([f"P{first + i}" for i in range(N)] for first in (0, N)),
    ],
    ids=["hashes", "row number", "serial label"],
)
def test_no_warning_if_nothing_was_lost(draw, beside, rng):
    found = beside(*draw(rng))
    assert (found.names, found.warnings) == (["noise"], {})


def test_a_patchy_column_that_complete_rows_gave_up(beside, rng):
    first, second = (np.where(rng.random(N) < 0.7, np.nan, rng.normal(m, 1, N)) for m in (0, 2))
    assert "mostly empty" in beside(first, second, complete_rows=True).warnings["left_out_differs"]


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: (np.arange(1, 21) * 5, rng.integers(200, 400, N)),
        lambda rng: (np.arange(1000), rng.integers(2000, 2010, 20)),
        lambda rng: (texts(rng, ["fine"], 1000), ["no reply"] * 20),
        lambda rng: (20240101 + rng.integers(28, size=N), rng.normal(size=N)),
    ],
    ids=["grid", "long count", "text", "date"],
)
def test_one_sample_alone_does_not_make_an_identifier(draw, beside, rng):
    assert beside(*draw(rng)).names == ["x", "noise"]


def test_a_sparse_sample_of_another_samples_row_numbers(beside, rng):
    assert beside(np.arange(500), rng.choice(500, 30, replace=False)).names == ["noise"]


def test_text_is_compared_by_its_features(beside, rng):
    first, second = texts(rng, ["Good"]), [*texts(rng, ["bad"], N - 1), None]
    columns = beside(first, second).dataset.columns[:-1]
    assert {column.whole for column in columns} == {"x"}
    assert {c.name: c.values[[0, N]].tolist() for c in columns} == {
        "x (length)": [18, 17],
        "x (capitals)": [1, 0],
        "x (has 'bad')": [0, 1],
        "x (has 'good')": [1, 0],
    }
    assert all(np.isnan(column.values[-1]) for column in columns)
