"""Which columns are used, as what, and what is said about the others."""

import numpy as np
import pandas as pd
import pytest

RNG = np.random.default_rng(1)
DAYS = pd.date_range("2024-01-01", periods=60)
BOOKKEEPING = {
    "Unnamed: 0": (np.arange(60) // 2, "an index"),
    "PatientID": (np.arange(60) // 5 * 1000, "the groups"),
    "order_id": ([f"A{i // 10}" for i in range(60)], "an id"),
    "n": (np.arange(1, 61), "a row number"),
    "shuffled": (RNG.permutation(60), "a row number"),
    "filtered": (np.sort(RNG.choice(100, 60, replace=False)), "a row number"),
    "restarted": (np.tile(np.arange(30), 2), "a row number"),
    "Sample code number": (np.sort(RNG.integers(10**6, 10**7, 60)), "an id"),
    "iso": (DAYS.strftime("%Y-%m-%dT%H:%M:%SZ"), "a date"),
    "day first": (DAYS.strftime("%d/%m/%Y"), "a date"),
    "month": (DAYS.strftime("%b %Y"), "a date"),
    "compact": (DAYS.strftime("%Y%m%d"), "a date"),
    "start date": (45000 + np.arange(60) // 7, "a date"),
    "comment": ([f"seen by Dr {i}, fine" for i in range(60)], "an id"),
    "site": (["Oslo"] * 60, "constant"),
    "blank": ([""] * 60, "empty"),
}


@pytest.mark.parametrize("name", BOOKKEEPING)
def test_column_is_left_out_with_its_reason(name, table, expected, by_group):
    values, reason = BOOKKEEPING[name]
    table.insert(0, name, values)
    loaded = by_group(table)
    assert loaded.numbers == expected
    assert loaded.left_out[name].startswith(reason)


def test_pandas_index_with_repeats(table, expected, by_group):
    assert by_group(table.set_index(table.index // 3).to_csv()).numbers == expected


def test_id_with_no_header_is_a_guess_that_is_announced(table, expected, save, load):
    ids = np.sort(RNG.integers(10**6, 10**7, 60))
    ids[[10, 20, 30]] = ids[[3, 4, 5]]
    table.insert(0, "id", ids)
    loaded = load(save(table.to_csv(index=False, header=False)), "--label", "last")
    assert loaded.numbers == expected
    assert "'column 1' looks like an id" in loaded.warnings


MEASUREMENTS = {
    "income": np.sort(RNG.choice(np.arange(20_000, 90_000), 60, replace=False)),
    "age": np.sort(RNG.integers(18, 80, 60)),
    "UV index": RNG.integers(0, 11, 60),
    "NO": RNG.integers(0, 40, 60),
    "ID": RNG.uniform(1, 2, 60).round(2),
    "paid": RNG.integers(0, 2, 60),
    "time": RNG.integers(200, 900, 60),
}


@pytest.mark.parametrize("name", MEASUREMENTS)
def test_measurement_that_resembles_an_id_is_used(name, table, by_group):
    table.insert(0, name, MEASUREMENTS[name])
    assert by_group(table)[name].values.tolist() == MEASUREMENTS[name].tolist()


def test_column_that_separates_the_samples_is_pointed_out(table, by_group):
    loaded = by_group(table.assign(batch=np.repeat([7, 8], 30)))
    assert "no overlap at all in 'batch'" in loaded.warnings


def test_columns_flag_brings_in_ids_dates_and_text(table, by_group):
    table = table.assign(
        id=range(60), day=DAYS.strftime("%d/%m/%Y"), note=BOOKKEEPING["comment"][0]
    )
    loaded = by_group(table, "--columns", "id,day", "NOTE")
    assert loaded.columns == ["id", "day", "note"]
    assert loaded["day"].values.tolist() == list(range(19723, 19783))
    assert loaded.dataset.columns[2].name == "note (length)"
    assert loaded.left_out["weight"] == "not named in --columns"


def test_dates_that_could_be_either_way_round(table, save, refusal):
    file = save(table.assign(day=[f"0{1 + i % 9}/02/2024" for i in range(60)]))
    assert "day or the month first" in refusal(file, "--label", "group", "--columns", "day")


def test_exclude_by_name_position_and_name_with_a_comma(table, by_group):
    table = table.rename(columns={"visits": "visits, yearly"})
    loaded = by_group(table, "--exclude", "Unit_Price,1", "--exclude", "visits, yearly")
    assert loaded.columns == ["colour"]


def test_duplicate_names_are_both_used(table, expected, by_group):
    loaded = by_group(table.rename(columns={"visits": "weight"}))
    assert (loaded.numbers, loaded.columns[2]) == (expected, "weight (2)")
    assert "more than one column is called 'weight'" in loaded.warnings


def test_scale_with_a_word_is_categories(table, by_group):
    loaded = by_group(table.assign(doors=["2", "4.0", "4", "5+"] * 15))
    assert loaded["doors"].levels == ("2", "4", "5+")
    assert "mixes numbers and words" in loaded.notes


def test_none_is_a_category_among_words(table, by_group):
    loaded = by_group(table.assign(pain=["None", "mild", "-"] * 20))
    assert loaded["pain"].levels == ("-", "mild", "None")


def test_codes_with_underscores_are_not_numbers(table, by_group):
    assert by_group(table.assign(wave=["1_1", "1_2"] * 30))["wave"].levels == ("1_1", "1_2")


@pytest.mark.parametrize("code", [-999, -200, 9999])
def test_a_code_far_from_the_rest_is_pointed_out(code, table, by_group):
    assert f"has {code}" in by_group(table.assign(x=[3, code, 5] * 20)).warnings


def test_long_integers_keep_their_digits(table, by_group):
    long = ["NA", *(str(2**63 + row % 7) for row in range(59))]
    column = by_group(table.assign(x=long))["x"]
    assert [column.offset + int(value) for value in column.values[1:]] == list(map(int, long[1:]))


def test_categories_flag(table, by_group):
    loaded = by_group(table.assign(ward_id=table.visits), "--categories", "3,Ward ID")
    assert loaded["visits"].levels == loaded["ward_id"].levels == tuple("012345678")


def test_repeating_id_becomes_the_groups_unless_a_flag_settles_it(table, by_group):
    table["subject_id"] = table.index // 3
    loaded = by_group(table)
    assert loaded.dataset.groups.tolist() == [*table.index // 3]
    assert "--independent" in loaded.notes
    assert by_group(table, "--independent").dataset.groups is None
    loaded = by_group(table, "--groups", "Subject ID", "--columns", "weight", "--ordered")
    assert (loaded.dataset.groups.tolist(), loaded.dataset.ordered) == ([*table.index // 3], True)
    assert (loaded.columns, loaded.warnings) == (["weight"], "")


def test_durations_as_pandas_writes_them(table, save, load):
    seconds = 100_000 + 7001 * np.arange(60) ** 2
    file = save(pd.DataFrame({"wait": pd.to_timedelta(seconds, "s"), "weight": table.weight}))
    assert list(load(file, file)["wait"].values[:60]) == list(seconds)
