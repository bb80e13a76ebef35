"""What the manuals of the releases promise, and what those releases stored."""

import json
import math
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import knndiv
from knndiv.cli import main

ROOT = Path(__file__).parents[1]
RELEASE = ROOT / "tests/reference/release_81eeae7"
LATEST = ROOT / "tests/reference/release_6946a33"
EXPECTED = json.loads((LATEST / "expected.json").read_text("utf-8"))
FUNCTIONALS = [
    *("hellinger2", "total_variation", "jensen_shannon", "kl"),
    *("bhattacharyya", "henze_penrose", "bayes_error"),
]
CONFIG = """
seed: 2
sample_sizes: [100]
trials: 3
batch_size: auto
scenario: mine
scenarios:
  mine: { family: beta, d: 2, f0: { a: 2, b: 3 }, f1: { a: 3, b: 2 } }
  other: { family: gaussian, d: 2, f0: { mu: 0, beta: 0.1 }, f1: { mu: 1, beta: 0.2 } }
protocol: split
ks: [1, 3]
fractions: [0.2, 0.5]
plugin_k: 2
lambdas: [1]
rho: 0
bias_constraint: one_sided
judged_plugin: plugin_reversed
extra_estimators: [exact_weights, exact_averaging, auto]
readings: { a: { scenario: other, protocol: held_out, bias_constraint: two_sided }, b: null }
rate: { a: { sample_sizes: [100, 200] } }
averaging: { a: { batch_size: 2 } }
growth: { a: { judged_plugin: plugin } }
accuracy: { a: { families: [checker], contenders: [auto], trials: 1 } }
"""


@pytest.fixture(scope="module")
def samples():
    rng = np.random.default_rng(0)
    return rng.normal(size=(60, 2)), rng.normal(1, size=(60, 2))


def test_compare_and_the_members_of_its_result(samples):
    x0, x1 = samples
    result = knndiv.compare(x0=x0, x1=x1, functionals=None, method="auto", rng=0, n_jobs=1)
    assert isinstance(result, knndiv.Comparison)
    assert list(result.estimates) == FUNCTIONALS
    assert result.p_value < 0.01
    assert result.warnings
    for name, each in result.estimates.items():
        low, high = each.confidence_interval(level=0.9)
        assert each.bounds[0] <= low <= each.value <= high <= each.bounds[1]
        assert (each.functional, len(each.bias_allowance)) == (name, 2)
        assert each.standard_error > 0
        assert all(isinstance(warning, str) for warning in each.warnings + result.warnings)


@pytest.mark.parametrize(
    ("method", "functional"),
    [("plugin", "bhattacharyya"), ("paper", "renyi_0.5"), ("paper", lambda eta: (eta - 0.5) ** 2)],
)
def test_estimate(samples, method, functional):
    rng = np.random.default_rng(0)
    result = knndiv.estimate(*samples, functional, method=method, rng=rng, n_jobs=-1)
    assert isinstance(result, knndiv.Estimate)
    assert result.value > 0


def test_a_result_that_the_release_pickled():
    result = pickle.loads((RELEASE / "comparison.pickle").read_bytes())
    assert list(result.estimates) == FUNCTIONALS
    assert result.p_value == pytest.approx(1 / 900)
    assert result.warnings[0].startswith("With too few rows")
    kl = result.estimates["kl"]
    assert (kl.value, kl.bounds) == (1.1519657891705386, (0, math.inf))
    assert kl.confidence_interval() == pytest.approx((0.136528, 2.465744), abs=1e-6)
    assert "p_value: 0.0011" in repr(result)
    assert pickle.loads(pickle.dumps(result)) == result


def stored(name):
    return pickle.loads((LATEST / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", ["comparison", "comparison_given"])
def test_a_stored_comparison_opens_whole(name):
    result, expected = stored(name), EXPECTED[name]
    assert list(result.estimates) == list(expected["estimates"])
    for key, each in result.estimates.items():
        found = [each.value, each.standard_error, *each.confidence_interval()]
        assert found == pytest.approx(expected["estimates"][key])
    assert [each.sum() for each in result.log_ratios] == pytest.approx(expected["log_ratios"])
    assert (result.p_value, list(result.notes)) == (expected["p_value"], expected["notes"])
    assert result.columns_left_out == expected["columns_left_out"]


@pytest.mark.parametrize("kind", ["periods", "pairs", "candidates"])
def test_stored_comparisons_open_whole(kind):
    result, expected = stored(f"comparisons_{kind}"), EXPECTED[f"comparisons_{kind}"]
    assert (result.p_value, list(result.notes)) == (expected["p_value"], expected["notes"])
    for column in "sample", "status":
        assert list(map(str, result.table[column])) == expected[column]
    np.testing.assert_equal(result.table["value"].tolist(), expected["value"])
    for report in result.summary(), result.to_html():
        assert all(sample in report for sample in expected["sample"])


@pytest.mark.parametrize("name", EXPECTED["log_ratios"])
def test_a_stored_ratio_scores_every_kind_of_column(name):
    rows = pd.DataFrame(EXPECTED["new_rows"])
    rows["wait"] = pd.to_timedelta(rows["wait"], "s")
    for column in "born", "stamp", "closed":
        rows[column] = pd.to_datetime(rows[column])
    found, expected = stored(name).log_ratio(rows), np.array(EXPECTED["log_ratios"][name])
    # It may have been fitted again, by other learners. A misread column would spoil the agreement.
    assert np.sqrt(np.mean((found - expected) ** 2)) < expected.std() / 3


def test_a_stored_ensemble_gives_its_estimates():
    ensemble = stored("ensemble")
    result = ensemble.estimate()
    found = [result.value, result.standard_error, ensemble.estimate("kl").value]
    assert found == pytest.approx(EXPECTED["ensemble"])


def test_the_flags_and_the_json_keys(samples, tmp_path, monkeypatch, capsys):
    def run(line):
        assert main(["compare", *line.split()]) == 0
        return json.loads(capsys.readouterr().out)

    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(np.vstack(samples), columns=["a", "größe"]).assign(c=1, spare=0.5)
    table["group"] = ["p"] * 60 + ["q"] * 58 + ["r"] * 2
    table.to_csv("t.csv", sep=";", decimal=",", encoding="cp1250", index=False)
    table.to_excel("t.xlsx", sheet_name="data", index=False)
    common = "--label group --classes q p --method plugin --functional hellinger2 --json"
    reading = "--header 1 --separator semicolon --decimal comma --encoding cp1250"
    result = run(f"t.csv {common} {reading} --exclude spare --seed 1 --jobs 1 --plot plot.svg")

    assert (result["n0"], result["n1"], result["columns"]) == (58, 60, ["a", "größe"])
    assert {"value", "standard_error", "ci_low", "ci_high"} <= {*result["estimates"]["hellinger2"]}
    assert result["p_value"] < 0.01
    assert all(isinstance(each, str) for each in result["warnings"] + result["notes"])
    assert {"column", "kind", "hellinger2", "p_value"} <= result["column_differences"][0].keys()
    assert "c" in result["columns_left_out"]
    assert {"name", "rows_read", "rows_left_out"} <= result["samples"][1].keys()
    assert list(result["rows_in_neither_sample"].values()) == [[120, 121]]
    assert Path("plot.svg").stat().st_size
    assert run(f"t.xlsx {common} --sheet data --columns a")["columns"] == ["a"]
    assert main(["compare", "missing.csv", "t.csv"]) == 2


@pytest.mark.parametrize(("flag", "shown"), [("--version", knndiv.__version__), ("-h", "compare")])
def test_the_command_as_a_module(flag, shown):
    assert shown in subprocess.check_output([sys.executable, "-m", "knndiv", flag], text=True)


def test_the_config_keys(planner):
    plan = planner(CONFIG)
    for study in "readings", "rate", "averaging", "growth", "accuracy":
        assert plan.run(f"{study}/a/").settings["seed"] == 2
    assert [design.kind for design in plan.run("").designs] == ["rates", "averaged", "auto"]


def test_the_targets_of_make_and_snakemake(tmp_path):
    studies = [
        *("claims", "rate", "averaging", "dimension", "rivals", "tuning", "sweeps", "accuracy"),
        *("information", "real_rows", "new_rows", "power", "calibration", "explanation"),
        *("guards", "given", "many"),
    ]
    targets = [*studies, "figures", "report", "docs", "test", "test-cluster", "lint", "benchmark"]
    variables = ["CORES=3", "ARGS=--marker", "REPORTED=these", "PYTHON=python3"]
    command = ["make", "--dry-run", *targets, "lock", *variables]
    recipes = subprocess.check_output(command, cwd=ROOT, text=True)
    assert "Nothing to be done" not in recipes
    for target in "", "these", *studies:
        assert re.search(rf"snakemake --cores 3 {target} ?--marker", recipes), target

    command = [sys.executable, "-m", "snakemake", "--list-rules", "--directory", tmp_path]
    rules = re.findall(r"(?m)^\w+", subprocess.check_output(command, cwd=ROOT, text=True))
    assert {"all", "figures", "trial", "summary", *studies} <= set(rules)
