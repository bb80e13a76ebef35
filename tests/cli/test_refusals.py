"""Bad input exits 2, with a line or two that name the cause."""

import gzip
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from knndiv.cli.reading import limits


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.csv data.csv", "absent.csv: no such file"),
        (". data.csv", "is a directory"),
        ("data.csv", "two files, or one file and --label"),
        ("data.csv data.csv --label group", "two files, or one file and --label"),
        ("- -", "only one of the files"),
        ("data.csv --label grop", "no column 'grop'. Choose from 'weight'"),
        ("data.csv --label 9", "a position from 1 to 5"),
        ("data.csv --label colour", "Pick two of its 3 labels with --classes"),
        ("data.csv --label group --classes control placebo", "no label 'placebo'"),
        ("data.csv --label group --classes control CONTROL", "same label twice"),
        ("data.csv --label group --classes control", "two labels, not 1"),
        ("data.csv data.csv --classes a b", "--classes goes with --label"),
        ("data.csv data.csv --exclude height", "--exclude: data.csv has no column 'height'"),
        ("data.csv data.csv --functional hellinger", "Choose from hellinger2"),
        ("data.csv data.csv --method plugin --functional kl", "--method auto"),
        ("data.csv data.csv --weights weight", "--weights must be finite numbers"),
        ("data.csv data.csv --groups weight,visits", "--groups takes one column"),
        ("data.csv --label group --groups group", "other than the label"),
        ("data.csv data.csv --categories ward", "--categories: data.csv has no column 'ward'"),
        ("data.csv data.csv --ordered --method paper", "--method auto"),
        ("data.csv data.csv --seed -1", "--seed"),
        ("data.csv data.csv --jobs 0", "--jobs"),
        ("data.csv data.csv --header 99", "row 99"),
        ("data.csv data.csv --encoding hex", "--encoding"),
        ("data.csv data.csv --colums a", "unknown flag --colums"),
        ("data.csv data.csv --plot absent/plot.png", "cannot be written"),
        ("data.csv data.csv --plot plot.doc", ".png, .pdf or .svg"),
    ],
)
def test_bad_arguments(arguments, cause, table, save, refusal):
    save(table)
    assert cause in refusal(*arguments.split())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("\ufeff \n,,\n", "it is empty"),
        ("x,group\n", "no rows of data"),
        ("x,group\n" + "1.5,a\n2.5,a\n" * 5, "two groups, not 1"),
        ("x,group\n" + "1.5,a\n" * 9 + "2.5,b\n", "group = b has 1 usable row"),
        ("x,group\n" + "1.5,a\n1.5,b\n" * 5, "no usable column"),
        ("id,group\n" + "".join(f"{i},{i % 2}\n" for i in range(20)), "no usable column"),
        ('{"x": [1, 2]}', "JSON"),
        (bytes(range(256)), "not text"),
        (b"\xd0\xcf\x11\xe0", "old or password-protected Excel"),
    ],
)
def test_bad_file(content, cause, save, refusal):
    assert cause in refusal(save(content), "--label", "group")


def test_names_in_errors_are_not_taken_for_options(save, refusal):
    name = "`groups` {x0} method='auto'"
    file = save(f"{name}\n" + "01/02/2024\n03/04/2024\n" * 5)
    message = refusal(file, file, "--columns", "1", "--separator", "comma")
    assert name in message
    assert "out of --columns" in message


def test_no_common_column(table, save, refusal):
    a, b = save(table[["weight"]], "a.csv"), save(table[["visits"]], "b.csv")
    assert "no column in common: a.csv has 'weight'; b.csv has 'visits'" in refusal(a, b)


def test_no_headers_and_unequal_widths(refusal):
    np.save("a.npy", np.eye(9)[:, :2])
    np.save("b.npy", np.eye(9)[:, :3])
    assert "do not line up" in refusal("a.npy", "b.npy")


def test_plot_never_overwrites_an_input(table, save, refusal):
    os.link(save(table), "link.png")
    assert "one of the inputs" in refusal("data.csv", "--label", "group", "--plot", "link.png")
    assert Path("data.csv").read_text() == table.to_csv(index=False)


def test_missing_extra_names_the_install_command(table, save, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    message = refusal(save(table), "--plot", "plot.png", "--label", "group")
    assert "python -m pip install matplotlib" in message


def test_file_over_the_size_limit(refusal):
    with open("huge.csv", "wb") as sparse:
        sparse.truncate(limits.MAX_BYTES + 1)
    assert "limit of 1 GB" in refusal("huge.csv", "huge.csv")


def test_packed_file_that_expands_past_the_limit(table, save, refusal, monkeypatch):
    table.to_excel("t.xlsx")
    save(gzip.compress(b"1,2\n" * 10_000), "t.gz")
    monkeypatch.setattr(limits, "MAX_BYTES", 15_000)
    for name in "t.gz", "t.xlsx":
        assert os.path.getsize(name) < limits.MAX_BYTES
        assert "more than the limit" in refusal(name, name)


@pytest.mark.parametrize(
    ("line", "lines", "cause"),
    [
        ("1\n", 2_000_002, "2,000,002 rows"),
        ("1," * 100_000 + "1", 1, "100,001 columns"),
        ("x" * 2**25, 1, "line 1 is longer"),
    ],
    ids=["rows", "columns", "line"],
)
def test_text_over_the_shape_limits(line, lines, cause, save, refusal):
    assert cause in refusal(save(line * lines), "--label", "1")


def test_array_over_the_limit_is_refused_by_its_header(refusal):
    with open("a.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (1_000_000, 51)}
        np.lib.format.write_array_header_1_0(file, header)
    assert "51,000,000 cells" in refusal("a.npy", "a.npy")


def test_names_in_errors_cannot_drive_the_terminal(table, save, refusal):
    file = save(table.rename(columns={"weight": "a\x1b[2J\nb"}))
    assert "\x1b" not in refusal(file, "--label", "\x1b[2J\n\nx")


def test_refusal_of_a_method_that_meets_a_gap_names_flags_only(table, save, refusal):
    table.loc[0, "weight"] = None
    flags = ["--label", "group", "--columns", "weight", "--method", "gaussian"]
    message = refusal(save(table), *flags)
    assert "=" not in message
    assert "--complete-rows" in message
