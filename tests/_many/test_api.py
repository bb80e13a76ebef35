"""`compare_many` from end to end. Tests of how samples are found use a quick method."""

import pickle

import joblib
import numpy as np
import pandas as pd
import pytest

import knndiv

QUICK = {"method": "gaussian", "rng": 0, "n_jobs": 1}


def months(count, rows=30, changed_from=99):
    rng, frames = np.random.default_rng(0), []
    for month in range(1, count + 1):
        frame = pd.DataFrame({"day": f"2024-{month:02}-15", "size": rng.normal(size=rows)})
        frame["ward"] = rng.choice(["a", "b", f"new in {month}"], rows, p=[0.5, 0.48, 0.02])
        frames.append(frame.assign(size=frame["size"] + 2 * (month >= changed_from)))
    return pd.concat(frames, ignore_index=True)


def quickly(table, **options):
    defaults = {"by": "day", "every": "month", "columns": ["size"]}
    return knndiv.compare_many(table, **(QUICK | defaults | options))


@pytest.fixture(scope="module")
def year():
    table = months(4, changed_from=3)
    return table, knndiv.compare_many(table, by="day", every="month", rng=0, n_jobs=1)


def test_periods_are_compared_with_the_first(year):
    _, result = year
    table = result.table
    assert list(table.columns[:8]) == [
        *("sample", "other", "value", "ci_low", "ci_high"),
        *("p_value", "adjusted_p_value", "columns"),
    ]
    assert list(table["sample"]) == ["2024-02", "2024-03", "2024-04"]
    assert set(table["other"]) == {"2024-01"}
    assert list(table["status"]) == ["no clear difference", "differs", "differs"]
    assert list(table["columns"]) == [(), ("size",), ("size",)]
    assert result.p_value == pytest.approx(3 * table["p_value"].min())
    assert result.change_began == "2024-03"


def test_a_row_has_the_digits_of_compare_and_can_be_fitted_again(year):
    table, result = year
    first, third = (table[table.day == day].iloc[:, 1:] for day in ("2024-01-15", "2024-03-15"))
    alone = knndiv.compare(first, third, rng=0, n_jobs=1)
    assert result.table["value"][1] == alone.estimates["hellinger2"].value
    assert result.comparison("2024-03").estimates == alone.estimates


def test_a_new_period_leaves_the_earlier_ones_as_they_were(year):
    table, result = year
    earlier = knndiv.compare_many(table[:90], by="day", every="month", rng=0, n_jobs=1).table
    kept = ["sample", "value", "ci_low", "ci_high", "p_value", "columns"]
    assert earlier[kept].equals(result.table[kept][:2])


def test_difference_is_narrower_than_the_two_intervals(year):
    _, result = year
    rows = result.table.set_index("sample").loc[["2024-03", "2024-04"]]
    difference = result.difference("2024-03", "2024-04")
    low, high = difference.confidence_interval()
    assert difference.value == rows["value"].iloc[0] - rows["value"].iloc[1]
    assert low < 0 < high < low + 0.8 * (rows["ci_high"] - rows["ci_low"]).sum()
    for names, message in (("2024-01", "2024-03"), "in the reference"), (("x", "y"), "no sample"):
        with pytest.raises(ValueError, match=message):
            result.difference(*names)


def test_a_pickle_has_the_results_and_no_data(year):
    _, result = year
    stored = pickle.dumps(result)
    assert b"new in" not in stored
    copy = pickle.loads(stored)
    assert copy.table.equals(result.table)
    assert copy.difference("2024-02", "2024-03") == result.difference("2024-02", "2024-03")
    with pytest.raises(ValueError, match="does not keep the data"):
        copy.comparison("2024-02")


def test_a_dask_cluster_gives_the_same_digits(year):
    distributed = pytest.importorskip("distributed")
    table, result = year
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_port": 0}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        spread = knndiv.compare_many(table, by="day", every="month", rng=0)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(executed.values()) >= len(spread.table)
    assert spread.table.equals(result.table)


def test_a_reference_of_several_periods_never_holds_the_period_compared():
    table = months(5)
    result = quickly(table, reference="2024-01..2024-03")
    one, two, three = result.reference
    assert list(result.table["other"][:4]) == [
        *((two, three), (one, three), (one, two)),
        (one, two, three),
    ]
    assert result.ordinary_variation == result.table["value"][:3].max()
    rest = pd.concat([table["size"][:30], table["size"][60:90]])
    expected = knndiv.estimate(rest, table["size"][30:60], **QUICK)
    assert result.table["value"][1] == pytest.approx(expected.value)


@pytest.mark.parametrize("reference", ["2024-02", pd.Timestamp("2024-02-20"), pd.Period("2024-02")])
def test_a_period_may_be_named_in_several_ways(reference):
    assert quickly(months(3), reference=reference).reference == ("2024-02",)


def test_small_and_empty_periods_are_marked_and_stop_nothing():
    table = months(6).drop(index=[*range(27), *range(90, 120)])
    table.loc[table.day == "2024-05-15", "size"] = np.nan
    result = quickly(table, complete_rows=True)
    assert list(result.table["status"]) == [
        *("too few rows", "no clear difference", "no rows"),
        *("too few rows", "no clear difference"),
    ]
    assert result.reference == ("2024-02",)
    assert result.p_value == min(2 * result.table["p_value"].min(), 1)


def test_a_comparison_that_is_refused_stops_no_other():
    table = months(3).assign(patient=[*range(60), *[99] * 30])
    result = quickly(table, groups="patient", method="auto")
    assert list(result.table["status"]) == ["no clear difference", "not compared"]
    assert "one group" in result.table["warnings"][1][0]


def test_without_a_reference_all_pairs_are_compared():
    rng = np.random.default_rng(0)
    sites = {name: rng.normal(shift, size=(60, 2)) for name, shift in {7: 0, 8: 2, 9: 0}.items()}
    result = knndiv.compare_many(sites | {10: np.ones((2, 2))}, **QUICK)
    assert list(result.table["sample"]) == [8, 9, 9, 10]
    assert sorted(map(sorted, result.alike)) == [[7, 9], [8]]
    whole = np.column_stack([np.repeat([7, 8, 9], 60), np.vstack(list(sites.values()))])
    for by, table in (0, whole), (whole[:, 0], whole[:, 1:]):
        values = knndiv.compare_many(table, by=by, **QUICK).table["value"]
        assert list(values) == list(result.table["value"][:3])
    with pytest.raises(ValueError, match="too few rows"):
        result.comparison(7, 10)


def test_a_candidate_that_copies_does_not_win():
    real, fair = np.random.default_rng(0).normal(size=(2, 100, 4))
    samples = {"real": real, "copy": real + 0.01 * fair, "fair": fair + 0.3, "poor": fair + 1.5}
    ranking = knndiv.compare_many(samples, reference="real", **QUICK).ranking
    assert list(ranking["sample"]) == ["fair", "poor", "copy"]
    assert list(ranking["near_copies"]) == [0, 0, 1]
    assert ranking["rank"].isna().tolist() == [False, False, True]


def test_arrays_of_weights_follow_their_rows():
    table = months(2).sample(frac=1, random_state=0)
    weights = np.where(table["size"] > 1, 0, 1)
    expected = [np.sum(weights[table.day == "2024-02-15"])]
    assert list(quickly(table, weights=weights, method="auto").table["rows"]) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": None, "every": None}, "say with by="),
        ({"by": None}, "goes with by="),
        ({"by": "nothing"}, "there is no column 'nothing'"),
        ({"every": "fortnight"}, "every must be one of"),
        ({"every": "year"}, "takes two samples"),
        ({"reference": "2023-12"}, "from '2024-01' to '2024-03'"),
        ({"reference": []}, "names no sample"),
        ({"groups": "day"}, "both by= and groups="),
        ({"by": np.arange(90) // 2 + 1, "every": None}, "takes two samples"),
        ({"ordered": True}, "takes no groups, order"),
    ],
)
def test_bad_input_is_refused_with_its_cure(options, message):
    with pytest.raises(ValueError, match=message):
        quickly(months(3), **options)


@pytest.mark.parametrize(("sites", "message"), [(33, "528 comparisons"), (502, "502 samples")])
def test_too_many_comparisons_are_refused_before_any_cell_is_read(sites, message):
    unreadable = np.full(5 * sites, 1j)
    with pytest.raises(ValueError, match=message):
        knndiv.compare_many({"site": np.arange(5 * sites) // 5, "x": unreadable}, by="site")


def test_a_third_sample_has_no_say_in_how_a_pair_is_read():
    rng = np.random.default_rng(4)
    pair = {
        name: {"x": rng.normal(mean, 0.02, 150).round(3)} for name, mean in (("a", 1), ("b", 1.03))
    }
    others = {"c": {"x": rng.normal(1, 0.3, 150).round(1)}, "d": {"x": ["low", "high"] * 75}}
    alone, among = (
        knndiv.compare_many(samples, reference="a", rng=0, n_jobs=1).table
        for samples in (pair, pair | others)
    )
    assert among.value[0] == alone.value[0] > 0.1
    assert among.status[2] == "not compared"
