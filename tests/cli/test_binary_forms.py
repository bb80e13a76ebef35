"""Workbooks, Parquet files and arrays give the same samples as the CSV."""

import gzip
import pickle
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest


@pytest.mark.parametrize("placement", [{}, {"startrow": 3, "startcol": 2}])
def test_workbook(placement, table, expected, load):
    table.to_excel("book.xlsx", index=False, **placement)
    loaded = load("book.xlsx", "--label", "group")
    assert (loaded.numbers, loaded.warnings) == (expected, "")


def test_workbook_numbers_are_not_ambiguous_and_text_numbers_are_read(table, load):
    cells = pd.DataFrame({"x": [1.234, 5, 7.125, "2,5", 9] * 12, "group": table.group})
    cells.to_excel("book.xlsx", index=False)
    assert load("book.xlsx", "--label", "group")["x"].values[:4].tolist() == [
        1.234,
        5,
        7.125,
        2.5,
    ]


def test_workbook_durations_and_dates(load):
    book = openpyxl.Workbook()
    book.active.append(["wait", "seen", "group"])
    for row in range(20):
        book.active.append([timedelta(hours=5 * row % 31), date(1970, 1, 1 + row % 7), row // 10])
    book.save("book.xlsx")
    loaded = load("book.xlsx", "--label", "group")
    assert loaded["wait"].values.tolist() == [5 * row % 31 * 3600 for row in range(20)]
    assert loaded["seen"].values.tolist() == [row % 7 for row in range(20)]
    assert (loaded["wait"].kind, loaded["seen"].kind) == ("number", "date")


def test_parquet_keeps_declared_categories_long_integers_and_dates_as_labels(table, load):
    table["code"] = pd.Categorical(["10", "20"] * 30)
    table["long"] = pd.array([None, *(2**62 + row % 7 for row in range(59))], "Int64")
    table["group"] = pd.to_datetime(np.repeat(["2024-01-01", "2024-02-01"], 30))
    table.to_parquet("t.parquet")
    loaded = load("t.parquet", "--label", "group")
    assert loaded["code"].levels == ("10", "20")
    assert np.diff(loaded["long"].values[1:8]).tolist() == [1] * 6
    assert loaded.findings.samples[1].name == "group = 2024-02-01"


def test_several_sheets(table, expected, load, refusal):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame().to_excel(book, sheet_name="Blank")
        for name, rows in table.groupby("group"):
            rows.drop(columns="group").to_excel(book, sheet_name=name, index=False)
    both = ("book.xlsx", "book.xlsx")
    assert "Give --sheet one of 'control', 'treated'" in refusal(*both)
    assert load(*both, "--sheet", "control", "--sheet", "Treated").numbers == expected
    assert "'control', 'treated'" in refusal(*both, "--sheet", "other")


def test_parquet_with_typed_columns_and_an_index(table, expected, load):
    typed = table.astype({"colour": "category", "visits": "Int64"}).assign(
        weight=[Decimal(str(x)) for x in table.weight],
        seen=pd.date_range("2024-01-01", periods=60, tz="UTC"),
    )
    typed.set_index(pd.Index(np.arange(60) ** 3, name="patient")).to_parquet("t.parquet")
    loaded = load("t.parquet", "--label", "group")
    assert loaded.numbers == expected
    assert loaded.left_out == {
        "group": "the label",
        "seen": "a date that only stamps the samples",
        "patient": "an index",
    }


def test_parquet_nulls_and_booleans(table, load, by_group):
    table["member"] = pd.array(table.visits > 3, dtype="boolean")
    table.loc[3, "member"] = table.loc[40, "colour"] = table.loc[41, "weight"] = None
    table.to_parquet("t.parquet")
    assert load("t.parquet", "--label", "group").numbers == by_group(table).numbers


def test_arrays(expected, load, save):
    np.save("a.npy", expected[0])
    np.save("b.npy", np.asfortranarray(expected[1], ">f8"))
    zipped = save(gzip.compress(Path("b.npy").read_bytes()), "b.npy.gz")
    assert load("a.npy", zipped).numbers == expected


def test_flat_and_structured_arrays(table, expected, load):
    np.save("flat.npy", table.weight.to_numpy())
    assert load("flat.npy", "flat.npy").numbers[0] == [[x] for x in table.weight]
    text = {"colour": "U12", "group": "S8"}
    np.save("records.npy", table.to_records(index=False, column_dtypes=text))
    assert load("records.npy", "--label", "group").numbers == expected


class LeavesATrace:
    def __reduce__(self):
        return Path.touch, (Path("trace"),)


def test_pickles_are_never_loaded(save, refusal):
    np.save("objects.npy", np.array([LeavesATrace()]), allow_pickle=True)
    for file in "objects.npy", save(pickle.dumps(LeavesATrace()), "plain.npy"):
        assert "never loaded" in refusal(file, file)
    assert not Path("trace").exists()


@pytest.mark.parametrize(
    ("array", "cause"),
    [(np.ones((9, 2, 2)), "shape"), (np.ones(9) * 1j, "complex"), (np.ones((0, 3)), "no rows")],
)
def test_unusable_array(array, cause, refusal):
    np.save("a.npy", array)
    assert cause in refusal("a.npy", "a.npy")


@pytest.mark.parametrize("name", ["t.xlsx", "t.parquet", "t.npy", "t.csv.gz"])
def test_file_cut_short(name, table, save, refusal):
    table.to_excel("t.xlsx")
    table.to_parquet("t.parquet")
    table.to_csv("t.csv.gz")
    np.save("t.npy", table.weight.to_numpy())
    save(Path(name).read_bytes()[:300], name)
    assert "again" in refusal(name, name)


def test_a_sheet_of_notes_is_passed_over_and_formulas_need_values(table, expected, load, refusal):
    with pd.ExcelWriter("book.xlsx") as book:
        pd.DataFrame({"About": ["Our trial"]}).to_excel(book, sheet_name="Read me", index=False)
        table.to_excel(book, sheet_name="Data", index=False)
    assert load("book.xlsx", "--label", "group").numbers == expected
    table.assign(twice=[f"=2*A{row}" for row in range(2, 62)]).to_excel("t.xlsx", index=False)
    assert "column F have never been calculated" in refusal("t.xlsx", "--label", "group")


def test_a_stray_cell_in_the_far_corner_is_refused(refusal):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = 1, 2
    book.save("t.xlsx")
    assert "cells, over the limit" in refusal("t.xlsx", "t.xlsx")
