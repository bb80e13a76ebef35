"""`knndiv information` and `knndiv bayes-error`."""

import json

import pytest

import knndiv
from knndiv.cli import main


def test_information_is_the_librarys_on_a_european_file(table, save, capsys):
    path = save(table.to_csv(index=False, sep=";", decimal=","))
    assert main(["information", path, "--x", "Weight", "--y", "2", "--json", "--jobs", "1"]) == 0
    result = json.loads(capsys.readouterr().out)
    expected = knndiv.mutual_information(table["weight"], table["unit price"], rng=0, n_jobs=1)
    assert result["estimates"]["mutual_information"] == {
        "value": expected.value,
        "standard_error": expected.standard_error,
        "ci_low": 0,
        "ci_high": None,
    }
    assert (result["n"], result["x"], result["y"]) == (60, ["weight"], ["unit price"])
    assert result["columns_left_out"]["colour"] == "not named in --x"


def test_bayes_error_accounts_for_what_it_leaves_out(table, save, capsys):
    table = table.assign(id=range(60), copy=table["colour"], site=list("abcdef") * 10)
    table.loc[3, "colour"] = None
    flags = ["--label", "colour", "--exclude", "weight,group", "--groups", "site", "--jobs", "1"]
    assert main(["bayes-error", save(table), *flags]) == 0
    report = " ".join(capsys.readouterr().out.split())
    assert report.startswith("The Bayes error is 0.000")
    for part in "3 classes", "59 of 60", "site: the groups", "id: an id", "in --columns to use it":
        assert part in report


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("information data.csv --x weight", "required: --y\nSee 'knndiv information --help'"),
        ("information --y weight data.csv", "give one file, before any flags"),
        ("information data.csv --x height --y weight", "--x: data.csv has no column 'height'"),
        ("information data.csv --x 1 2 --y weight", "'weight' is in both --x and --y"),
        ("information data.csv --y weight --groups colour", "run without --groups"),
        ("bayes-error absent.csv --label group", "absent.csv"),
        ("bayes-error data.csv --label weight", "classes in 60 rows"),
        ("bayes-error data.csv --label group --ordered", "unknown flag --ordered"),
    ],
)
def test_refusals(table, save, capsys, command, message):
    save(table)
    assert main(command.split()) == 2
    output, error = capsys.readouterr()
    assert not output
    assert message in error


def test_given_columns_are_neither_x_nor_y(table, save, capsys):
    flags = ["--y", "weight", "--given", "group", "--exclude", "colour", "--json", "--jobs", "1"]
    assert main(["information", save(table), *flags]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["x"], result["given"]) == (["unit price", "visits"], ["group"])
    x, y, z = table[result["x"]], table["weight"], table["group"]
    expected = knndiv.mutual_information(x, y, given=z, rng=0, n_jobs=1)
    assert result["estimates"]["mutual_information"]["standard_error"] == expected.standard_error
    assert main(["information", "data.csv", "--y", "weight", "--given", "weight"]) == 2
    assert "'weight' is in both --y and --given" in capsys.readouterr().err
