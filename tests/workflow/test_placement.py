"""The pipeline where people put it: in another workflow, under conda, in an old directory."""

import base64
import json
import re
import shutil
import subprocess
import sys
from importlib import metadata

import numpy as np
import pandas as pd
import pytest
import yaml

from knndiv.experiments.scoring.tables import read_table

pytestmark = pytest.mark.pipeline

HOST = """
rule mine:
    input:
        {wanted!r},

module knndiv:
    snakefile:
        {snakefile!r}
    config:
        config["knndiv"]
    prefix:
        {prefix!r}

use rule * from knndiv as knndiv_*
"""


@pytest.fixture
def host(root, tmp_path):
    """Run another workflow, which has a config of its own and wants one file of ours."""

    def run(*arguments, prefix, wanted):
        smoke = yaml.safe_load((root / "workflow/smoke.yaml").read_text())
        # The batches of the baseline have another size, so the plan must find them on the disk.
        config = {"knndiv": smoke | {"batch_size": 10}, "samples": ["a", "b"]}
        (tmp_path / "config.json").write_text(json.dumps(config))
        text = HOST.format(wanted=wanted, snakefile=str(root / "Snakefile"), prefix=prefix)
        (tmp_path / "Snakefile").write_text(text)
        command = [sys.executable, "-m", "snakemake", "--cores=1", "--configfile=config.json"]
        done = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def test_as_a_module_it_leaves_the_default_target_alone(host):
    plan = host("--dry-run", "--quiet=rules", prefix=None, wanted="results/summary.csv")
    jobs = dict(re.findall(r"(?m)^(\w+) +(\d+)$", plan))
    cheap = dict.fromkeys(["knndiv_truths", "knndiv_summary", "mine"], "1")
    assert jobs == {"knndiv_trial": "8", **cheap, "total": "11"}


def test_as_a_module_with_a_prefix(host, baseline, tmp_path):
    for folder in "results/trials", "results/truths":
        shutil.copytree(baseline.directory / folder, tmp_path / "their part" / folder)
    output = host(prefix="their part", wanted="their part/results/summary.csv")
    assert (tmp_path / "their part/results/summary.csv").read_bytes() == baseline.summary()
    assert "knndiv_trial" not in output
    assert not (tmp_path / "results").exists()


def test_snakemakes_record_of_a_trial_of_the_release_is_still_current(
    root, reference, tmp_path, pipeline_class
):
    text = (reference / "release_81eeae7/trial_record.json").read_text()
    if np.__version__ not in text:
        pytest.skip("another NumPy has other trials")
    trial = re.search(r"results/trials/\S+", text)[0]
    record = tmp_path / ".snakemake/metadata" / base64.urlsafe_b64encode(trial.encode()).decode()
    for path in tmp_path / trial, record:
        path.parent.mkdir(parents=True)
        path.write_text(text)
    pipeline = pipeline_class(root, tmp_path)
    settings = ["results/summary.csv", "--config", "trials=1000", "sample_sizes=[100]"]
    assert pipeline.planned(*settings).keys() == {"truths", "summary", "total"}
    record.write_text(text.replace("| tee {log:q}", ""))
    assert "trial" in pipeline.planned(*settings), "Snakemake did not read the record"


def test_a_folder_of_the_latest_release_reruns_no_trial_and_gives_its_tables(reference, tmp_path):
    folder = shutil.copytree(reference / "release_6946a33/folder", tmp_path / "a folder")
    with np.load(next(folder.glob("results/trials/heavy-rates-*/*/*.npz"))) as archive:
        packages = json.loads(str(archive["header"]))["design"]["packages"]
    if any(metadata.version(name) != version for name, version in packages.items()):
        pytest.skip("other packages have other trials")
    before = read_table(folder / "results/sweeps.csv")
    command = [sys.executable, "-m", "knndiv", "experiment", "results/sweeps.csv", "--cores=2"]
    done = subprocess.run([*command, "--configfile=mine.yaml"], cwd=folder, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert b"rule sweep_results:" in done.stderr
    # The only trials that are run are those of a contender that the release lacked.
    assert set(re.findall(r"wildcards: design=\w+-(\w+)", done.stderr.decode())) == {"plugin_all"}
    after = read_table(folder / "results/sweeps.csv").query("~estimator.str.endswith('_all')")
    pd.testing.assert_frame_equal(after[before.columns].reset_index(drop=True), before)


def test_a_new_study_is_its_own_files_alone(root, tmp_path, pipeline_class):
    project = tmp_path / "project"
    for name in "src", "workflow", "profiles":
        shutil.copytree(root / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "Snakefile", "config.yaml", "Makefile":
        shutil.copy(root / name, project)
    for old in project.glob("workflow/studies/tuning.*"):
        old.with_stem("mine").write_text(old.read_text().replace("tuning", "mine"))
    plan = pipeline_class(project, tmp_path / "run").planned("mine")
    assert {"mine", "mine_results", "summary", "trial"} <= plan.keys()
    recipe = ["make", "--dry-run", "--assume-old=.venv/.installed", "mine"]
    assert "--cores 16 mine" in subprocess.check_output(recipe, cwd=project, text=True)


def test_the_jobs_environment_names_no_file_and_agrees_with_the_lock(root):
    lock = (root / "requirements.lock").read_text().splitlines()
    locked = {line.partition(" ;")[0] for line in lock if "python_full_version >=" not in line}
    python, _, pip = yaml.safe_load((root / "workflow/envs/jobs.yaml").read_text())["dependencies"]
    assert python == "python=3.11"
    assert set(pip["pip"]) <= locked
