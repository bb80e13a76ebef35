"""A table encodes the same whether the schema saw it or it came later, and in every container."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from knndiv._data.inputs import read_samples, to_dataset
from knndiv._data.pool import pool_rows
from knndiv._messages import Remarks

ROWS = 40


def days(rng):
    return pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.integers(0, 300, ROWS), unit="D")


# Each draws one table's column. `side` lets the tables record the same thing in different ways.
DRAWS = {
    "number": lambda rng, side: rng.normal(size=ROWS),
    "count": lambda rng, side: pd.array(rng.poisson(3, ROWS), "Int64"),
    "long": lambda rng, side: pd.array(2**60 + rng.integers(0, 9, ROWS), "Int64"),
    "single": lambda rng, side: rng.choice([0.1, 0.3, 1 / 3], ROWS).astype(["f8", "f4"][side % 2]),
    "rounded": lambda rng, side: rng.uniform(0, 1.2, ROWS).round(1 + 2 * side),
    "censored": lambda rng, side: [f"{x:.2f}" if x > 0.2 else "<0.2" for x in rng.random(ROWS)],
    "word": lambda rng, side: rng.choice([["red", "tan"], ["RED", "blue"]][side % 2], ROWS),
    "rare": lambda rng, side: [f"w{x}" for x in rng.geometric(0.06, ROWS)],
    "level": lambda rng, side: pd.Categorical(rng.choice(["10", "2", "x"], ROWS)),
    "truth": lambda rng, side: rng.choice([["yes", "no"], ["Y", "N"]][side % 2], ROWS),
    "flag": lambda rng, side: pd.array(rng.random(ROWS) < 0.5, "boolean"),
    "day": lambda rng, side: days(rng).as_unit(["ms", "ns"][side % 2]),
    "zoned": lambda rng, side: days(rng).tz_localize("Asia/Tokyo"),
    "written": lambda rng, side: days(rng).strftime(["%d/%m/%Y", "%Y-%m-%d"][side % 2]),
    "wait": lambda rng, side: pd.to_timedelta(rng.integers(0, 99, ROWS), unit="s"),
    "note": lambda rng, side: [f"{rng.choice(['ok', 'late'])} {x}" for x in rng.random(ROWS)],
    "vector": lambda rng, side: rng.normal(size=(ROWS, 2)).tolist(),
    "record": lambda rng, side: [{"u": x, "v": "ab"[int(x > 0.5)]} for x in rng.random(ROWS)],
}
CONTAINERS = {
    "pandas": lambda frame: frame,
    "arrow": lambda frame: pa.table(frame),
    "polars": pl.from_pandas,
    "arrow in pandas": lambda frame: pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "series": lambda frame: dict(frame.items()),
    "lists": lambda frame: pa.table(frame).to_pydict(),
    "records": lambda frame: pa.table(frame).to_pylist(),
    "reversed": lambda frame: frame.iloc[:, ::-1],
}


def draw_table(rng, names, side):
    frame = pd.DataFrame({name: DRAWS[name](rng, side) for name in names})
    return frame.mask(rng.random(frame.shape) < 0.1).assign(noise=rng.normal(size=ROWS))


def seen(column, rows=slice(None)):
    """The cells as a reader would see them."""
    values = column.values[rows]
    return [None if np.isnan(x) else column.levels[int(x)] if column.levels else x for x in values]


@settings(max_examples=40)
@given(
    seed=st.integers(0, 999),
    names=st.lists(st.sampled_from(sorted(DRAWS)), min_size=2, max_size=5, unique=True),
    containers=st.lists(st.sampled_from(sorted(CONTAINERS)), min_size=1, max_size=3),
    later=st.sampled_from(sorted(CONTAINERS)),
    is_requested=st.booleans(),
)
def test_seen_or_later_and_in_any_container(seed, names, containers, later, is_requested):
    rng = np.random.default_rng(seed)
    frames = [draw_table(rng, names, side) for side in range(len(containers))]
    options = {"columns": [*names, "noise"]} if is_requested else {}
    expected = read_samples({f"t{j}": frame for j, frame in enumerate(frames)}, **options)
    tables = {f"t{j}": CONTAINERS[each](frames[j]) for j, each in enumerate(containers)}
    dataset = read_samples(tables, **options)
    assert {c.name: seen(c) for c in dataset.columns} == {c.name: seen(c) for c in expected.columns}

    schema = pickle.loads(pickle.dumps(dataset.schema))
    for side, frame in enumerate(frames):
        encoded = schema.encode(CONTAINERS[later](frame))
        for column, learned in zip(encoded, dataset.columns, strict=True):
            assert (column.name, column.levels) == (learned.name, learned.levels)
            assert_array_equal(column.values, learned.values[dataset.labels == side], column.name)


@pytest.mark.parametrize("container", ["pandas", "polars", "records"])
def test_one_row_at_a_time_reaches_the_learners_as_it_did_in_the_pool(container, rng):
    frames = [draw_table(rng, DRAWS, side) for side in (0, 1)]
    dataset = to_dataset(*frames, columns=list(DRAWS))
    pool = pool_rows(dataset)
    assert pool.levels.size
    encoder = pickle.loads(pickle.dumps(pool.encoder))
    for row in range(0, 2 * ROWS, 7):
        frame = frames[row // ROWS].iloc[[row % ROWS]].reset_index(drop=True)
        later = encoder.transform(dataset.schema.encode(CONTAINERS[container](frame)))
        for part in "values", "scores", "levels":
            assert_array_equal(getattr(later, part)[0], getattr(pool, part)[pool.places[row]])


def test_a_table_reads_the_same_whether_or_not_it_was_learned_from(rng):
    names = ["number", "count", "rare", "level", "truth", "flag", "day", "wait", "vector", "record"]
    first, second = (draw_table(rng, names, 0) for _ in range(2))
    later = read_samples({"first": first}).schema.encode(second)
    both = to_dataset(first, second)
    assert list(map(seen, later)) == [seen(column, both.labels == 1) for column in both.columns]


def test_later_rows_with_what_was_never_seen(rng):
    levels = [f"ward {each}" for each in rng.geometric(0.05, 200)]
    frame = pd.DataFrame({"x": rng.normal(size=200), "ward": levels, "ok": ["yes", "no"] * 100})
    dataset, remarks = to_dataset(frame[:100], frame[100:]), Remarks()
    rows = {
        "ok": [True, "N", 1, 0],
        "extra": list("abcd"),
        "ward": ["attic", levels[0].upper(), None, "attic"],
        "x": [None, np.inf, frame.x.median(), frame.x.max()],
    }
    columns = dataset.schema.encode(rows, remarks=remarks)
    assert seen(columns[1]) == ["attic", levels[0], None, "attic"]
    assert seen(columns[2]) == ["yes", "no", "yes", "no"]
    assert [note.code for note in remarks.notes] == ["new_levels"]

    pool = pool_rows(dataset)
    later = pool.encoder.transform(columns)
    assert later.levels[:, 0].tolist() == [-1, pool.levels[pool.places[0], 0], -1, -1]
    x = [scale.position for scale in pool.encoder.scales].index(0)
    for part in later.values, later.scores:
        assert np.isfinite(part).all()
        assert part[:2, x] == pytest.approx(part[2:, x], abs=1e-6)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"x": [1.0]}, "X has no column 'y'"),
        (np.ones((2, 3)), "X has 3 columns, and the rows that were learned from had 2"),
        ({"x": [1.0], "y": np.array(["2024-01-01"], "M8[D]")}, "'y' held numbers"),
    ],
)
def test_later_rows_that_do_not_fit(rows, message, rng):
    frame = pd.DataFrame(rng.normal(size=(20, 2)), columns=["x", "y"])
    with pytest.raises(ValueError, match=message):
        to_dataset(frame, frame).schema.encode(rows)


def test_one_rounded_table_among_many_rounds_them_all(rng):
    tables = {name: rng.normal(size=500) for name in "abcd"}
    tables["c"] = tables["c"].round(1)
    dataset = read_samples(tables, weights=[None, None, None, np.arange(1, 501)])
    pair = dataset.pair(3, 0)
    assert_array_equal(pair.columns[0].values, np.r_[tables["d"], tables["a"]].round(1) + 0)
    assert pair.weights.tolist() == [*range(1, 501), *[1] * 500]
    assert any("steps of 0.1 in 'c'" in note for note in dataset.notes)
