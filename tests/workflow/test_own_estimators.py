"""The examples of docs/benchmark.md, run as a reader would run them."""

import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

from knndiv.experiments.running.problems import build_problem
from knndiv.experiments.running.trial import trial_stream
from knndiv.experiments.scoring.tables import read_table

pytestmark = pytest.mark.pipeline

PAPER = {"family": "gaussian", "d": 10, "f0": {"mu": 0, "beta": 0.8}, "f1": {"mu": 1, "beta": 0.9}}


def result(pipeline, name):
    return read_table(pipeline.directory / "results" / name)


def check_the_example(example, baseline):
    summary, papers = result(example, "summary.csv"), result(baseline, "summary.csv")
    is_mine = summary["estimator"].isin(["kde", "naive"])
    is_papers = ~is_mine & ~summary["estimator"].str.endswith("_all")
    assert summary.loc[is_papers, papers.columns].reset_index(drop=True).equals(papers)
    assert (summary.loc[is_mine, "points"] == 2 * summary.loc[is_mine, "n"]).all()
    assert list(summary.loc[is_mine, "trials"]) == [40] * 4
    assert set(summary.dropna(subset="coverage")["estimator"]) == {"kde"}
    assert result(example, "failures.csv").empty

    # The program's answer in one trial, worked out again from the paper's draw.
    x0, x1 = build_problem(PAPER, "held_out").draw(720, trial_stream(1, "paper", 720, 7))
    v0, v1, shift = (x0.var(axis=0), x1.var(axis=0), x0.mean(axis=0) - x1.mean(axis=0))
    overlap = np.sqrt(2 * np.sqrt(v0 * v1) / (v0 + v1)) * np.exp(-(shift**2) / (4 * (v0 + v1)))
    found = result(example, "estimates.csv").query(
        "estimator == 'naive' and n == 720 and trial == 7"
    )
    assert found["estimate"].item() == pytest.approx(1 - overlap.prod(), abs=1e-5)


def test_the_example_and_then_an_edit_that_fails_in_some_trials(example, baseline):
    example.run()
    check_the_example(example, baseline)
    assert set(result(example, "timings.csv")["estimator"]) == {
        "rates",
        "plugin_all",
        "kde",
        "naive",
    }
    assert "\nMy KDE & " in (example.directory / "results/summary.tex").read_text()
    pixels = imread(example.directory / "figures/hellinger_mse.png")[..., :3]
    assert (np.abs(pixels - np.array([0xEE, 0x33, 0x77]) / 255).max(axis=-1) < 0.01).sum() > 100

    before, code = example.trial_files(), example.directory / "mine.py"
    code.write_text(
        code.read_text().replace("    f0, f1 =", "    assert len(x0) % 3\n    f0, f1 =")
    )
    output = example.run("results/summary.csv")
    added = example.trial_files().items() - before.items()
    assert {path.parts[2].split("-")[1] for path, _ in added} == {"kde"}
    failures = result(example, "failures.csv")
    trials = result(example, "summary.csv").query("estimator == 'kde'")["trials"]
    assert 0 < len(failures) == 80 - trials.sum()
    assert f"kde: {len(failures)} of 80 trials failed" in output
    replay = re.search(r"To run it again: python (.*)", output)[1].split()
    options = {"cwd": example.directory, "capture_output": True, "text": True}
    assert "assert len(x0) % 3" in subprocess.run([sys.executable, *replay], **options).stderr


def test_an_estimator_that_always_fails_stops_the_run_before_any_job(example):
    (example.directory / "naive.awk").write_text('END { print "oops" }')
    output = example.run(succeeds=False)
    assert "naive failed on each of 10 draws, the last with N = 720: printed 'oops'" in output
    assert "Traceback" not in output
    assert not example.trial_files()


def test_own_distributions_with_kl_and_unequal_priors(example):
    own = replace(example, configs=(example.directory / "heavy.yaml",))
    output = own.run()
    summary = result(own, "summary.csv").query("quantity == 'kl' and n == 720")
    assert list(summary["estimator"]) == ["raw", "ensemble_0.1", "ensemble_1"]
    assert (summary["bias"].abs() < 4 * summary["mean_mcse"]).all()
    assert 0 < result(own, "truths.csv").set_index("quantity").loc["kl", "error"] < 0.01
    assert "With perfect error rates, this basis would give" in output
    assert (own.directory / "figures/kl_mse.pdf").exists()


def test_a_sweep_to_a_precision_at_the_width_of_a_column(example):
    swept = replace(example, configs=(example.directory / "print.yaml",))
    changes = ["--config", "sample_sizes=[100]", "sweeps={shift: {values: [0.2, 1], trials: 400}}"]
    output = swept.run("sweeps", *changes)
    table = result(swept, "sweeps.csv")
    assert list(table.columns[:4]) == ["sweep", "value", "scenario", "quantity"]
    truths = table.query("quantity == 'hellinger2'").groupby("value")["truth"].first()
    assert truths[0.2] < truths[1] == pytest.approx(0.3796038)
    for _, rows in table.groupby("value"):
        count, is_precise = rows["trials"].max(), (rows["mse_mcse"] <= 0.2 * rows["mse"]).all()
        assert count > 50
        assert is_precise or count == 400
        said = f"was reached with {count} trials" if is_precise else "the cap of 400 trials"
        assert said in output
    assert imread(swept.directory / "figures/sweep_shift.png").shape[1] == 660
    assert "Nothing to be done" in swept.run("sweeps", *changes)


@pytest.mark.cluster
def test_the_example_on_slurm(root, example, baseline):
    example.run(
        *("results/summary.csv", "--profile", root / "workflow" / "profiles" / "slurm"),
        *("--slurm-no-account", "--slurm-init-seconds-before-status-checks=2"),
        "--seconds-between-status-checks=2",
    )
    check_the_example(example, baseline)
    command = ["squeue", "--noheader", "--states=completed", "--format=%m"]
    assert subprocess.check_output(command, text=True).split().count("1501M") == 4
