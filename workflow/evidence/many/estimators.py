"""`compare_many` and its peers, on one table and the number of each row's sample.

Each answer is a share, from 0 to 1. `began` and `truth` are the problem's extras, and serve only to
mark the result. Every method corrects for the number of periods by Holm's method.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import ks_2samp, mannwhitneyu
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.model_selection import cross_val_predict

from knndiv import compare_many
from knndiv._many.alarms import holm
from knndiv._many.model import LEVEL
from knndiv.experiments.protocols import Answers, one_fit

Rng = np.random.Generator


@one_fit
def periods(
    table: np.ndarray,
    period: np.ndarray,
    functionals: Sequence[str],
    rng: Rng,
    began: int | None = None,
    groups: np.ndarray | None = None,
    ordered: bool = False,
) -> Answers:
    """The whole of `compare_many`."""
    columns: dict[str, Any] = {f"x{j}": column for j, column in enumerate(table.T)}
    result = compare_many(
        columns | {"period": period}, by="period", groups=groups, ordered=ordered, rng=rng, n_jobs=1
    )
    return _mark(result.table["adjusted_p_value"].to_numpy(), began, result.change_began)


@one_fit
def column_tests(
    table: np.ndarray,
    period: np.ndarray,
    functionals: Sequence[str],
    rng: Rng,
    began: int | None = None,
) -> Answers:
    """The Kolmogorov–Smirnov test of each column, with Bonferroni's correction for the columns."""
    first, *later = (table[period == each] for each in np.unique(period))
    p_values = [min(ks_2samp(first, rows).pvalue.min() * table.shape[1], 1) for rows in later]
    return _mark(holm(p_values), began)


@one_fit
def domain_classifier(
    table: np.ndarray,
    period: np.ndarray,
    functionals: Sequence[str],
    rng: Rng,
    began: int | None = None,
) -> Answers:
    """Boosted trees in five folds, and the Mann–Whitney test of their held-out AUC.

    That test takes the held-out scores for independent, which errs towards an alarm.
    """
    first, *later = (table[period == each] for each in np.unique(period))
    trees = HistGradientBoostingClassifier(max_iter=50, max_leaf_nodes=15)
    p_values = []
    for rows in later:
        is_later = np.repeat([False, True], [len(first), len(rows)])
        pooled = np.vstack([first, rows])
        scores = cross_val_predict(trees, pooled, is_later, method="decision_function")
        test = mannwhitneyu(scores[is_later], scores[~is_later], alternative="greater")
        p_values.append(test.pvalue)
    return _mark(holm(p_values), began)


@one_fit
def difference(
    table: np.ndarray, sample: np.ndarray, functionals: Sequence[str], rng: Rng, truth: float
) -> Answers:
    result = compare_many(table, by=sample, reference=0, rng=rng, n_jobs=1)
    low, high = result.difference(1, 2).confidence_interval()
    width = (high - low) / (result.table["ci_high"] - result.table["ci_low"]).sum()
    return {
        "interval covers": float(low <= truth <= high),
        "interval is narrower": float(width < 1),
        "relative width": float(width),
    }


def _mark(adjusted: np.ndarray, began: int | None, dated: Any = None) -> Answers:
    """`adjusted` are the p-values from period 1 on. Unless `dated`, the first alarm is the date."""
    alarmed = 1 + np.flatnonzero(adjusted < LEVEL)
    if began is None:
        return {"any alarm": float(len(alarmed) > 0)}
    if dated is None and len(alarmed):
        dated = alarmed[0]
    return {
        "alarm before the change": float(np.any(alarmed < began)),
        "change found": float(np.any(alarmed >= began)),
        "changed periods flagged": float(np.sum(alarmed >= began) / (len(adjusted) + 1 - began)),
        "dated within one period": float(dated is not None and abs(dated - began) <= 1),
    }
