import datetime as dt

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from knndiv._data.tables.containers import as_table
from knndiv._many.reading.labels import label_rows
from knndiv._many.reading.periods import UNITS, period_name, period_numbers
from knndiv._messages import Remarks


def as_labels(values):
    return as_table(values, "by").labels(0)


def labels_of(values, every=None, column="when"):
    labelling = label_rows(as_labels(values), column, every, Remarks())
    return [labelling.labels[code] if code >= 0 else None for code in labelling.codes]


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.dates(dt.date(1000, 1, 1), dt.date(9999, 1, 1)))
def test_periods_are_those_of_the_calendar(day):
    days = np.array([(day - dt.date(1970, 1, 1)).days], float)
    names = [period_name(int(period_numbers(days, unit)[0]), unit) for unit in UNITS]
    quarter = f"{day.year}-Q{(day.month + 2) // 3}"
    assert names == [f"{day}", f"{day:%G-W%V}", f"{day:%Y-%m}", quarter, f"{day.year}"]


EVENINGS = pd.Series(pd.to_datetime(["2024-01-31 23:30", "2024-02-01 00:30", None]))
IN_NEW_YORK = EVENINGS.dt.tz_localize("America/New_York")


@pytest.mark.parametrize(
    "values",
    [
        EVENINGS,
        IN_NEW_YORK,
        IN_NEW_YORK.astype(object),
        EVENINGS.dt.to_period("D"),
        EVENINGS.dt.date,
        EVENINGS.astype("category"),
        pd.Series(["2024-01-31T23:30:00-05:00", "2024-02-01T00:30:00-05:00", None]),
        ["31/01/2024 23:30", "01/02/2024 00:30", ""],
        ["1/31/24 11:30 PM", "2/1/24 12:30 AM", "NA"],
        ["31 Jan 2024", "Feb 1, 2024", None],
        ["Wed Jan 31 23:30:00 2024", "Thu Feb  1 00:30:00 2024 +0100", ""],
        ["Wed Jan 31 23:30:00 -0500 2024", "Thu Feb 01 00:30:00 CET 2024", ""],
        ["[31/Jan/2024:23:30:00 -0500]", "01FEB2024:00:30:00", ""],
        ["2024-01-31-23.30.00.000000", "20240201T003000Z", ""],
        ["31. 1. 2024", "2024年2月1日", ""],
        pl.from_pandas(IN_NEW_YORK),
        [2024013123, 2024020100, np.nan],
        [20240131233000, 20240201003000, np.nan],
        [45322.9, 45323.1, np.nan],
        [20240131, 20240201, np.nan],
        [1706743800, 1706747400, np.nan],
        [1706743800_000, 1706747400_000, np.nan],
    ],
)
def test_a_row_is_in_the_month_of_its_own_clock(values):
    assert labels_of(values, "month", "timestamp") == ["2024-01", "2024-02", None]


def test_periods_without_rows_are_kept():
    labelling = label_rows(as_labels(["2024-04-02", "2023-12-31"]), "day", "quarter", Remarks())
    assert labelling.labels == ["2023-Q4", "2024-Q1", "2024-Q2"]


@pytest.mark.parametrize(
    ("values", "column", "labels", "are_periods"),
    [
        ([10, 9, 10], "month", [9, 10], True),
        ([10, 9, 10], "site", [9, 10], False),
        (["1.2", "1.10", "1.1"], "version", [1.1, 1.2, "1.10"], False),
        (["1.3.10", "1.2.11"], "version", ["1.2.11", "1.3.10"], False),
        (["NA", "Europe"], "region", ["Europe", "NA"], False),
        ([1, 0], "day_of_week", [0, 1], False),
        (["2024-W10", "2024-W9"], "batch", ["2024-W9", "2024-W10"], True),
        (["Feb 2024", "Jan 2024"], "batch", ["2024-01", "2024-02"], True),
        (["2024-03-31", "2024-01-31"], "snapshot", ["2024-01-31", "2024-03-31"], True),
        (["North", "north ", "North", "South"], "site", ["North", "South"], False),
    ],
)
def test_labels_without_every(values, column, labels, are_periods):
    labelling = label_rows(as_labels(values), column, None, Remarks())
    assert (labelling.labels, labelling.are_periods) == (labels, are_periods)
    assert labelling.codes[0] == (values[0] != "North")


@pytest.mark.parametrize(
    ("values", "every", "message"),
    [
        (["01/02/2024", "01/03/2024"], "month", "the day or the month first"),
        (["2024-01-31"] * 9 + ["2024-02-31"], "month", "not in 1 row, such as '2024-02-31'"),
        (["north", "south"], "month", "needs dates"),
        ([3, 4], "month", "needs dates"),
        (["2024-01-01 10:00", "2024-01-01 11:00"], None, "every='month'"),
        (["1900-01-01", "2024-01-01"], "month", "from 1900-01 to 2024-01"),
    ],
)
def test_unclear_periods_are_refused(values, every, message):
    with pytest.raises(ValueError, match=message):
        labels_of(values, every)
