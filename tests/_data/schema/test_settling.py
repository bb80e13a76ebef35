"""What two samples write differently is settled by evidence, or refused."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

VALUES = np.random.default_rng(3).uniform(2, 80, 60).round(1)
GAPPED = np.where(np.arange(60) % 4 == 0, np.nan, VALUES)


def written(form, values=VALUES):
    return [form.format(value) for value in values]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (written("{} %"), VALUES),
        (written("{}%"), (VALUES / 100).round(3)),
        (written("{} mmHg"), VALUES),
        (written("{}°C"), written("{} °c")),
        (written("£{}"), VALUES),
        (VALUES, [cell.replace(".", ",") for cell in written("{:.3f}")]),
        (np.rint(100 * VALUES), written("{:,.0f}", 100 * VALUES)),
        (GAPPED, np.nan_to_num(GAPPED, nan=9999)),
        (GAPPED, np.nan_to_num(GAPPED, nan=-1)),
        (np.nan_to_num(GAPPED, nan=-99), np.nan_to_num(GAPPED, nan=-9999)),
    ],
)
def test_one_column_written_in_two_ways(first, second, beside):
    found = beside(first, second)
    assert_array_equal(*found.sides)
    assert (found.column.kind, found.warnings) == ("number", {})
    later = found.dataset.schema.encode({"x": second[:5], "noise": np.zeros(5)})[0]
    assert_array_equal(later.values, found.sides[0][:5])


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (written("{} kg"), written("{} lb"), "mixes 'kg' and 'lb'"),
        (written("£{}"), written("{} €"), "mixes '£' and '€'"),
        (written("{}%"), VALUES / 10, "percentages and bare numbers"),
        (written("{:,.0f}", 100 * VALUES),) * 2 + ("decimal mark",),
        ([*VALUES, *written("{}M")[:9]], VALUES, "cannot be taken for gaps"),
        ([*VALUES, *["low"] * 15], [*VALUES, *["high"] * 15], "cannot be taken for gaps"),
    ],
)
def test_what_nothing_settles_is_refused(first, second, cause, beside):
    with pytest.raises(ValueError, match=cause):
        beside(first, second)


def test_a_suffix_on_some_numbers_makes_other_levels(beside):
    stages = ["1", "2", "2b", "3"] * 5
    assert beside(stages, stages).cells == stages * 2


def test_na_among_codes_is_one_unless_its_table_writes_na_for_gaps(read):
    coded = pd.DataFrame({"country": ["NA", "ZA", "BW"] * 20, "x": written("{}")})
    blank = coded.replace({"country": {"NA": None}})
    assert read(coded, blank).cells == [*coded.country, *[None, "ZA", "BW"] * 20]
    coded.loc[5, "x"] = "NA"
    assert read(coded, blank).cells == [None, "ZA", "BW"] * 40


@pytest.mark.parametrize("cells", [[7, 12, 31] * 20, ["yes", "no"] * 30])
def test_an_id_of_a_few_shared_values_is_a_category(cells, beside):
    assert beside(cells, cells[::-1], "branch_id").column.kind == "category"


def test_long_integers_beside_a_common_zero(beside):
    cells = [0] * 40 + [2**61 + step for step in range(10)]
    assert np.diff(beside(cells, cells).column.values[40:50]).tolist() == [1] * 9
