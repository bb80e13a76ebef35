"""Every further study at smoke size, then the report that is made of them."""

import json
import os
import re
import shutil
import subprocess
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from knndiv.experiments.scoring.tables import read_table

pytestmark = pytest.mark.pipeline

TARGETS = ["all", "claims", "rate", "averaging", "dimension", "rivals", "tuning"]
TARGETS += ["leave_one_out", "leave_one_out_choice"]
RIVALS = ["bernstein", "mst", "ensemble_plugin", "gaussian", "kde_plugin"]
FIGURES = {
    *("paper_figure", "r1_estimates", "r1_mse", "hellinger_estimates", "hellinger_mse"),
    *("claims", "readings", "rate", "error_split", "averaging"),
    *("dimension_slopes", "dimension_gain", "wrong_d", "rivals", "tuning"),
    *("small_shift", "dimension_bias", "leave_one_out"),
}


def committed_outputs(root):
    return {
        path: path.read_bytes() for path in [*root.glob("figures/*"), *root.glob("results/*.*")]
    }


@pytest.fixture(scope="module")
def studies(root, tmp_path_factory, pipeline_class, baseline):
    directory = tmp_path_factory.mktemp("studies")
    shutil.copytree(baseline.directory / "results", directory / "results")
    before = committed_outputs(root)
    pipeline = pipeline_class(root, directory)
    pipeline.run(*TARGETS)
    assert committed_outputs(root) == before
    return pipeline


def result(studies, name):
    return read_table(studies.directory / "results" / name)


def test_every_figure_is_drawn(studies):
    figures = studies.directory / "figures"
    for suffix in ("png", "pdf"):
        assert {path.stem for path in figures.glob(f"*.{suffix}")} == FIGURES
    for path in figures.glob("*.png"):
        pixels = imread(path)
        assert (np.ptp(pixels[..., :3], axis=-1) > 0.2).mean() > 1e-3, f"{path} has no colour"


def test_every_claim_is_judged_under_every_reading(studies):
    claims = result(studies, "claims.csv").set_index(["claim", "reading"])
    assert claims.index.levshape == (9, 7)
    assert len(set(claims.index)) == len(claims) == 63
    assert set(claims["verdict"]) <= {"holds", "fails", "inconclusive"}
    assert claims.loc[(7, "ours"), "verdict"] != "fails"


def test_readings_that_change_only_weights_reuse_the_trials(studies):
    # Studies that ask at once for different numbers of trials each get a file in one folder.
    folders = {path.parent for path in studies.trial_files()}
    kinds = sorted(folder.parent.name.rpartition("-")[0] for folder in folders)
    # Two sizes of: beta; the averaged trials; the paper's, and its `split`; small_shift.
    expected = ["beta-rates", "paper-averaged", "paper-rates", "paper-rates", "small_shift-rates"]
    expected += ["gaussian_6-rates", "embedded-rates", "paper-whitened", "bounded_2-rates"]
    expected += ["paper-plugin_all", "choice_correlated-rates"]
    expected += 2 * ["paper-leave_one_out", "choice_correlated-leave_one_out"]
    expected += [f"paper-{rival}" for rival in RIVALS]
    assert kinds == sorted(2 * expected)
    ours, other = (result(studies, f"readings/{name}/summary.csv") for name in ("ours", "rho_0"))
    on_basis = (ours["quantity"] == "hellinger2") & ~ours["estimator"].str.startswith("plugin")
    assert ((ours["mean"] != other["mean"]) == on_basis).all()


def test_the_parts_of_the_error_add_up(studies):
    split = result(studies, "rate_error_split.csv")
    total = (split["floor"] + split["finite_sample_bias"]) ** 2 + split["variance"]
    assert total.to_numpy() == pytest.approx(split["mse"], rel=2e-3)  # four digits are stored
    assert split.query("run == 'paper'")["floor"].to_numpy() == pytest.approx(-0.0088, abs=2e-4)


def test_a_slope_is_that_of_the_summary(studies):
    cell = "quantity == 'r1' and estimator == 'raw'"
    line = result(studies, "rate/beta/summary.csv").query(cell)
    fit = result(studies, "rate_slopes.csv").query(f"run == 'beta' and {cell}").iloc[0]
    expected = np.polyfit(np.log(line["n"]), np.log(line["mse"]), 1)[0]
    assert fit["slope"] == pytest.approx(expected, rel=1e-3)
    assert fit["ci_low"] < fit["slope"] < fit["ci_high"]


def test_the_weights_are_told_the_dimension_that_is_set(studies):
    # For its own d = 4 all the ensembles would be the same, with uniform weights.
    spread = result(studies, "dimension/embedded_16/summary.csv").groupby("estimator")["sd"].min()
    assert spread["ensemble_exact"] > 1000 * spread["ensemble_1"]
    assert not spread.index.str.startswith("plugin").any()
    claims = result(studies, "dimension_claims.csv").query("family == 'gaussian'")
    assert list(claims["claim"]) == [8, 9, 9, 9, 10, 10, 10]
    assert claims["evidence"].str.fullmatch("fewer than 30 trials; d = 6: [^;]+").all()


def test_the_rivals_stand_beside_the_ensemble(studies):
    table = result(studies, "rivals.csv").query("quantity == 'r1' and n == 720")
    summary = result(studies, "rivals/paper/summary.csv").query("quantity == 'r1' and n == 720")
    table, summary = table.set_index("estimator"), summary.set_index("estimator")
    assert {*RIVALS, "whitened_1"} < set(table.index)
    expected = (summary["mse"] / summary["mse"]["ensemble_1"])[table.index]
    assert table["mse_ratio"].to_numpy() == pytest.approx(expected, rel=1e-3)
    assert table["mse"].idxmin() == "gaussian"  # its model is true here


def test_the_steps_to_leave_one_out_are_the_runs_own_head_to_head(studies):
    cell = "quantity == 'hellinger2' and n == 720"
    steps = result(studies, "leave_one_out_steps.csv").query(cell).set_index("estimator")
    pairs = result(studies, "leave_one_out/paper/head_to_head.csv").query(cell)
    paired = pairs.query("other == 'ensemble_1'").set_index("estimator")["mse_ratio"]
    later = steps.drop("ensemble_1")["mse_ratio"]
    assert len(later) == 4
    assert later.to_numpy() == pytest.approx(paired[later.index], rel=1e-3)


def test_averaging_keeps_the_mean_and_cuts_the_spread(studies):
    summary = result(studies, "averaging/paper/summary.csv").query("quantity == 'r1'")
    drawn, averaged = (
        summary[summary["estimator"] == name].set_index("n")
        for name in ("ensemble_1", "averaged_1")
    )
    assert ((drawn["mean"] - averaged["mean"]).abs() < 4 * drawn["mean_mcse"]).all()
    assert (averaged["sd"] < drawn["sd"]).all()
    gains = result(studies, "averaging_gain.csv").query("quantity == 'r1'")
    gain = gains.query("estimator == 'ensemble_1'")["mse_ratio"].to_numpy()
    assert gain == pytest.approx(drawn["mse"] / averaged["mse"], rel=1e-3)


def test_the_example_in_the_docs_adds_two_readings(root, studies, tmp_path):
    example = re.search(r"```yaml\n(.*?)```", (root / "docs/config.md").read_text("utf-8"), re.S)
    (tmp_path / "mine.yaml").write_text(example[1])
    files = ["--configfile", root / "workflow/smoke.yaml", tmp_path / "mine.yaml"]
    plan = studies.planned("claims", *files)
    assert (plan["trial"], plan["summary"]) == (2, 2)


def test_the_report_opens_offline_and_shows_every_figure(studies, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser and not os.environ.get("CI"):
        pytest.skip("needs chromium")
    studies.run(*TARGETS, "--report", "report.html")
    tour = Path(__file__).with_name("report_tour.js").read_text()
    page = tmp_path / "report.html"
    page.write_bytes(
        (studies.directory / page.name).read_bytes() + f"<script>{tour}</script>".encode()
    )
    command = [
        *(browser, "--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={tmp_path}"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        *("--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"),
        *(["--no-sandbox"] if os.geteuid() == 0 else []),
        *("--virtual-time-budget=600000", "--dump-dom", page.as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    shown = json.loads(unescape(re.search(r'data-shown="(.*?)"', dom)[1]))
    for name in FIGURES:
        assert shown[f"{name}.png"] == imread(studies.directory / f"figures/{name}.png").shape[1]
    assert shown["claims"] == "page"
