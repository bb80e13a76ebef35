"""Vectors and records are compared as their parts, under one name."""

import json

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

MATRIX = np.arange(24.0).reshape(8, 3) / 4
RECORDS = [{"size": {"w": i / 2}, "tag": "ab"[i % 2]} for i in range(7)] + [None]


@pytest.mark.parametrize(
    "sample",
    [
        {"e": MATRIX},
        {"e": MATRIX.tolist()},
        pd.DataFrame({"e": list(MATRIX)}),
        pd.DataFrame({"e": list(map(tuple, MATRIX))}),
        pd.DataFrame({"e": list(map(str, MATRIX))}),
        pd.DataFrame({"e": list(map(json.dumps, MATRIX.tolist()))}),
        np.array([(row,) for row in MATRIX], [("e", float, 3)]),
        pa.table({"e": pa.array(MATRIX.tolist(), pa.list_(pa.float32(), 3))}),
        pl.DataFrame({"e": MATRIX.tolist()}),
        pl.DataFrame({"e": pl.Series(MATRIX)}),
    ],
)
def test_vectors_in_any_container(sample, read):
    columns = read(sample, {"e": MATRIX}).dataset.columns
    assert [(c.name, c.whole) for c in columns] == [("e[0]", "e"), ("e[1]", "e"), ("e[2]", "e")]
    assert_array_equal([column.values for column in columns], np.tile(MATRIX.T, 2))


@pytest.mark.parametrize("convert", [dict, pd.DataFrame, pa.table, pl.DataFrame])
def test_records_are_their_fields(convert, read):
    found = read(convert({"s": RECORDS}), {"s": [each and json.dumps(each) for each in RECORDS]})
    assert found.names == ["s.size.w", "s.tag"]
    assert found.cells == [0, 0.5, 1, 1.5, 2, 2.5, 3, None] * 2


def test_lists_of_many_lengths_are_their_length_and_mean(read):
    sample = {"e": [[1, 3], [5], [], None, [1, 1, 4]]}
    length, mean = read(sample, sample).dataset.columns
    assert (length.name, mean.name) == ("e (length)", "e (mean)")
    assert_array_equal(
        [length.values[:5], mean.values[:5]], [[2, 1, 0, np.nan, 3], [2, 5, np.nan, np.nan, 2]]
    )


def test_a_part_never_takes_the_name_of_a_column(read):
    sample = {"s": RECORDS, "s.tag": MATRIX[:, 1]}
    assert read(sample, sample).names == ["s.size.w", "s.tag (part)", "s.tag"]


def test_vectors_in_one_sample_only_are_refused(beside):
    with pytest.raises(ValueError, match="'x' holds numbers in one sample"):
        beside(list(MATRIX), MATRIX[:, 0])


def test_a_record_is_not_empty_for_lacking_some_fields(beside):
    first, second = ([{key: row} for row in range(9)] for key in "ab")
    assert "empty_column" not in beside(first, second).warnings


def test_a_tuple_can_be_a_level_or_a_group(beside):
    pairs = [(1, "a"), (1, "b"), (2, "a")] * 2
    assert beside(pairs, pairs, categories="x").cells == list(map(str, pairs * 2))
    assert beside(pairs, pairs, groups="x").dataset.groups.tolist() == [0, 1, 2] * 4


def test_vectors_that_are_too_long_are_refused(read):
    sample = {"e": np.zeros((5, 5000))}
    with pytest.raises(ValueError, match="'e' has 5000 parts"):
        read(sample, sample)
