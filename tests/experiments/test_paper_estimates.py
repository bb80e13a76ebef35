"""The paper's estimates of any functional, at any prior."""

import json

import numpy as np
import pytest

from knndiv.experiments.scoring.estimates import estimate_table, failure_table, trial_log
from knndiv.experiments.scoring.notes import all_notes
from knndiv.experiments.scoring.summary import summarise, with_terms
from knndiv.experiments.scoring.truths import by_scenario, truth_table
from knndiv.paper.experiment import basis_limit

# KL is 0.42 in this direction and 0.71 in the other. The symmetric basis would give their mean.
NORMALS = """
scenario: two
scenarios: {two: {d: 2, prior: PRIOR, f0: {scipy: norm}, f1: {scipy: norm, loc: 0.7, scale: 1.35}}}
functionals: [kl, hellinger2]
plugin_k: null
lambdas: [1]
sample_sizes: [200, 32000]
trials: 20
"""
KL = 2 * (np.log(1.35) + (1 + 0.7**2) / (2 * 1.35**2) - 0.5)
HELLINGER2 = 1 - 2 * 1.35 / (1 + 1.35**2) * np.exp(-(0.7**2) / (2 * (1 + 1.35**2)))


@pytest.mark.parametrize("prior", [0.5, 0.3])
def test_kl_and_hellinger_converge_to_the_truth_in_two_dimensions(configure, run_all, prior):
    run = configure(NORMALS.replace("PRIOR", str(prior)))
    run_all(run)
    estimates = estimate_table(run).query("estimator == 'ensemble_1'").set_index(["quantity", "n"])
    truths = truth_table(json.loads(run.truth_question)).set_index("quantity")["truth"]
    for name, truth in {"kl": KL, "hellinger2": HELLINGER2}.items():
        few, many = (
            estimates.sort_index().loc[(name, n), "estimate"] - truth for n in (200, 32000)
        )
        floor = basis_limit(run.settings, name, truths) - truth
        assert abs(floor) < 0.05 * truth
        assert abs(many.mean() - floor) < 4 * many.sem()
        assert 4 * many.sem() < 0.2 * truth, "too noisy to tell the two directions apart"
        assert (many**2).mean() < (few**2).mean() / 20


def test_a_further_functional_leaves_the_papers_rows_as_they_are(configure, run_all):
    small = (
        "sample_sizes: [60], trials: 3, extra_estimators: [whitened, exact_averaging, whole_member]"
    )
    plain = configure(f"{{{small}}}")
    wider = configure(f"{{{small}, functionals: [hellinger2, total_variation, bayes_error, kl]}}")
    assert wider.designs[:3] == plain.designs
    run_all(wider)
    keys = ["quantity", "estimator", "trial"]
    before, after = (estimate_table(run).set_index(keys)["estimate"] for run in (plain, wider))
    assert after[before.index].equals(before)
    assert after["bayes_error"].to_numpy() == pytest.approx((1 - after["total_variation"]) / 2)
    assert after["kl"].index.sort_values().equals(after["total_variation"].index.sort_values())


def test_whitening_undoes_a_change_of_scale(configure, run_all):
    def estimates(scale):
        law = f"scipy: norm, scale: [1, {scale}]"
        sides = f"f0: {{{law}}}, f1: {{{law}, loc: [1, 0]}}"
        changes = f"scenario: s, scenarios: {{s: {{d: 2, {sides}}}}}, extra_estimators: [whitened]"
        run = configure(f"{{{changes}, sample_sizes: [200], trials: 2}}")
        run_all(run)
        return estimate_table(run).set_index("estimator")["estimate"]

    plain, stretched = estimates(1), estimates(64)
    assert plain["whitened_1"].equals(stretched["whitened_1"])
    assert not plain["ensemble_1"].equals(stretched["ensemble_1"])


def test_a_plugin_on_as_many_points_stands_beside_another_estimator(configure, run_all, folder):
    (folder / "mine.py").write_text(
        "from knndiv.paper.plugin import signed_plugins\n"
        "def same(x0, x1, *_): return abs(signed_plugins(x0, x1, 3)[0])"
    )
    run = configure(
        "{sample_sizes: [100], trials: 3, estimators: {same: {python: 'mine.py:same'}}}"
    )
    run_all(run)
    summary = summarise(estimate_table(run), {"paper": {"hellinger2": 0.38}}, 3)
    rows = with_terms(run, summary, run.counts).query("quantity == 'hellinger2'")
    rows = rows.set_index("estimator").loc[["same", "plugin_all", "plugin", "raw"]]
    assert rows.loc["same", "mse"] == rows.loc["plugin_all", "mse"] != rows.loc["plugin", "mse"]
    assert rows[["points", "failed"]].T.to_numpy().tolist() == [[200, 200, 100, 200], [0] * 4]


def test_the_notes_say_that_an_estimate_is_biased_and_why(configure, run_all):
    sides = "f0: {scipy: beta, a: 2, b: 2}, f1: {scipy: uniform}"
    scenario = f"scenario: s, scenarios: {{s: {{d: 10, prior: 0.7, {sides}}}}}, functionals: [kl]"
    run = configure(f"{{{scenario}, sample_sizes: [4000], trials: 12, plugin_k: null}}")
    run_all(run)
    truths = truth_table(json.loads(run.truth_question))
    summary = summarise(estimate_table(run), by_scenario(truths), 12)
    notes = all_notes(run, summary, failure_table(trial_log(run)), truths, run.counts)
    assert any("estimate of kl is biased" in note and "magnify" in note for note in notes)
