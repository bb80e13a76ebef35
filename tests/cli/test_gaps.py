"""Missing and unreadable cells."""

import numpy as np
import pandas as pd
import pytest

COMPLETE = "--complete-rows"


def with_cell(table, rows, column, cell):
    table = table.astype({column: object})
    table.loc[rows, column] = cell
    return table


@pytest.mark.parametrize("cell", ["NA", "?", "", " ", "n/a", "NaN", "NULL", ".", "-", "#DIV/0!"])
def test_rows_with_gaps_stay_unless_complete_rows_are_asked_for(cell, table, expected, by_group):
    patchy = with_cell(table, [0, 40], "weight", cell)
    expected[0][0][0] = expected[1][10][0] = None
    loaded = by_group(patchy)
    assert (loaded.numbers, loaded.warnings) == (expected, "")
    loaded = by_group(patchy, COMPLETE)
    assert (loaded.numbers, loaded.warnings) == (by_group(table.drop([0, 40])).numbers, "")
    assert [sample.left_out for sample in loaded.findings.samples] == [
        {"no value for 'weight'": [2]},
        {"no value for 'weight'": [42]},
    ]


def test_gap_in_a_category(table, by_group):
    assert (
        by_group(with_cell(table, 5, "colour", "?"), COMPLETE).numbers
        == by_group(table.drop(5)).numbers
    )


def test_gap_in_an_unused_column_costs_nothing(table, expected, by_group):
    assert (
        by_group(with_cell(table.assign(site="Oslo"), 5, "site", ""), COMPLETE).numbers == expected
    )


def test_unequal_shares_are_warned_of(table, by_group):
    warnings = by_group(with_cell(table, range(30, 39), "weight", ""), COMPLETE).warnings
    assert (
        "0% of the rows of the first sample and 30% of the second sample. These shares differ"
        in warnings
    )


def test_mostly_empty_column_goes_rather_than_the_rows(table, expected, by_group):
    table = with_cell(table.assign(rare=table.weight * 2), table.index % 5 > 0, "rare", "")
    loaded = by_group(table, COMPLETE)
    assert loaded.numbers == expected
    assert loaded.left_out["rare"].startswith("mostly empty: no value in 80%")
    assert by_group(table, "--columns", "weight", "rare", COMPLETE).findings.samples[0].used == 6


def test_patchy_columns_go_until_most_rows_stay(table, by_group):
    table = with_cell(table, table.index % 5 < 2, "weight", "")
    loaded = by_group(with_cell(table, table.index % 10 > 6, "visits", ""), COMPLETE)
    assert loaded.columns == ["unit price", "visits", "colour"]
    assert loaded.findings.samples[0].used == 21


@pytest.mark.parametrize("column", ["weight", "visits"])
@pytest.mark.parametrize("row", [0, 17])
@pytest.mark.parametrize("cell", ["broken", "10²", "1.2.3"])
def test_stray_cell_is_named_with_its_row(column, row, cell, table, by_group):
    loaded = by_group(with_cell(table, row, column, cell))
    assert loaded.numbers == by_group(with_cell(table, row, column, "")).numbers
    assert f"'{column}' holds numbers, but not in row {row + 2}" in loaded.warnings
    assert cell not in loaded.warnings


def test_one_decimal_comma_among_points_is_a_number(table, by_group):
    assert by_group(with_cell(table, 7, "weight", "1,5"))["weight"].values[7] == 1.5


@pytest.mark.parametrize(
    ("width", "share", "form"),
    [(1, 0.9, "csv"), (1, 0.3, "blank lines"), (2, 0.5, "csv"), (3, 0.3, "csv"), (2, 0.5, "xlsx")],
)
def test_rows_of_nothing_but_gaps_stay(width, share, form, save, load):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(100, width)).round(4)).add_prefix("x")
    table[:-1] = table[:-1].mask(rng.random((99, width)) < share)
    text = table.to_csv(index=False)
    file = save(text.replace('""', "") if form == "blank lines" else text)
    if form == "xlsx":
        table.to_excel(file := "data.xlsx", index=False)
    loaded = load(file, file)
    np.testing.assert_array_equal(np.array(loaded.numbers[0], float), table)
    assert "every value missing" in loaded.notes


def test_double_spacing_makes_no_gaps(table, save, load):
    file = save(table[["weight"]].to_csv(index=False, lineterminator="\n\n"))
    assert load(file, file).numbers[0] == table[["weight"]].to_numpy().tolist()


def test_censored_cells_under_the_header_are_no_heading(table, save, load):
    file = save(with_cell(table, [0, 1], "weight", "<-3")[["weight"]])
    loaded = load(file, file)
    assert (len(loaded.numbers[0]), loaded.warnings) == (60, "")
