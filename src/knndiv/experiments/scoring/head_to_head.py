"""Each pair of estimators on the same trials: the ratio of their mean squared errors."""

import numpy as np
import pandas as pd

from knndiv.experiments.scoring.tables import CELL

CONTEST = ["scenario", "quantity", "n"]
COLUMNS = [*CONTEST, "estimator", "other", "trials", "mse_ratio", "mse_ratio_mcse"]


def head_to_head(errors: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """A row for each `estimator` and each `other`, from the trials `with_errors`.

    `mse_ratio` is below 1 where the estimator is the better. It rests on the `trials` in which both
    gave an estimate. The summary's `points` and `failed` are added for both, if it has them.
    """
    parts = [
        _ratios(
            cell.pivot(index="trial", columns="estimator", values="error")[
                cell["estimator"].unique()
            ]
        ).assign(**dict(zip(CONTEST, key, strict=True)))
        for key, cell in errors.groupby(CONTEST, sort=False)
    ]
    table = pd.concat(parts, ignore_index=True)[COLUMNS]
    terms = summary.filter([*CELL, "points", "failed"])
    others = terms.rename(
        columns={"estimator": "other", "points": "other_points", "failed": "other_failed"}
    )
    return table.merge(terms, on=CELL).merge(others, on=[*CONTEST, "other"])


def _ratios(errors: pd.DataFrame) -> pd.DataFrame:
    """From errors by (trial, estimator). The Monte Carlo error is that of the delta method."""
    is_known, squares = errors.notna().to_numpy(float), errors.fillna(0).to_numpy() ** 2
    # Each matrix is a sum over the trials that a pair shares, by (estimator, other).
    trials, sums = is_known.T @ is_known, squares.T @ is_known
    fourth_powers, products = (squares**2).T @ is_known, squares.T @ squares
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = sums / sums.T
        scatter = fourth_powers - 2 * ratio * products + ratio**2 * fourth_powers.T
        error = np.sqrt(np.maximum(scatter, 0) * trials / (trials - 1)) / sums.T
    pairs = np.nonzero((trials > 0) & ~np.eye(len(trials), dtype=bool))
    return pd.DataFrame(
        {
            "estimator": errors.columns[pairs[0]],
            "other": errors.columns[pairs[1]],
            "trials": trials[pairs].astype(int),
            "mse_ratio": ratio[pairs],
            "mse_ratio_mcse": np.where(trials > 1, error, np.nan)[pairs],
        }
    )
