"""How much of a difference `explain` finds, and how true its losses are.

Each answer is a share, from 0 to 1.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from knndiv import compare, estimate
from knndiv.experiments.protocols import Answers, one_fit

LEADING = 3
# A loss is close if it is within so much of what `compare` loses, or within this share of that.
CLOSE, CLOSE_SHARE = 0.05, 0.25
# From the words of a rule to those of `DataFrame.eval`, the longer phrases first.
PHRASES = {
    " is missing": ".isna()",
    " is not missing": ".notna()",
    " is not ": " != ",
    " is ": " == ",
    " = ": " == ",
}


@one_fit
def explain(
    x0: pd.DataFrame,
    x1: pd.DataFrame,
    functionals: Sequence[str],
    rng: np.random.Generator,
    planted: Sequence[str] = (),
    populations: Callable[[], list[pd.DataFrame]] | None = None,
    pocket_rows: Sequence[int] = (),
    are_alike: bool = False,
) -> Answers:
    """The last four arguments are the problem's extras. They serve only to mark the result."""
    comparison = compare(x0, x1, functionals=["hellinger2"], rng=rng, n_jobs=1)
    explanation = comparison.explain()
    has_region = float(len(explanation.regions) > 0)
    if are_alike:
        return {"a region is reported": has_region}

    total = comparison.estimates["hellinger2"].value
    shares = _mark_losses(explanation.columns[:LEADING], total, x0, x1, rng)
    if populations is None:
        return shares
    leading = explanation.columns["column"][: len(planted)]
    shares["planted columns first"] = float(set(leading) == set(planted))
    shares["a region is found"] = has_region
    if pocket_rows:
        top = x1.index[np.argsort(-comparison.log_ratios[1])[: len(pocket_rows)]]
        shares["pocket rows on top"] = float(top.isin(pocket_rows).mean())
    covered = [
        region[f"share{side}_low"]
        <= _true_share(region["rule"], table)
        <= region[f"share{side}_high"]
        for region in explanation.regions.to_dict("records")
        for side, table in enumerate(populations())
    ]
    if covered:
        shares["interval covers share"] = float(np.mean(covered))
    return shares


def _mark_losses(
    leading: pd.DataFrame,
    total: float,
    x0: pd.DataFrame,
    x1: pd.DataFrame,
    rng: np.random.Generator,
) -> dict[str, float]:
    """Compare the samples without each leading column, as a user would, with another seed."""
    lost = []
    for name in leading["column"]:
        without = estimate(x0.drop(columns=name), x1.drop(columns=name), rng=rng, n_jobs=1)
        lost.append(max(total - without.value, 0))
    is_close = abs(leading["loss"] - lost) <= np.maximum(CLOSE, CLOSE_SHARE * np.array(lost))
    return {"all three losses are close": float(is_close.all())}


def _true_share(rule: str, population: pd.DataFrame) -> float:
    """Read the rule as a user would, from its text."""
    for written, meant in PHRASES.items():
        rule = rule.replace(written, meant)
    return population.eval(rule, engine="python").mean()
