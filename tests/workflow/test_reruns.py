"""What runs again after a change, in a copy of the project that has its committed outputs.

The paths of the copy and of its Python both have a space.
"""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

pytestmark = pytest.mark.pipeline

PROJECT = [
    "Makefile",
    "Snakefile",
    "config.yaml",
    "profiles",
    "workflow",
    "src",
    "results",
    "figures",
]
ALL_BATCHES = 2


@pytest.fixture(scope="module")
def fresh_clone(root, tmp_path_factory, pipeline_class):
    clone = tmp_path_factory.mktemp("a clone")
    uncommitted = shutil.ignore_patterns("__pycache__", "estimates.csv", "*.npz")
    for name in PROJECT:
        if (root / name).is_dir():
            shutil.copytree(root / name, clone / name, ignore=uncommitted)
        else:
            shutil.copy2(root / name, clone)
    shutil.rmtree(clone / "results" / "truths", ignore_errors=True)
    for output in [*clone.glob("results/*.*"), *clone.glob("figures/*.*")]:
        output.touch()
    (clone / ".venv").symlink_to(sys.prefix)
    pipeline = pipeline_class(clone, clone)
    return pipeline, pipeline.planned("figures/paper_figure.png")


def make_figures(pipeline):
    """Its exit status and the lines that it shows."""
    arguments = ["CORES=2", "ARGS=--configfile workflow/smoke.yaml"]
    command = ["make", "--silent", "--old-file=.venv/.installed", "figures", *arguments]
    options = {"cwd": pipeline.project, "env": pipeline.environment(), "text": True}
    done = subprocess.run(command, stdout=subprocess.PIPE, **options)
    return done.returncode, done.stdout.splitlines()


@pytest.fixture(scope="module")
def first_run(fresh_clone):
    pipeline, _ = fresh_clone
    status, shown = make_figures(pipeline)
    assert status == 0, shown
    return shown, (pipeline.project / "logs/snakemake.log").read_text()


@pytest.fixture(scope="module")
def clone(fresh_clone, first_run):
    return fresh_clone[0]


@contextmanager
def changed(path, edit):
    content, times = path.read_bytes(), path.stat()
    path.write_bytes(edit(content))
    try:
        yield
    finally:
        path.write_bytes(content)
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def edited(clone, module):
    return changed(clone.project / module, lambda text: text + b"EDITED = 1\n")


def test_committed_outputs_do_not_stop_a_fresh_clone_from_running(fresh_clone):
    assert fresh_clone[1]["trial"] == ALL_BATCHES
    assert {"summary", "figures"} <= fresh_clone[1].keys()


def test_make_shows_progress_and_the_files_made(first_run):
    shown, log = first_run
    assert {"made results/summary.csv", "made figures/paper_figure.png"} <= set(shown)
    assert "6 of 6 steps (100%) done" in shown
    assert any("too small for k = 9" in line for line in shown)
    assert len(shown) < 50, shown
    assert log.count("rule trial:") == ALL_BATCHES


def test_a_second_call_does_nothing(clone, baseline):
    assert clone.summary() == baseline.summary()
    assert "Nothing to be done" in clone.run()


@pytest.mark.parametrize(
    ("changes", "batches"),
    [
        (["trials=50"], 2),
        (["sample_sizes=[100,200,720]"], 1),
        (["lambdas=[0.1,1,10]"], 0),
        (["rho=1e-6"], 0),
        (["functionals=[hellinger2,total_variation]"], 0),
        (["seed=2"], ALL_BATCHES),
        (["scenarios={paper: {f1: {mu: 0.5}}}"], ALL_BATCHES),
    ],
)
def test_a_changed_setting(clone, changes, batches):
    plan = clone.planned("--config", *changes)
    assert plan.get("trial", 0) == batches
    assert {"summary", "figures"} <= plan.keys()


def test_another_spelling_or_an_unused_scenario_changes_nothing(clone):
    changes = ["lambdas=[1.0,0.1]", "rho=1e-4", "scenarios={beta: {d: 3}, paper: {f1: {mu: 1.0}}}"]
    assert clone.planned("--config", *changes) == {}


@pytest.mark.parametrize(
    ("old", "new", "batches"),
    [(b"SEATS = ", b"SEATS = 2 * ", ALL_BATCHES), (b"# ", b"# Reworded: ", 0)],
)
def test_a_formula_reruns_trials_and_a_comment_does_not(clone, old, new, batches):
    kernel = clone.project / "src" / "knndiv" / "neighbours" / "kernel.py"
    assert old in kernel.read_bytes()
    with changed(kernel, lambda text: text.replace(old, new)):
        assert clone.planned().get("trial", 0) == batches


def test_an_edit_to_the_weights_reruns_no_trial(clone):
    with edited(clone, "src/knndiv/paper/weights.py"):
        assert clone.planned().keys() == {"truths", "summary", "figures", "all", "total"}


def test_an_edit_to_plotting_redraws_the_figures_alone(clone):
    with edited(clone, "workflow/plots/style.py"):
        assert clone.planned().keys() == {"figures", "all", "total"}


def test_a_change_is_seen_without_snakemakes_records(clone, tmp_path):
    records = clone.directory / ".snakemake"
    records.rename(tmp_path / "records")
    try:
        plan = clone.planned("--config", "rho=0")
    finally:
        shutil.rmtree(records)
        (tmp_path / "records").rename(records)
    assert "summary" in plan
    assert "trial" not in plan


def test_a_config_saved_on_windows(clone):
    def as_on_windows(text):
        return b"\xef\xbb\xbf" + text.replace(b"1.0e-4", b"1e-4").replace(b"\n", b"\r\n")

    with (
        changed(clone.project / "config.yaml", as_on_windows),
        changed(clone.project / "workflow" / "smoke.yaml", as_on_windows),
    ):
        assert clone.planned() == {}


def test_a_config_mistake_stops_the_run_in_a_few_lines(clone):
    output = clone.run("--config", "trails=5", succeeds=False)
    assert "trails is not a known key (set to 5). Did you mean trials?" in output
    assert "Traceback" not in output
    assert len([line for line in output.splitlines() if "is extended by" not in line]) <= 4


def test_a_truncated_file_is_named_and_the_cure_works(clone, baseline):
    damaged, intact = clone.trial_files()
    written = clone.trial_files()[intact]
    os.truncate(clone.directory / damaged, 3000)
    status, shown = make_figures(clone)
    output = "\n".join(shown)
    assert status != 0
    assert "Error in rule summary:" in output
    assert "log: logs/summary.log" in output
    assert f"{damaged} is truncated, damaged or not a trial file. Delete that file" in output
    assert "Traceback" not in output
    (clone.directory / damaged).unlink()
    clone.run()
    assert clone.summary() == baseline.summary()
    assert clone.trial_files()[intact] == written
