"""--by, --every, --reference and three files. A quick method stands in for the default."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import knndiv
from knndiv.cli import main

QUICK = ["--jobs", "1"]


@pytest.fixture
def orders():
    """Four months of 60 rows in no order, of which the last is larger."""
    rng = np.random.default_rng(0)
    months = rng.permutation(np.repeat([1, 2, 3, 4], 60))
    dates = pd.to_datetime({"year": 2024, "month": months, "day": rng.integers(1, 29, 240)})
    return pd.DataFrame(
        {"date": dates, "size": (rng.normal(size=240) + 3 * (months == 4)).round(3)}
    )


@pytest.fixture
def run(capsys):
    def run(*arguments):
        code = main(["compare", *arguments, *QUICK])
        return code, *capsys.readouterr()

    return run


@pytest.fixture
def table_of(run):
    return lambda *arguments: pd.DataFrame(json.loads(run(*arguments, "--json")[1])["table"])


def test_periods_have_the_digits_of_the_library(orders, save, run):
    flags = "--by", "date", "--every", "month", "--json", "--html", "page.html"
    code, output, _ = run(save(orders), *flags)
    result = json.loads(output, parse_constant=pytest.fail)
    expected = knndiv.compare_many(orders, by="date", every="month", rng=0)
    assert [row["value"] for row in result["table"]] == expected.table["value"].tolist()
    assert (code, result["p_value"], result["change_began"]) == (0, expected.p_value, "2024-04")
    assert "1 of 3 periods differs" in Path("page.html").read_text()


def test_both_gates(orders, save, run):
    months = save(orders), "--by", "date", "--every", "month"
    code, _, message = run(*months, "--fail-above", "0.2")
    assert (code, message.count("\n")) == (1, 1)
    assert "'2024-04': hellinger2 is above 0.2" in message
    alike = orders[orders.date < "2024-04-01"]
    assert run(save(alike), *months[1:], "--fail-unless-below", "0.3")[0] == 0
    too_few = pd.concat([alike, orders[orders.date >= "2024-04-01"][:2]])
    assert run(save(too_few), *months[1:], "--fail-above", "0")[0] == 0
    code, _, message = run(save(too_few), *months[1:], "--fail-unless-below", "0.3")
    assert code == 1
    assert "'2024-04': too few rows" in message


def test_the_first_of_three_files_is_the_reference(orders, save, run, table_of):
    sizes = [orders[orders.date.dt.month == month][["size"]] for month in (1, 2, 3)]
    sizes[1] = sizes[1].rename(columns=str.upper).assign(extra=1.5)
    files = [save(frame, f"{name}.csv") for name, frame in zip("abc", sizes, strict=True)]
    assert table_of(*files)[["sample", "other"]].to_numpy().tolist() == [
        ["b.csv", "a.csv"],
        ["c.csv", "a.csv"],
    ]
    assert set(table_of(*files, "--names", *"xyz", "--reference", "z")["other"]) == {"z"}
    assert "b.csv has 'extra', which another file lacks" in run(*files)[1]


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d/%m/%Y", "%m/%d/%Y", "parquet"])
def test_sample_bounds_each_period(form, orders, save, table_of):
    orders = orders[orders.date < "2024-04-01"]
    orders = orders.drop(index=orders.index[orders.date.dt.month == 2][10:])
    if form == "parquet":
        orders.to_parquet(name := "data.parquet")
    else:
        name = save(orders.assign(date=orders.date.dt.strftime(form)))
    table = table_of(name, "--by", "date", "--every", "month", "--sample", "25")
    assert dict(zip(table["sample"], table["rows"], strict=True)) == {"2024-02": 10, "2024-03": 25}


def test_sample_merges_the_spellings_of_a_label(orders, save, table_of):
    sites = np.resize(["north", "North ", "south", "", "west"], 240)
    frame = pd.DataFrame({"site": sites, "x": np.random.default_rng(0).normal(size=240)})
    table = table_of(save(frame), "--by", "site", "--sample", "20", "--reference", "south")
    assert table["rows"].tolist() == [20, 20]


def test_given_reaches_each_comparison(save, capsys):
    rng = np.random.default_rng(0)
    ages = rng.normal(np.repeat([0, 1], 150))
    frame = pd.DataFrame({"age": ages, "stay": ages + rng.normal(0, 0.3, 300)})
    name = save(frame.assign(site=np.repeat(["a", "b"], 150)))
    results = []
    for flag in "--by", "--label":
        main(["compare", name, flag, "site", "--given", "AGE", "--columns", "stay", "--json"])
        results.append(json.loads(capsys.readouterr().out))
    many, two = results
    assert many["given"] == two["given"]["columns"] == ["age"]
    assert many["p_value"] == two["p_value"] > 0.05
    assert two["given"]["hellinger2"]["ci_low"] > 0


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--every", "month"], "--every goes with --by"),
        (["--by", "date", "--every", "hour"], "invalid choice"),
        (["--by", "nothing"], "--by: data.csv has no column 'nothing'"),
        (["--by", "size", "--every", "day"], "--every needs dates"),
        (["--by", "date", "--label", "size"], "give --by in its place"),
        (["--by", "date", "--plot", "a.png"], "use --html or --json"),
        (["--by", "date", "--every", "month", "--reference", "1999"], "--reference names '1999'"),
        (["--by", "date", "--given", "date"], "--given takes columns other than"),
        (["data.csv", "data.csv"], "Tell them apart with --names"),
        (["data.csv", "--by", "date"], "give one file with --by"),
        (["data.csv", "data.csv", *["--decimal", "point"] * 2], "once for each file"),
    ],
)
def test_refusals(flags, message, orders, save, refusal):
    assert message in refusal(save(orders), *flags)
