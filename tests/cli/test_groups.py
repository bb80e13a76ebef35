"""How rows become two samples: by a label, or by file."""

import numpy as np
import pytest


@pytest.fixture
def halves(table):
    return table[:30].drop(columns="group"), table[30:].drop(columns="group")


@pytest.fixture
def by_file(save, load):
    return lambda a, b, *flags: load(save(a, "a.csv"), save(b, "b.csv"), *flags)


@pytest.mark.parametrize(
    "labels",
    [("2", "2.0", "10", "10.00"), ("False", "FALSE", "True", "1"), ("A b", "ab", "É", "e\u0301")],
)
def test_spellings_of_one_label(labels, table, expected, by_group):
    assert by_group(table.assign(group=np.repeat(labels, 15))).numbers == expected


def test_order_of_samples_does_not_depend_on_order_of_rows(table, by_group):
    names = [sample.name for sample in by_group(table[::-1]).findings.samples]
    assert names == ["group = control", "group = treated"]


@pytest.mark.parametrize("classes", [("7.0", "5"), ("7,5",)])
def test_classes_pick_two_labels_in_order(classes, table, by_group):
    loaded = by_group(table.assign(group=np.repeat([5, 6, 7], 20)), "--classes", *classes)
    assert loaded["weight"].values[:20].tolist() == table.weight[40:].tolist()
    assert loaded.findings.source.rows_in_neither == {"another label": list(range(22, 42))}


def test_one_names_the_label_true(table, expected, by_group):
    assert by_group(table.assign(group=table.index < 30), "--classes", "1", "0").numbers == expected


@pytest.mark.parametrize("labels", [("EU", "NA"), ("Europe", "NA"), ("1.1", "1.10"), ("07", "7a")])
def test_labels_stay_as_they_were_typed(labels, table, expected, by_group):
    loaded = by_group(table.assign(group=np.repeat(labels, 30)))
    assert [sample.name for sample in loaded.findings.samples] == [f"group = {x}" for x in labels]
    assert loaded.numbers == expected


@pytest.mark.parametrize("labels", [("null", "EU"), ("AA", "aa")])
def test_labels_that_count_only_when_asked_for(labels, table, expected, save, load, refusal):
    file = save(table.assign(group=np.repeat(labels, 30)))
    assert "--classes" in refusal(file, "--label", "group")
    assert load(file, "--label", "group", "--classes", *labels).numbers == expected


def test_rows_without_a_label_are_counted(table, by_group):
    table.loc[[3, 4], "group"] = ["", "NA"]
    assert by_group(table).findings.source.rows_in_neither == {"no label ('NA')": [5, 6]}


def test_columns_in_another_order_case_and_spacing(halves, expected, by_file):
    a, b = halves
    b = b[b.columns[::-1]].rename(columns={"unit price": "Unit_Price", "weight": " WEIGHT "})
    loaded = by_file(a, b.to_csv(sep=";", decimal=","))
    assert (loaded.numbers, loaded.warnings) == (expected, "")


def test_names_that_differ_only_in_case_stay_apart(halves, expected, by_file):
    a, b = (half.rename(columns={"weight": "t", "visits": "T"}) for half in halves)
    assert by_file(a, b[b.columns[::-1]]).numbers == expected


def test_column_of_one_file_only(halves, expected, by_file):
    a, b = halves
    loaded = by_file(a, b.assign(height=b.weight))
    assert (loaded.numbers, loaded.left_out) == (expected, {"height": "only in b.csv"})
    assert "b.csv has 'height'" in loaded.warnings


def test_weights_in_one_file_only(halves, expected, by_file):
    a, b = halves
    loaded = by_file(a, b.assign(W=[0.5, 2] * 15), "--weights", "w")
    assert (loaded.numbers, loaded.warnings) == (expected, "")
    assert loaded.dataset.weights.tolist() == [1] * 30 + [0.5, 2] * 15
    assert "Only the second sample has weights" in loaded.notes


def test_categories_are_encoded_alike(halves, by_file):
    a, b = halves
    loaded = by_file(a.assign(colour=["red", "blue"] * 15), b.assign(colour=["teal", "RED"] * 15))
    first, second = ([row[3:] for row in sample[:2]] for sample in loaded.numbers)
    assert (first, second) == ([[0, 1, 0], [1, 0, 0]], [[0, 0, 1], [0, 1, 0]])


def test_booleans_match_zeros_and_ones(halves, by_file):
    a, _ = halves
    first, second = by_file(a.assign(ok=a.visits > 3), a.assign(ok=1 * (a.visits > 3))).numbers
    assert first == second


def test_numbers_in_one_file_and_words_in_the_other(halves, by_file):
    with pytest.raises(ValueError, match="'colour' holds numbers in one sample and words"):
        by_file(halves[0], halves[1].assign(colour=[1, 2, 3] * 10))


def test_one_file_without_a_header_is_matched_by_position(halves, expected, by_file):
    loaded = by_file(halves[0].to_csv(), halves[1].to_csv(index=False, header=False))
    assert loaded.numbers == expected
    assert "matched by position" in loaded.notes
    with pytest.raises(ValueError, match="seem to be in another order"):
        by_file(halves[0], halves[1].iloc[:, [0, 3, 2, 1]].to_csv(index=False, header=False))


def test_reading_flag_once_for_each_file(halves, expected, by_file):
    a, b = halves[0].to_csv(index=False, sep="~"), halves[1].to_csv(index=False, sep="^")
    assert by_file(a, b, "--separator", "~", "--separator", "^").numbers == expected
