"""Fits of the log density ratio. Each answer is the root mean squared error on some rows."""

from collections.abc import Sequence

import numpy as np
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from knndiv.experiments.protocols import Answers, one_fit
from workflow.evidence.new_rows.problems import KnownRows

Rng = np.random.Generator

# Beyond odds of 150 to 1 a few thousand rows say nothing, and a peer's ratio may be 0.
LARGEST_LOG_RATIO = 5
# What uLSIF chooses from, by leaving out one row. The widths are multiples of √columns.
KERNEL_WIDTHS, RIDGES = (0.25, 0.5, 1.0), (0.001, 0.03, 1.0)


@one_fit
def density_ratio(
    x0: np.ndarray,
    x1: np.ndarray,
    functionals: Sequence[str],
    rng: Rng,
    fitted: KnownRows,
    new: KnownRows,
) -> Answers:
    """The library's, on new rows and on the rows that it fitted, as they were held out."""
    from knndiv import compare

    comparison = compare(x0, x1, functionals=["hellinger2"], rng=rng, n_jobs=1)
    return {
        "new rows": _error(comparison.ratio.log_ratio(new.rows), new),
        "held-out rows": _error(np.concatenate(comparison.log_ratios), fitted),
    }


@one_fit
def calibrated_boosting(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: Rng, new: KnownRows
) -> Answers:
    """The mean of five of scikit-learn's default boosted classifiers, each after Platt scaling."""
    labels = np.repeat([0, 1], [len(x0), len(x1)])
    model = CalibratedClassifierCV(HistGradientBoostingClassifier(random_state=rng.integers(2**31)))
    with threadpool_limits(1):
        chances = model.fit(np.vstack([x0, x1]), labels).predict_proba(new.rows)
    with np.errstate(divide="ignore"):
        log_ratios = np.log(chances[:, 1] / len(x1)) - np.log(chances[:, 0] / len(x0))
    return {"new rows": _error(log_ratios, new)}


@one_fit
def ulsif(
    x0: np.ndarray, x1: np.ndarray, functionals: Sequence[str], rng: Rng, new: KnownRows
) -> Answers:
    """Least-squares importance fitting (Kanamori, Hido and Sugiyama 2009), from `densratio`."""
    from densratio import densratio

    standardise = StandardScaler().fit(np.vstack([x0, x1])).transform
    widths = [width * np.sqrt(x0.shape[1]) for width in KERNEL_WIDTHS]
    # The package draws its centres from the global generator.
    np.random.seed(rng.integers(2**32))  # noqa: NPY002
    with threadpool_limits(1):
        fit = densratio(
            standardise(x1), standardise(x0), sigma_range=widths, lambda_range=RIDGES, verbose=False
        )
        ratios = fit.compute_density_ratio(standardise(new.rows))
    with np.errstate(divide="ignore"):
        return {"new rows": _error(np.log(ratios), new)}


def _error(log_ratios: np.ndarray, known: KnownRows) -> float:
    estimates, truths = np.clip(
        [log_ratios, known.log_ratios], -LARGEST_LOG_RATIO, LARGEST_LOG_RATIO
    )
    return float(np.sqrt(np.mean((estimates - truths) ** 2)))
