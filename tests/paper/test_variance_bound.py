"""The variance bound of docs/departures.md, against the committed results and by simulation."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from knndiv.experiments.running.problems import build_scenario
from knndiv.neighbours import NeighbourIndex, nearest
from knndiv.paper._methods.fitted import FRACTIONS
from knndiv.paper.error_rates import draw_subsamples, subsample_sizes
from knndiv.paper.experiment import draw
from knndiv.paper.weights import relaxed_weights

ROOT = Path(__file__).parents[2]
PAPER = {"family": "gaussian", "d": 10, "f0": {"mu": 0, "beta": 0.8}, "f1": {"mu": 1, "beta": 0.9}}


@pytest.fixture(scope="module")
def cells():
    """A row for each λ, N and k of the paper's experiment. Variances are multiplied by 4N."""
    summary = pd.read_csv(ROOT / "results" / "summary.csv").query("scenario == 'paper'")
    summary = summary.set_index(["estimator", "quantity", "n"]).sort_index()
    rows = []
    for lam in (0.1, 1):
        for n in summary.index.unique("n"):
            w, sizes = relaxed_weights(FRACTIONS, 10, n, lam), subsample_sizes(FRACTIONS, n)
            for k in (1, 3, 5, 7, 9):
                cell = summary.loc[f"ensemble_{lam}", f"r{k}", n]
                variance = 4 * n * cell["sd"] ** 2
                rows.append(
                    {
                        "lam": lam,
                        "n": n,
                        "k": k,
                        "variance": variance,
                        "mcse": variance * np.sqrt(2 / (cell["trials"] - 1)),
                        "epsilon": w @ w / lam,
                        "held_out_term": np.abs(w).sum() ** 2,
                        # With γ = 1, which is less than it ever is.
                        "training_term": 4 * n * (k + 1) ** 2 * (np.abs(w) @ sizes**-0.5) ** 2,
                    }
                )
    return pd.DataFrame(rows)


def test_the_papers_bound_fails(cells):
    least = cells.variance - 4 * cells.mcse
    assert (least > cells.lam * cells.epsilon).all()
    # As printed it lacks λ, and so happens to hold at λ = 0.1.
    assert ((least > cells.epsilon) == (cells.lam == 1)).all()


def test_our_bound_holds_and_so_does_its_first_term_alone(cells):
    assert (cells.variance + 4 * cells.mcse < cells.held_out_term).all()


def test_the_table_in_the_docs_is_that_of_the_results(cells):
    page = (ROOT / "docs" / "departures.md").read_text("utf-8")
    for cell in cells.query("k == 1 and n in (100, 720, 10000)").itertuples():
        row = (
            f"| {cell.lam:g} | {cell.n} | {cell.variance:.1f} | {cell.epsilon:.1f} "
            f"| {cell.lam * cell.epsilon:.1f} | {cell.held_out_term:.1f} "
            f"| {cell.training_term:.0f}γ |"
        )
        assert row in page


def test_most_of_the_excess_is_the_noise_of_training():
    n, trials, rng = 720, 400, np.random.default_rng(0)
    w = relaxed_weights(FRACTIONS, 10, n, lam=1)
    estimates, held_out = [], []
    for _ in range(trials):
        data = draw(build_scenario(PAPER), n, "held_out", rng)
        subsamples = draw_subsamples(n, subsample_sizes(FRACTIONS, n), rng)
        voters = NeighbourIndex(data.train).nearest_in_subsets(data.test, subsamples, k=1)[..., 0]
        terms = (data.train_labels[voters] != data.test_labels[:, None]) @ w
        estimates.append(terms.mean())
        held_out.append(4 * terms.var(ddof=1))
    total = 4 * n * np.var(estimates, ddof=1)
    assert np.mean(held_out) == pytest.approx(2.4, abs=0.05 + 4 * stats.sem(held_out))
    assert total - np.mean(held_out) == pytest.approx(3.8, abs=4 * total * np.sqrt(2 / trials))


@pytest.mark.parametrize("k", [1, 5])
def test_the_proofs_lemma_on_a_line_where_gamma_is_two(k):
    """E[Σ A_j²] ≤ γ(k + 1)²/(M + 1). As Σ A_j = k, it is also at least k²/M."""
    size, rng = 100, np.random.default_rng(0)
    queries = stats.cauchy.ppf((np.arange(2000) + 0.5) / 2000)[:, None]
    sums = []
    for _ in range(30):
        neighbours = nearest(rng.standard_cauchy((size, 1)), queries, k)
        sums.append(((np.bincount(neighbours.ravel()) / len(queries)) ** 2).sum())
    assert k**2 / size < np.mean(sums) < 2 * (k + 1) ** 2 / (size + 1)
