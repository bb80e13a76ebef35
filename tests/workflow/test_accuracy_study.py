import numpy as np
import pytest

from knndiv.experiments.scoring.tables import read_table

pytestmark = pytest.mark.pipeline


def test_the_study_runs_every_contender_and_scores_it(pipeline):
    pipeline.run("accuracy")
    results = pipeline.directory / "results"
    summary = read_table(results / "accuracy/suite/summary.csv")
    assert set(summary["estimator"]) == {
        *("auto", "paper", "plugin", "plugin_reversed", "boosted", "calibrated_boosted"),
        *("divergence", "infomeasure", "bernstein", "mst", "ensemble_plugin", "gaussian"),
    }
    assert (summary["trials"] == 2).all()
    ours = summary.query("estimator == 'auto' and quantity == 'hellinger2'").iloc[0]
    trials = read_table(results / "accuracy/suite/estimates.csv").query(
        "estimator == 'auto' and quantity == 'hellinger2'"
    )
    assert ours["truth"] == pytest.approx(0.148, abs=0.002)
    assert ((trials["estimate"] - ours["truth"]).abs() < 4 * trials["standard_error"]).all()

    rmse = read_table(results / "accuracy_rmse.csv").set_index(["run", "quantity", "estimator"])
    pooled = rmse.loc[("suite", "hellinger2", "auto"), "rmse"]
    assert pooled == pytest.approx(np.sqrt(ours["mse"]), rel=1e-3)
    assert ("ablation", "hellinger2", "without_trees") in rmse.index
    assert "auto" in set(read_table(results / "growth/paper/summary.csv")["estimator"])
    assert {path.stem for path in pipeline.directory.glob("figures/*")} == {"accuracy", "growth"}
