"""Equal things are equal, in whatever type or container they come."""

import datetime as dt
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

DAYS = pd.Series(pd.to_datetime(["2020-03-01", "2020-04-01", None, "2020-03-01", "2020-05-01"]))
PERIOD = {"ARROW:extension:name": "pandas.period", "ARROW:extension:metadata": '{"freq": "M"}'}


@pytest.mark.parametrize("categories", [None, "x"])
@pytest.mark.parametrize(
    "sample",
    [
        {"x": DAYS.dt.as_unit("s").astype("category")},
        {"x": DAYS.dt.as_unit("ns").astype("category")},
        {"x": DAYS.dt.date.astype("category")},
        {"x": DAYS.dt.strftime("%d %b %Y").astype("category")},
        {"x": DAYS.dt.to_period("M").astype("category")},
        {"x": DAYS.dt.date.tolist()},
        {"x": DAYS.dt.to_period("Q-FEB").tolist()[:1] + DAYS.dt.to_period("M").tolist()[1:]},
        pa.table({"x": pa.array(DAYS).dictionary_encode()}),
        pa.table(DAYS.dt.to_period("M").to_frame("x")),
        pa.table(
            [[602, 603, None, 602, 604]], pa.schema([pa.field("x", pa.int64(), True, PERIOD)])
        ),
        pl.DataFrame({"x": pl.Series(DAYS).cast(pl.Date)}),
    ],
)
def test_dates(sample, categories, read):
    found = read({"x": DAYS}, sample, categories=categories)
    assert found.cells[:5] == found.cells[5:]
    assert found.cells[:3] in ([18322, 18353, None], ["2020-03-01", "2020-04-01", None])
    assert found.warnings == {}


def test_two_spellings_of_a_date_are_one_level(read):
    first, second = ({"x": DAYS.dt.strftime(each)} for each in ("%F", "%F %T"))
    assert read(first, second, categories="x").column.levels == (
        "2020-03-01",
        "2020-04-01",
        "2020-05-01",
    )


@pytest.mark.parametrize("convert", [pa.table, pl.from_pandas])
def test_a_zone_is_kept(convert, read):
    times = (DAYS + pd.Timedelta(hours=7)).dt.tz_localize("UTC")
    found = read(convert(times.dt.tz_convert("Asia/Tokyo").to_frame("x")), {"x": times})
    assert (found.cells[:5], found.warnings) == (found.cells[5:], {})
    assert (
        "mixed_zones"
        in read(convert(times.to_frame("x")), {"x": times.dt.tz_localize(None)}).warnings
    )


@pytest.mark.parametrize(
    ("zones", "hours_apart"),
    [(("PST", "PDT"), 1), (("CST", "CDT"), 1), (("GMT", "BST"), 1), (("CST", "CST"), 0)]
    + [((zone, "UTC"), None) for zone in ("CST", "CDT", "PST", "BST")],
)
def test_an_ambiguous_zone_is_refused_unless_the_column_settles_it(zones, hours_apart, read):
    cells = [f"2024-01-0{day} 10:00 {zone}" for day in (1, 2, 3) for zone in zones]
    if hours_apart is None:
        with pytest.raises(ValueError, match=f"zone '{zones[0]}'"):
            read(cells, cells, columns=[0])
    else:
        first, second = read(cells, cells, columns=[0]).cells[:2]
        assert 24 * (first - second) == pytest.approx(hours_apart)


@pytest.mark.parametrize("convert", [pa.table, lambda x: pl.from_arrow(pa.table(x))])
def test_times_of_day(convert, read):
    nanoseconds = np.arange(1, 6) * 3600 * 10**9
    found = read(
        convert({"x": pa.array(nanoseconds + 1, pa.time64("ns"))}),
        {"x": [dt.time(h) for h in range(1, 6)]},
    )
    assert found.column.kind == "date"
    assert found.cells == pytest.approx(np.tile(np.arange(1, 6) / 24, 2))


@pytest.mark.parametrize("codes", [[250.01, 401.9, 0.1], [20240131, 30000001, 7]])
@pytest.mark.parametrize("convert", [np.asarray, pd.Categorical])
def test_codes_that_went_through_float32(codes, convert, read):
    first = np.tile(codes, 2)
    found = read(convert(first), convert(first.astype(np.float32)), categories=[0])
    assert (len(found.column.levels), found.cells[:6]) == (3, found.cells[6:])


def test_long_codes_that_float32_would_merge_need_many_to_show_it(read):
    codes = 20240101 + np.arange(28)
    assert np.array_equal(*read(codes, codes.astype(np.float32), categories=[0]).sides)
    few = np.tile(codes[1:4], 3)
    assert len(read(few, few[few % 2 == 0], categories=[0]).column.levels) == 3


def test_days_are_the_same_groups_in_any_type(read):
    days = DAYS.dropna().repeat(2)
    x = np.arange(8.0)
    for other in days.dt.date, days.dt.strftime("%F"):
        groups = read(x, x, groups=(days, other)).dataset.groups
        assert groups.tolist() == [0, 0, 1, 1, 0, 0, 2, 2] * 2


def test_bins_of_pandas_in_arrow(read):
    bins = pd.DataFrame({"x": pd.cut([1, 7, np.nan, 2, 9], [0, 5, 10])})
    assert read(pa.table(bins), bins).cells == ["(0, 5]", "(5, 10]", None, "(0, 5]", "(5, 10]"] * 2


def test_an_arrow_dictionary_with_a_null_a_repeat_and_two_chunks(read):
    chunks = [
        pa.DictionaryArray.from_arrays([0, 1, 2, None, 3], ["a", None, "b", "a"]),
        pa.DictionaryArray.from_arrays([0, 1], ["c", "a"]),
    ]
    cells = ["a", None, "b", None, "a", "c", "a"]
    assert read(pa.table({"x": pa.chunked_array(chunks)}), {"x": cells}).cells == cells * 2


def test_labels_that_print_alike_are_two_columns(read, rng):
    frame = pd.DataFrame({1: rng.normal(size=9), "1": rng.normal(size=9).round()})
    columns = read(frame, frame.iloc[:, ::-1]).dataset.columns
    assert {c.name: c.values[9:].tolist() for c in columns} == {
        "1": frame[1].tolist(),
        "'1'": frame["1"].tolist(),
    }


@pytest.mark.parametrize("shape", [lambda x: {"x": x}, lambda x: x, lambda x: [[c, 1] for c in x]])
def test_one_huge_cell_takes_no_more_than_its_own_room(shape, read):
    sample = shape(["x" * 10_000, *["a", "b"] * 1000])
    tracemalloc.start()
    levels = read(sample, sample).column.levels
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(levels) == 3
    assert peak < 2001 * 10_000 / 4  # padding each cell would take sixteen times this
