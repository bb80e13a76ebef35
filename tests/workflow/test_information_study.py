import pytest

from knndiv.experiments.scoring.tables import read_table

pytestmark = pytest.mark.pipeline


def test_the_study_scores_our_estimate_beside_its_peers(pipeline):
    pipeline.run("results/information.csv")
    results = pipeline.directory / "results"
    scores = read_table(results / "information.csv").set_index("estimator")
    assert list(scores.index) == ["auto", "cca", "cca_of_ranks", "ksg"]
    trial = read_table(results / "information/tiny/estimates.csv").iloc[0]
    error = abs(trial["estimate"] - 0.4133)  # −log(1 − 0.75²) / 2
    assert scores.loc["auto", "rmse"] == pytest.approx(error, abs=1e-3)
    assert error < 4 * trial["standard_error"]
    assert (pipeline.directory / "figures/information.png").exists()
