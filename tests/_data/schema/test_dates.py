"""Dates as people write and type them."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

DAYS = pd.date_range("2024-01-01", periods=60)


def instants(found):
    return [str(np.datetime64(round(day * 1440), "m")) for day in found.column.values]


@pytest.mark.parametrize(
    ("cell", "instant", "note"),
    [
        ("9999-12-31", "9999-12-31T00:00", None),
        ("01/01/0001", "0001-01-01T00:00", None),
        ("2024-03-04", "2024-03-04T00:00", None),
        ("04/03/2024", "2024-03-04T00:00", None),
        ("20240304", "2024-03-04T00:00", None),
        ("Mon, 4 Mar 2024 3:30 pm", "2024-03-04T15:30", None),
        ("March 4th, 2024 12:05 AM", "2024-03-04T00:05", None),
        ("Mar 2024", "2024-03-01T00:00", None),
        ("2024-03-04 10:00 CET", "2024-03-04T09:00", None),
        ("04/03/2024 22:00:00 EST", "2024-03-05T03:00", None),
        ("2024-03-04T10:00:00+05:30", "2024-03-04T04:30", None),
        ("2024-03-04 10:00 GMT+1", "2024-03-04T09:00", None),
        ("25/03/65", "1965-03-25T00:00", "century"),
        ("4-Mar-24", "2024-03-04T00:00", "century"),
        ("Jan-24", "2024-01-01T00:00", "month_and_year"),
    ],
)
def test_cell_beside_day_first_dates(cell, instant, note, beside):
    cells = [cell, *["25/03/2024"] * 9]
    found = beside(cells, cells, columns="x")
    assert instants(found)[:2] == [instant, "2024-03-25T00:00"]
    assert (note in found.notes if note else not found.notes, found.warnings) == (True, {})


def test_each_sample_has_its_own_order(beside):
    found = beside(DAYS.strftime("%d/%m/%Y"), DAYS.strftime("%m/%d/%y"), columns="x")
    assert found.cells == [*range(19723, 19783)] * 2


def test_full_years_settle_the_century(beside):
    births = pd.date_range("1915-01-25", "1990-01-25", periods=20).floor("D")
    first, second = beside(births, births.strftime("%d.%m.%y")).sides
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["01/02/2024", "03/04/2024"], "day or the month first"),
        (["13/02/2024", "02/13/2024"], "day or the month first"),
        (["2024-01-01 10:00 IST", "2024-01-01 10:00 UTC"], "zone 'IST'"),
    ],
)
def test_ambiguous_dates_are_refused(cells, message, beside):
    with pytest.raises(ValueError, match=message):
        beside(cells * 3, cells * 3)


def test_impossible_date_is_named(beside):
    cells = ["2024-02-30", *DAYS.strftime("%Y-%m-%d")]
    assert "not in row 0" in beside(cells, cells, columns="x").warnings["stray_cells"]


def test_typed_dates_are_compared_unless_they_only_stamp_the_samples(beside, read):
    assert beside(DAYS[:40], DAYS[20:]).names == ["x", "noise"]
    stamped = beside(DAYS[:31], DAYS[30:])
    assert (stamped.names, list(stamped.warnings)) == (["noise"], ["date_stamp"])
    assert read({"x": DAYS[:30]}, {"x": DAYS[30:]}).names == ["x"]


def test_times_of_day_in_one_sample_only_are_dropped(beside):
    found = beside(DAYS.date, DAYS + pd.Timedelta(hours=15))
    assert found.cells == [*range(19723, 19783)] * 2
    assert "whole days in the first sample" in found.notes["rounded"]


def test_times_among_durations_are_durations(beside):
    cells = [dt.time(1, 30), dt.timedelta(hours=25), None] * 2
    assert beside(cells, cells).cells == [5400, 90000, None] * 4


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d"])
def test_written_dates_are_compared_as_typed_ones_are(form, beside):
    first, second = DAYS[:40], DAYS[20:]
    assert beside(first.strftime(form), second.strftime(form)).cells == beside(first, second).cells
    # Even where only one order of day and month would make them stamps.
    assert beside(DAYS[:9].strftime(form), DAYS[31:40].strftime(form)).names == ["noise"]


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%Y"])
def test_the_other_sample_settles_the_order_of_day_and_month(form, beside):
    first, second = beside(DAYS[31:41], DAYS[31:41].strftime(form)).sides
    assert first.tolist() == second.tolist()


def test_dates_of_birth_and_lap_times_are_no_stamps(beside):
    assert beside(DAYS[:30], DAYS[30:], "date of birth").names[0] == "date of birth"
    found = beside(*([f"{m}:{s:02}.50" for s in range(30)] for m in (3, 5)))
    assert found.column.values[[0, 31]] * 86400 == pytest.approx([180.5, 301.5])
