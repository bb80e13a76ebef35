"""`knndiv experiment`. tests/workflow and .ci/check-install run it to the end."""

import subprocess
import sys

from knndiv.cli import extras, main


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
    monkeypatch.setattr(extras, "find_spec", lambda package: None)
    assert main(["experiment", "--cores", "2"]) == 2
    assert "needs the 'workflow' extra" in capsys.readouterr().err
