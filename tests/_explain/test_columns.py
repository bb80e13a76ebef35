"""The ranking of columns, and their losses against closed forms and against `compare` itself."""

import numpy as np
import pandas as pd
import pytest

from knndiv._report.findings import Findings

N = 400


def normal_tables():
    rng = np.random.default_rng(0)
    return [pd.DataFrame(rng.normal(size=(N, 4)), columns=list("adef")) for _ in range(2)]


def correlation(x0, x1):
    x1["e"] = 0.8 * x1.d + 0.6 * x1.e
    return "de", 1 - 0.36**0.25 / 0.84**0.5


def parity(x0, x1):
    for table in x0, x1:
        table[list("def")] = np.where(table[list("def")] > 0, "p", "q")
    x1["f"] = np.where(x1.d == x1.e, "p", "q")
    return "def", 1 - np.sqrt(0.5)


def moved_gaps(x0, x1):
    x0["f"], x1["f"] = x0.f.mask(x0.f.index % 2 == 0), x1.f.mask(x1.e > 0)
    return "ef", 1 - np.sqrt(0.5)


@pytest.mark.parametrize("plant", [correlation, parity, moved_gaps])
def test_columns_that_differ_only_together_come_first(plant, compare):
    x0, x1 = normal_tables()
    planted, truth = plant(x0, x1)
    columns = compare(x0, x1).explain().columns
    first, rest = columns[: len(planted)], columns[len(planted) :]
    assert sorted(first.column) == list(planted)
    assert first.loss_measured.all()
    assert (first.alone_low == 0).all()
    assert (rest.importance == 0).all()
    # Half an interval is two standard errors, so this allows three.
    assert (abs(first.loss - truth) < 1.5 * (first.loss - first.loss_low)).all()
    assert (first.loss_low > truth / 3).all()


def test_loss_of_a_broken_total_is_what_compare_loses_without_it(compare):
    rng = np.random.default_rng(0)
    x0, x1 = (
        pd.DataFrame({"quantity": rng.integers(1, 40, N), "price": rng.lognormal(3, 0.7, N)})
        for _ in range(2)
    )
    x0["total"] = x0.quantity * x0.price
    x1["total"] = x1.quantity * x1.price * rng.lognormal(0, 0.1, N)
    whole, without = compare(x0, x1), compare(x0.drop(columns="total"), x1.drop(columns="total"))
    lost = whole.estimates["hellinger2"].value - without.estimates["hellinger2"].value
    total = whole.explain().columns.set_index("column").loc["total"]
    assert lost > 0.7
    assert total.loss_low < lost < total.loss_high
    assert total.loss == pytest.approx(lost, abs=0.02)
    assert "For the same 'quantity' and 'price', 'total' varies more" in " ".join(
        whole.summary().split()
    ).replace("'price' and 'quantity'", "'quantity' and 'price'")


def test_the_only_column_is_the_estimate_itself(compare):
    """Its round values and those beside them fall in the same bins of a histogram."""
    rng = np.random.default_rng(0)
    first, second = rng.choice(np.arange(1, 41) * 1000.0, (2, N))
    comparison = compare(first, second + (rng.random(N) < 0.6) * rng.integers(-150, 150, N))
    (only,) = comparison.explain().columns.itertuples()
    assert only.alone == only.loss == comparison.estimates["hellinger2"].value > 0.2


def test_a_copy_stands_in_for_its_column_and_both_are_named(compare):
    x0, x1 = normal_tables()
    x1["f"] += 1.5
    columns = compare(*(table.assign(g=np.exp(-table.f)) for table in (x0, x1))).explain().columns
    assert sorted(columns.column[:2]) == ["f", "g"]
    assert sorted(columns.copies[:2]) == [("f",), ("g",)]
    assert (columns.loss_low[:2] == 0).all()
    assert (columns.alone_low[:2] > 0.1).all()


def test_a_loss_without_a_refit_is_marked_and_has_no_lower_end(compare):
    x0, x1 = normal_tables()
    correlation(x0, x1)
    comparison = compare(x0, x1)
    columns = comparison.explain().columns
    rough = columns[~columns.loss_measured]
    assert sorted(rough.column) == ["a", "f"]
    assert (rough.loss_low == 0).all()
    assert (rough.loss_high > 0).all()
    assert sorted(role.name for role in Findings.of(comparison, refits=False).leading_roles) == [
        "d",
        "e",
    ]


def test_category_of_many_levels_is_one_row(compare):
    x0, x1 = normal_tables()
    rng = np.random.default_rng(1)
    x0["ward"], x1["ward"] = rng.integers(60, size=N), rng.integers(30, 90, N)
    columns = compare(x0, x1, categories=["ward"]).explain().columns
    assert sorted(columns.column) == [*"adef", "ward"]
    top = columns.iloc[0]
    assert (top.column, top.kind) == ("ward", "category")
    assert top.loss_low > 0.25
    assert abs(top.alone - 0.5) < 1.5 * (top.alone - top.alone_low)


def test_weights_decide_which_column_differs(compare):
    x0, x1 = normal_tables()
    x1["a"] += 0.6
    columns = compare(x0, x1, weights=(None, np.exp(0.6 * (x1.d - x1.a)))).explain().columns
    assert list(columns.column[columns.importance > 0]) == ["d"]


def test_order_of_rows_and_columns_changes_nothing(compare):
    x0, x1 = (table[:200].copy() for table in normal_tables())
    x1["a"] += 1.5
    first = compare(x0, x1).explain()
    second = compare(x0.iloc[::-1, ::-1], x1.sample(frac=1, random_state=0)).explain()
    assert len(first.regions)
    pd.testing.assert_frame_equal(first.columns, second.columns)
    pd.testing.assert_frame_equal(first.regions, second.regions)


def test_the_items_of_a_vector_are_explained_under_its_name(compare):
    rng = np.random.default_rng(0)
    x0, x1 = ({"x": rng.normal(size=N), "e": rng.normal(mean, 1, (N, 8))} for mean in (0, 0.5))
    columns = compare(x0, x1).explain().columns
    assert columns.column.tolist() == ["e", "x"]
    # All eight items together, where any one would show a tenth of it.
    truth = 1 - np.exp(-8 * 0.5**2 / 8)
    assert columns.loss_low[0] < truth < columns.loss_high[0]
    assert columns.alone_low[0] < truth < columns.alone_high[0]


@pytest.mark.parametrize(("shift", "way"), [(-8, "lower"), (8, "higher")])
def test_a_changed_relation_is_told_with_its_way_and_size(shift, way, compare):
    rng = np.random.default_rng(0)
    distance = rng.uniform(200, 2500, (2, N))
    minutes = distance / 8 + rng.normal([[0], [shift]], 5, (2, N))
    x0, x1 = ({"distance": distance[y], "minutes": minutes[y]} for y in (0, 1))
    report = " ".join(compare(x0, x1, names=("January", "July")).summary().split())
    told = f"For the same 'distance', 'minutes' is {way} in 'July' than in 'January', by about "
    assert told in report
    # Three standard errors of a difference in means are 1.1.
    assert float(report.partition(told)[2].split()[0]) == pytest.approx(8, abs=1.1)


def test_columns_of_a_region_come_first_even_if_the_fit_misses_it(compare):
    x0, x1 = np.random.default_rng(0).normal(size=(2, N, 14))
    x1[:, 9] = abs(x1[:, 9]) * np.sign(x1[:, 3] * x1[:, 6])
    assert sorted(compare(x0, x1).explain().columns.column[:3]) == ["3", "6", "9"]
