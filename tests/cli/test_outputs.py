"""--rows, --html and the gates."""

import csv
import io
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from knndiv.cli import main
from knndiv.cli.arguments import parse_arguments
from knndiv.cli.compare import load_samples
from knndiv.cli.rows_file import format_rows


def rows_file(*arguments):
    split = load_samples(parse_arguments(["compare", *arguments, "--rows", "rows.csv"]))
    ratios = [(side + 1) * 100.0 + np.arange(each.length) for side, each in enumerate(split.tables)]
    return list(csv.DictReader(io.StringIO(format_rows(split, ratios).decode("utf-8-sig"))))


def test_rows_keep_their_cells_and_formulas_become_text(table, save):
    notes = ["=1+1", " @SUM(A1)", "-2+3", "+A1", "-1.50", "007", "a;=b", "größe"]
    table = table.assign(**{"=note": (notes * 8)[:60], "row": "mine"})
    table.loc[[0, 1], "group"] = "treated", "other"
    rows = rows_file(save(table), "--label", "group", "--classes", "control", "treated")
    assert [row["'=note"] for row in rows[:8]] == [
        "'=1+1",
        "' @SUM(A1)",
        "'-2+3",
        "'+A1",
        *notes[4:],
    ]
    added = [(row["row"], row["knndiv_row"], row["sample"], row["log_ratio"]) for row in rows[:3]]
    assert added == [
        ("mine", "2", "1", "200.0"),
        ("mine", "3", "", ""),
        ("mine", "4", "0", "100.0"),
    ]


def test_rows_of_two_files_line_up_by_name(table, save):
    table[30:].iloc[:, ::-1].rename(columns=str.upper).assign(more=5).to_parquet("b.parquet")
    rows = pd.DataFrame(rows_file(save(table[:30]), "b.parquet"))
    assert list(rows) == [*table, "more", "sample", "row", "log_ratio"]
    assert list(rows.weight.astype(float)) == list(table.weight)
    assert list(rows.more) == [""] * 30 + ["5"] * 30
    assert list(rows.log_ratio[29:31]) == ["129.0", "200.0"]


def test_failed_gate_still_gives_the_result_and_the_files(table, save, capsys):
    file = save(table.assign(weight=table.weight + 9 * (table.group == "treated")))
    flags = "--label group --json --functional kl --html p.html --rows r.csv --fail-above 0.1"
    assert main(["compare", file, *flags.split()]) == 1
    printed, errors = capsys.readouterr()
    result = json.loads(printed)
    assert "hellinger2 is above 0.1" in errors
    assert result["column_importance"][0]["column"] == "weight"
    assert result["regions"][0]["rule"].startswith("weight ")
    assert "group = treated" in Path("p.html").read_text("utf-8")
    rows = pd.read_csv("r.csv")
    assert list(rows.log_ratio > 0) == list(rows.group == "treated")


def test_gate_goes_by_the_lower_end(table, save, capsys):
    file = save(table.assign(weight=table.weight + 2 * (table.group == "treated")))
    command = ["compare", file, *QUICK, "--json"]
    main(command)
    estimate = json.loads(capsys.readouterr().out)["estimates"]["hellinger2"]
    low = estimate["ci_low"]
    assert 0 < low < estimate["value"]
    assert [main([*command, "--fail-above", str(limit)]) for limit in (low * 0.999, low)] == [1, 0]


def test_gate_for_sameness_goes_by_the_upper_end(table, save, capsys):
    file = save(table.assign(weight=table.weight + (table.group == "treated")))
    command = ["compare", file, *QUICK, "--json"]
    main(command)
    estimate = json.loads(capsys.readouterr().out)["estimates"]["hellinger2"]
    low, high = estimate["ci_low"], estimate["ci_high"]
    assert 0 < low < high < 0.99
    for limit, code, message in [
        (high * 1.001, 0, ""),
        (high, 1, "is not shown to be below"),
        (low, 1, "is not below"),
    ]:
        assert main([*command, "--fail-unless-below", str(limit)]) == code
        errors = capsys.readouterr().err
        assert message in errors
        assert bool(errors) == bool(code)


def test_too_few_rows_pass_one_gate_and_fail_the_other(table, save, capsys):
    files = save(table[:8], "a.csv"), save(table[8:16], "b.csv")
    command = ["compare", *files, "--columns", "weight", "--functional", "kl"]
    assert main([*command, "--fail-above", "0.05"]) == 0
    assert main([*command, "--fail-above", "0.05", "--fail-unless-below", "0.05"]) == 1
    assert "More rows would narrow" in capsys.readouterr().err


def test_names_reach_the_report_and_its_warnings(table, save, capsys):
    file = save(table.assign(visits=table.visits.where(table.group == "control")))
    flags = "--label group --columns visits --names before after --json"
    assert main(["compare", file, *flags.split()]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [sample["name"] for sample in result["samples"]] == ["before", "after"]
    assert any("any row of 'after'" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--fail-above 5%", "from 0 to 1"),
        ("--fail-above nan", "from 0 to 1"),
        ("--fail-unless-below 2", "from 0 to 1"),
        ("--fail-unless-below 0", "above 0"),
        ("--names one", "a name for each sample"),
        ("--rows data.csv", "one of the inputs"),
        ("--rows r.xlsx", "end the name with .csv"),
        ("--rows r.csv --method paper", "--method auto"),
        ("--html nowhere/p.html", "cannot be written"),
    ],
)
def test_bad_output_is_refused_before_the_fit(flags, message, table, save, refusal):
    assert message in refusal(save(table), "--label", "group", *flags.split())


QUICK = ["--label", "group", "--columns", "weight"]


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_full_disk_is_one_line_and_exit_2(table, save, capsys, monkeypatch):
    Path("p.html").symlink_to("/dev/full")
    assert main(["compare", save(table), *QUICK, "--html", "p.html"]) == 2
    printed, errors = capsys.readouterr()
    assert "The samples" in printed
    assert "--html p.html cannot be written (no space left on device). Make room" in errors
    for arguments in ["compare", "data.csv", *QUICK, "--fail-above", "0"], ["--help"]:
        with open("/dev/full", "w") as full, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", full)
            assert main(arguments) == 2
        (line,) = capsys.readouterr().err.splitlines()
        assert "standard output cannot be written" in line


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-", ">/dev/full 2>&1"])
def test_unbuffered_or_closed_output_exits_2(redirection, table, save):
    command = [sys.executable, "-u", "-m", "knndiv", "compare", save(table), *QUICK]
    done = subprocess.run(f"{shlex.join(command)} {redirection}", shell=True, capture_output=True)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) <= 1


def test_verdict_is_out_before_the_explanation_is_made(table, save, capsys, monkeypatch):
    def answers(_):
        return [("Printed", [capsys.readouterr().out] * 2)]

    monkeypatch.setattr("knndiv._report.sentences.verdict.answers", answers)
    assert main(["compare", save(table), *QUICK]) == 0
    assert capsys.readouterr().out.count("The samples differ") == 2


def test_reader_that_leaves_with_the_verdict_loses_no_file_and_no_gate(table, save):
    command = [sys.executable, "-m", "knndiv", "compare", save(table), *QUICK]
    command += ["--html", "p.html", "--fail-above", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout.readline().startswith(b"The samples differ")
        process.stdout.close()
    assert (process.returncode, Path("p.html").exists()) == (1, True)


def test_missing_file_is_refused_before_numpy_is_loaded():
    code = (
        "import sys, knndiv.cli as c; print(c.main(['compare', 'a', 'b']), 'numpy' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["2", "False"]
    assert "a: no such file" in done.stderr


def test_page_keeps_the_mode_of_the_one_before(table, save):
    Path("p.html").touch(0o600)
    assert main(["compare", save(table), *QUICK, "--html", "p.html"]) == 0
    assert Path("p.html").stat().st_size > 0
    assert Path("p.html").stat().st_mode & 0o777 == 0o600


def test_fault_of_our_own_is_not_taken_for_a_difference(table, save, capsys, monkeypatch):
    monkeypatch.setattr("knndiv.compare", lambda *_, **__: 1 / 0)
    assert main(["compare", save(table), *QUICK]) == 3
    assert "ZeroDivisionError" in capsys.readouterr().err
