"""The whole command, with a real fit or as a real process."""

import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import knndiv
from knndiv._comparing import DEFAULT_FUNCTIONALS
from knndiv.cli import main
from knndiv.cli.arguments import METHODS

COMMAND = [sys.executable, "-m", "knndiv"]


@pytest.fixture
def run(capsys):
    def output(*arguments):
        assert main(["compare", *arguments]) == 0
        printed, errors = capsys.readouterr()
        assert errors == ""
        return printed

    return output


def test_json_holds_what_the_library_gives(table, save, run):
    table.loc[::7, "weight"] = None
    flags = ["--functional", "kl,renyi_0.5", "--seed", "3", "--jobs", "1", "--json"]
    result = json.loads(run(save(table), "--label", "group", *flags))
    samples = (rows.drop(columns="group") for _, rows in table.groupby("group"))
    truth = knndiv.compare(*samples, functionals=["kl", "renyi_0.5"], rng=3, n_jobs=1)
    assert (result["n0"], result["n1"], result["p_value"]) == (30, 30, truth.p_value)
    assert result["columns"] == ["weight", "unit price", "visits", "colour"]
    assert list(result["estimates"]) == ["kl", "renyi_0.5"]
    assert (result["gaps"]["value"], result["effective_sizes"]) == (truth.gaps.value, [30, 30])
    for name, estimate in truth.estimates.items():
        fields = result["estimates"][name]
        assert list(fields) == ["value", "standard_error", "ci_low", "ci_high"]
        assert fields["value"] == estimate.value
        assert fields["ci_low"] == estimate.confidence_interval()[0]


def test_messy_file_prints_what_the_clean_one_does(table, save, run):
    clean = run(save(table), "--label", "group")
    messy = ("sep=;\r\n" + table.to_csv(index=False, sep=";", decimal=",")).encode("utf-16")
    assert run(save(messy), "--label", "GROUP", "--plot", "plot.pdf") == clean
    assert "The samples differ" in clean
    assert Path("plot.pdf").read_bytes().startswith(b"%PDF")


def test_every_method_of_the_library_has_its_flag():
    assert set(METHODS) == set(DEFAULT_FUNCTIONALS)


def test_plugin_method_has_a_default_that_it_can_give(table, save, run):
    flags = ["--columns", "weight", "unit price", "--method", "plugin", "--json"]
    result = json.loads(run(save(table), "--label", "group", *flags))
    assert list(result["estimates"]) == ["hellinger2"]


@pytest.mark.parametrize(
    ("flags", "shown"),
    [
        (["--help"], "examples:"),
        (["compare", "--help"], "examples:"),
        (["--version"], f"knndiv {knndiv.__version__}"),
    ],
)
def test_help_and_version_load_nothing_heavy(flags, shown):
    command = [sys.executable, "-X", "importtime", "-m", "knndiv", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert shown in done.stdout
    assert "numpy" not in done.stderr


def test_progress_on_a_terminal_and_quiet_end_on_ctrl_c():
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "compare", "-", "--label", "last"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env={"TERM": "xterm"},
        # A test runner in the background would pass on its deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Reading" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
        assert process.stdout.read() == b""
    assert b"Traceback" not in os.read(screen, 65536)
    os.close(screen)


def test_closed_pipe_ends_quietly(table, save):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "compare", save(table), "--label", "group", "--columns", "weight"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
