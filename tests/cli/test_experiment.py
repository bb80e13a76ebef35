"""`knndiv experiment`. tests/workflow and .ci/check-install run it to the end."""

import subprocess
import sys

import pytest

from knndiv.cli import arguments, main


def experiment(folder, *arguments):
    command = [sys.executable, "-m", "knndiv", "experiment", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


def test_it_takes_snakemakes_flags_and_targets_and_finds_the_shipped_configs(tmp_path):
    done = experiment(tmp_path, "averaging", "--dry-run", "--configfile", "workflow/smoke.yaml")
    assert done.returncode == 0, done.stderr
    assert "results/trials/paper-averaged-" in done.stdout
    assert "/n720/0-40.npz" in done.stdout


def test_a_file_of_the_users_own_comes_first_and_a_mistake_is_the_exit_code(tmp_path):
    (tmp_path / "workflow").mkdir()
    (tmp_path / "workflow/smoke.yaml").write_text("trails: 5")
    done = experiment(tmp_path, "--dry-run", "--configfile=workflow/smoke.yaml")
    assert done.returncode == 2
    assert "Did you mean trials?" in done.stderr


def test_without_snakemake_it_names_the_extra(monkeypatch, capsys):
    monkeypatch.setattr(arguments, "find_spec", lambda package: None)
    assert main(["experiment", "--cores", "2"]) == 2
    assert "needs the 'workflow' extra" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"seed: 1\nfigure:\n\twidth: 3\n", "Line 3 of mine.yaml has a tab"),
        ("seed: 1\r\ntrials:\xa05\r\n".encode("utf-8-sig"), "Line 2 of mine.yaml has a no-break"),
        ("figure:\n\xa0\xa0width: 3\n".encode(), "Line 2 of mine.yaml has a no-break"),
        (b"seed: 1\nks: [1, 3\ntrials: 5\n", "Line 3 of mine.yaml is not YAML"),
        ("seed: 1".encode("utf-16"), "mine.yaml is not in UTF-8"),
    ],
)
def test_a_config_that_cannot_be_read_has_its_line_named(
    tmp_path, monkeypatch, capsys, content, message
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("os.execv", lambda *_: pytest.fail("Snakemake was started."))
    (tmp_path / "mine.yaml").write_bytes(content)
    assert main(["experiment", "--cores", "2", "--configfile", "mine.yaml"]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("text", ['{\n\t"seed": 1\n}', "title: 'N:\xa0100' # a:\xa0b"])
def test_a_tab_in_json_and_a_no_break_space_in_a_text_are_let_through(tmp_path, monkeypatch, text):
    monkeypatch.setattr("os.execv", lambda *_: sys.exit("started"))
    (tmp_path / "mine.yaml").write_text(text, "utf-8")
    with pytest.raises(SystemExit, match="started"):
        main(["experiment", f"--configfile={tmp_path / 'mine.yaml'}"])
