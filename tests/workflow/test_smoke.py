"""The numbers that the real Snakefile gives at small N, and those that are committed."""

import json

import numpy as np
import pytest

from knndiv.experiments.scoring.tables import CELL, read_table

COLUMNS = "scenario quantity estimator n trials truth mean mean_mcse sd bias mse mse_mcse"


def distances_from_reference(summary, reference):
    """Differences of means, in combined Monte Carlo errors."""
    both = summary.merge(read_table(reference / "replication.csv"), on=CELL)
    assert both["truth_x"].to_numpy() == pytest.approx(both["truth_y"], abs=1e-4)
    return (both["mean_x"] - both["mean_y"]).abs() / np.hypot(both.mean_mcse_x, both.mean_mcse_y)


def test_the_smoke_run_agrees_with_an_independent_implementation(baseline, reference):
    summary = read_table(baseline.directory / "results" / "summary.csv")
    assert list(summary.columns) == COLUMNS.split()
    assert len(summary) == 2 * (5 * 3 + 5)
    assert (summary["trials"] == 40).all()
    distances = distances_from_reference(summary, reference)
    assert len(distances) == 16
    assert distances.max() < 4


@pytest.mark.parametrize("run", ["", "readings/small_shift"])
def test_the_committed_summary_agrees_with_it_too(root, reference, run):
    summary = read_table(root / "results" / run / "summary.csv")
    assert (summary["trials"] == 1000).all()
    assert summary["n"].nunique() == 8
    distances = distances_from_reference(summary, reference)
    assert len(distances) == 24
    assert distances.max() < 4


def test_the_run_says_what_made_it_and_where_k_was_cut(baseline):
    results = baseline.directory / "results"
    provenance = json.loads((results / "provenance.json").read_text())
    assert provenance["config"]["trials"] == 40
    assert provenance["packages"]["numpy"] == np.__version__
    assert "N = 100: subsamples of 5, 6, 8 points" in (results / "notes.txt").read_text()


def test_the_default_target_is_the_papers_experiment_alone(pipeline):
    plan = pipeline.planned()
    assert plan.keys() == {"trial", "summary", "figures", "all", "total"}
    assert (plan["trial"], plan["summary"]) == (2, 1)
