"""Each sentence agrees with the table beside it, for random results."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import knndiv
from knndiv._report.wording import SIZE_EDGES, SIZE_WORDS

NAME = r"'(\w+)'"


def size_of(score):
    return SIZE_WORDS[sum(score >= edge for edge in SIZE_EDGES)]


def draw(rng, rows, strength):
    """A table in which each kind of difference is there or not, by `strength`."""
    a, b, c = rng.normal(size=(3, rows))
    table = pd.DataFrame(
        {
            "a": (a + strength[0]).round(2),
            "b": (b * (1 + strength[1]) + strength[2] * a).round(2),
            "kind": np.where(c > strength[3], "x", rng.choice(["y", "z"], rows)),
        }
    )
    return table.assign(b=table.b.mask(rng.random(rows) < strength[4] / 5))


@settings(max_examples=25)
@given(
    seed=st.integers(0, 10**6),
    rows=st.sampled_from([8, 40, 250]),
    strength=st.lists(st.sampled_from([0, 0, 0.3, 2]), min_size=5, max_size=5),
)
def test_two_samples(seed, rows, strength):
    rng = np.random.default_rng(seed)
    tables = {"old": draw(rng, rows, [0] * 5), "new": draw(rng, rows, strength)}
    result = knndiv.compare(*tables.values(), names=list(tables), rng=0, n_jobs=1)
    report, columns = " ".join(result.summary().split()), result.explain().columns
    low, high = result.estimates["hellinger2"].confidence_interval()

    assert ("no clear difference" in report) == (result.p_value >= 0.05) == (low == 0)
    for words in re.findall(r"'new' is ([a-z ]+)\. ", report[: report.index("How much")]):
        assert words.removeprefix("anywhere from ").split(" to ") in (
            [size_of(low), size_of(high)],
            [size_of(high)],
        )
    for size in re.findall(r"So a ([a-z ]+) difference could have gone unseen", report):
        assert size == size_of(high)
    if "to be traced to a column" in report:
        assert not columns.importance.any()
    for first in re.findall(rf"shows most in {NAME}", report):
        assert first == columns.column[0]
    for name, way in re.findall(rf"{NAME} is (higher|lower) in 'new': typically", report):
        before, after = (table[name].median() for table in tables.values())
        assert (after > before) == (way == "higher")
    for name, level, *shown in re.findall(
        rf"{NAME} is {NAME} in ([\d.]+)% of the rows of 'new', against ([\d.]+)%", report
    ):
        counted = [100 * (tables[each][name] == level).mean() for each in ("new", "old")]
        assert list(map(float, shown)) == pytest.approx(counted, abs=0.51)


def test_a_column_with_one_filled_cell_is_not_said_to_differ():
    x0, x1 = pd.DataFrame({"a": range(100), "b": np.nan}), pd.DataFrame({"a": range(100)})
    x0.loc[3, "b"] = 2.5
    result = knndiv.compare(x0, x1.assign(b=np.nan), columns=["a", "b"], rng=0)
    assert "no value in any row" not in result.summary()


def test_a_result_prints_as_a_few_lines():
    x0, x1 = np.random.default_rng(0).normal([[0], [1]], size=(2, 200))
    result = knndiv.compare(x0, x1, functionals=["hellinger2"], rng=0)
    score = result.estimates["hellinger2"]
    low, high = score.confidence_interval()
    assert repr(score) == f"hellinger2: {score.value:.3g} (95% interval {low:.3g} to {high:.3g})"
    assert repr(result).splitlines()[1:] == [repr(score), f"   p_value: {result.p_value:.3g}"]
    assert len(repr(result.explain()).splitlines()) < 12
