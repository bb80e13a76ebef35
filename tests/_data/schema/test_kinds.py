"""What a column is taken for, and which columns are left out."""

import numpy as np
import pandas as pd
import pytest

from knndiv._data.tables.identifiers import SERIAL_LABEL

VALUES = list(np.linspace(1.1, 7.7, 30))


@pytest.mark.parametrize("numbers", [2, 100])
def test_words_and_a_number_are_three_categories(numbers, beside):
    cells = ["a", "b"] * 2 + [123] * numbers
    assert beside(cells, cells).column.levels == ("123", "a", "b")


def test_declared_levels_meet_numbers_but_not_each_other(beside):
    assert beside(pd.Categorical(["010", "20"] * 3), [10, 20] * 3).column.levels == ("010", "20")
    codes = pd.Categorical(["1.1", "1.10"] * 3)
    assert beside(codes, codes).column.levels == ("1.1", "1.10")
    # Only the first sample shows that the spelling matters.
    first, second = (pd.Categorical([x, "1.10", "2"] * 2) for x in ("1.1", "2"))
    assert beside(first, second).cells == [*first, *second]


def test_rare_levels_that_the_samples_do_not_share_are_no_surprise(beside):
    rare = beside(pd.Categorical(list("abcdef")), pd.Categorical(list("ghijkl")))
    common = beside(list("ab" * 3), list("cd" * 3))
    assert ["no_overlap" in each.warnings for each in (rare, common)] == [False, True]


def test_categories_by_name_and_by_position(beside, read):
    wards = np.arange(0, 60, 2), np.arange(1, 60, 2)
    for found in (
        beside(*wards, name="ward_id", categories="ward_id"),
        read(*wards, categories=[0]),
    ):
        assert (found.column.kind, found.cells) == ("category", list(map(str, np.ravel(wards))))


def test_thousands_of_levels_are_all_kept(beside, rng):
    first, second = ("x" + rng.integers(3000, size=1000).astype(str).astype(object) for _ in "ab")
    assert beside(first, second).cells == [*first, *second]


def test_numbered_text_that_never_repeats_is_left_out_even_if_both_samples_have_it(beside):
    texts = [f"seen by Dr {i}" for i in range(40)]
    found = beside(texts, texts)
    assert found.dataset.columns_left_out == {"x": SERIAL_LABEL}
    assert "'x' (an id, by its values)" in found.notes["columns_left_out"]


def test_plain_array_loses_no_column(read):
    array = np.column_stack([np.arange(40), np.ones(40), 20240101 + np.arange(40) % 28])
    found = read(array[:20], array[20:])
    assert (found.names, found.warnings) == (["0", "1", "2"], {})


@pytest.mark.parametrize(
    ("frame", "used", "warned"),
    [
        ({"id": range(20)}, ["id"], True),
        ({"id": range(20), "x": range(0, 40, 2)}, ["x"], True),
        ({"x": [1] * 20, "y": [2] * 20}, ["x", "y"], False),
    ],
)
def test_a_guess_never_takes_the_last_columns(frame, used, warned, read):
    found = read(frame, frame)
    assert (found.names, "last_column" in found.warnings) == (used, warned)


def test_columns_picks_just_those_and_the_others_need_not_match(read):
    found = read({"id": range(20), "a": [1] * 20}, {"b": [1] * 20, "id": range(20)}, columns=["id"])
    assert (found.names, found.warnings) == (["id"], {})


@pytest.mark.parametrize("gap", [np.nan, None, "", "-", "not measured"])
def test_column_that_is_empty_in_one_sample_stays_and_is_named(gap, beside):
    found = beside(VALUES, [gap] * 30)
    assert found.cells == VALUES + [None] * 30
    assert "'x': no value in any row of the second sample" in found.warnings["empty_column"]


def test_column_whose_only_variation_is_its_gaps_stays(beside):
    assert beside([1, 1, None] * 2, [1] * 6).cells == [1, 1, None] * 2 + [1] * 6


def test_infinities_are_values(beside):
    found = beside([*VALUES, np.inf], [*VALUES, "-inf"])
    assert (found.cells[30], found.cells[61], found.warnings) == (np.inf, -np.inf, {})


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
def test_censored_cells_lie_just_beyond_their_limits(scale, beside):
    low, high = 0.5 * scale, 9 * scale
    words = ["< LOD", f"<{low}", f"≤ {low}", low, high, f">{high}"]
    cells = [*words, *(scale * np.array(VALUES))]
    found = beside(cells, cells)
    values = found.column.values
    scaled = ((values - np.median(values)) / values.std()).astype(np.float32)
    steps = np.diff(scaled[:6])
    assert steps[1] == 0
    assert 1e-4 < steps[[0, 2, 4]].min() <= steps[[0, 2, 4]].max() < 0.01
    assert (found.column.censored[values[5]], found.warnings) == (words[5], {})


def test_mostly_censored_column_is_still_numbers(beside):
    cells = ["<0,5"] * 50 + ["0,7", "1,2"]
    assert beside(cells, cells).cells[49:52] == pytest.approx([0.5, 0.7, 1.2], abs=0.001)


@pytest.mark.parametrize("other", [-np.inf, 2])
def test_both_samples_are_censored_at_the_higher_limit(other, beside):
    samples = ([f"<{limit}" if x < limit else x for x in VALUES] for limit in (3, other))
    first, second = beside(*samples).sides
    assert first.tolist() == second.tolist()
    assert first[first >= 3].tolist() == [x for x in VALUES if x >= 3]


def test_stray_words_are_gaps_and_named_by_their_index(read):
    frame = pd.DataFrame({"x": ["broken", *VALUES]}, index=range(100, 131))
    found = read(frame, frame[1:])
    assert found.cells == [None, *VALUES, *VALUES]
    assert "x0: 'x' holds numbers, but not in row 100" in found.warnings["stray_cells"]


def test_booleans_beside_other_numbers_are_numbers(beside):
    assert beside([True, False] * 3, VALUES).cells == [1, 0] * 3 + VALUES


@pytest.mark.parametrize(
    ("name", "first", "second", "is_grouped"),
    [
        ("subject_id", np.arange(60) // 3, 20 + np.arange(60) // 3, True),
        ("store_id", np.arange(60) // 3, np.arange(60) // 3, False),
        ("patient", np.arange(60) // 3, 20 + np.arange(60) // 3, True),
        ("Patient name", ["Ann", "Bo"] * 30, ["Cy", "Di"] * 30, True),
        ("id", [0, 1, *range(58)], range(60), False),
        ("site_id", [1] * 60, [2] * 60, False),
        ("patient age", np.arange(60) // 3, 20 + np.arange(60) // 3, False),
        ("hospital", ["A", "B"] * 30, ["A", "B"] * 30, False),
        ("Unnamed: 0", np.arange(60) // 3, np.arange(60) // 3, False),
    ],
)
def test_an_id_that_repeats_may_be_the_groups(name, first, second, is_grouped, beside):
    dataset = beside(first, second, name).dataset
    assert (dataset.groups is not None or dataset.possible_groups is not None) == is_grouped
    assert beside(first, second, name, independent=True).dataset.groups is None
