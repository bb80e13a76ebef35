"""Which way a column, or its relation to others, has changed."""

from collections.abc import Iterator

import numpy as np

from knndiv._explain.regions.rules import write_value
from knndiv._explain.relations import Change, Relation
from knndiv._explain.slots import round_cuts
from knndiv._report.findings import Findings
from knndiv._report.summaries import Summary
from knndiv._report.wording import column_title, column_titles
from knndiv._text import join_and, percent, shorten

# Medians are the easiest to read, so they are given if the cut between them shows this share of
# what the best other statement does.
_MEDIANS_SUFFICE = 0.4
_COMMON_SHARE = 0.005  # of the rows, for a value to count as a common one
_UNRELATED = 0.15  # in correlation


def describe_change(summary: Summary, findings: Findings) -> str:
    """One statement about a column, of those that can be checked by counting, that shows most."""
    name, (first, second) = column_title(summary.column.name), findings.titles

    def shown_by(is_met: np.ndarray) -> float:
        """The hellinger2 of a yes or no. One more row each way keeps a few rows from winning."""
        shares = summary.shares @ is_met
        one_row = 1 / min(len(side.values) for side in summary.sides)
        roots = np.sqrt(np.clip([shares, 1 - shares], 0, 1) + one_row)
        return float(np.sum(np.diff(roots) ** 2) / 2)

    statement, is_met = max(_statements(summary), key=lambda each: shown_by(each[1]))
    sides = [side.finite for side in summary.sides]
    if not summary.is_summed_up_by_share and all(side.has_quartiles for side in sides):
        medians = np.concatenate([side.quantiles(0.5) for side in sides])
        is_above = summary.distinct > medians.min() / 2 + medians.max() / 2
        is_known = np.isfinite(summary.distinct)
        gaps_differ = shown_by(is_known) > shown_by(is_met) / 2
        is_plain = shown_by(is_above & is_known) >= _MEDIANS_SUFFICE * shown_by(is_met)
        if medians[0] != medians[1] and is_plain and not gaps_differ:
            before, after = summary.format_apart(medians)
            way = _way(summary.column.kind, is_greater=medians[1] > medians[0])
            return f"{name} is {way} in {second}: typically {after}, against {before} in {first}."
    before, after = (percent(share) for share in summary.shares @ is_met)
    return f"{name} {statement} in {after} of the rows of {second}, against {before} in {first}."


def _statements(summary: Summary) -> Iterator[tuple[str, np.ndarray]]:
    """Things to say of a row's value, each with the distinct values of which it is true."""
    column, distinct = summary.column, summary.distinct
    pooled, places = summary.shares.mean(axis=0), np.arange(len(distinct))
    is_named = summary.is_named & (
        (pooled > 0.05) | ~np.isfinite(distinct) | summary.is_summed_up_by_share
    )
    yield "has a rare value", ~summary.is_named & (column.kind == "category")
    for place in np.argsort(-np.where(is_named, summary.contributions, -1), kind="stable")[:5]:
        if is_named[place]:
            yield f"is {summary.format(distinct[place])}", places == place
    if column.kind == "category":
        leaning = np.sign(summary.shares[1] - summary.shares[0]) * is_named
        ranked = np.argsort(-summary.contributions, kind="stable")
        for sign in 1, -1:
            if len(few := ranked[leaning[ranked] == sign][:3]) == 3 < len(distinct) / 2:
                levels = join_and([summary.format(value) for value in distinct[few]], word="or")
                yield f"is {levels}", np.isin(places, few)
        return
    if summary.is_summed_up_by_share:
        return
    is_date = column.kind == "date"
    cuts = round_cuts(distinct, pooled, summary.counts, is_date).tolist()
    cuts = [cut for cut in cuts if np.isfinite(cut)]
    for cut in cuts:
        if pooled @ (distinct > cut) < 0.5:
            way = "after" if is_date else "above"
            yield f"is {way} {write_value(column, cut)}", distinct > cut
        else:
            way = "earlier" if is_date else "less"
            yield f"is {write_value(column, cut)} or {way}", distinct <= cut
    for low, high in zip(cuts[: len(cuts) // 2], cuts[::-1], strict=False):
        ends = f"{write_value(column, low)} to {write_value(column, high)}"
        yield f"lies outside the range {ends}", (distinct < low) | (distinct > high)
    is_common = np.isfinite(distinct) & (pooled > _COMMON_SHARE) & (summary.counts > 5)
    # This is for values that heap up in one sample, as when they are rounded or made up.
    fewer, more = sorted(summary.shares @ is_common)
    if 1 < is_common.sum() < len(distinct) / 2 and more > 2 * fewer:
        example = summary.format(distinct[np.argmax(pooled * is_common)])
        yield f"has one of its {is_common.sum()} commonest values, such as {example},", is_common


def describe_relation(relation: Relation, findings: Findings) -> str:
    first, second = findings.titles
    if relation.correlations is not None:
        before, after = relation.correlations
        pair = f"{column_title(relation.outcome.name)} and {predictor_title(relation)}"
        if min(abs(before), abs(after)) > _UNRELATED and before * after > 0:
            closeness = "more" if abs(after) > abs(before) else "less"
            change = f"{_together(after)} {closeness} closely in {second} than in {first}"
        else:
            change = f"{_together(after)} in {second}, but {_together(before)} in {first}"
        return f"{pair} {change} (correlation {after:z.2f}, against {before:z.2f})."

    main, *opposites = relation.changes
    outcome = column_title(relation.outcome.name)
    alike = _partners(relation)
    start = f"For the same {alike}" if main.strata is None else f"Where {_where(relation, main)}"
    sentence = (
        f"{start}, {outcome} {_change(relation, main, findings)} in {second} than in {first}"
        f"{_amount(relation, main)}."
    )
    for other in opposites:
        sentence += (
            f" Where {_where(relation, other)}, it {_change(relation, other, findings)}"
            f"{_amount(relation, other)}."
        )
    return sentence


def predictor_title(relation: Relation) -> str:
    names = _partners(relation)
    return names if len(relation.partners) == 1 else f"the value expected from {names}"


def residual_title(relation: Relation) -> str:
    """What the histogram of a relation's residuals shows."""
    alike = _partners(relation)
    unit = ", in days," if relation.outcome.kind == "date" else ""
    outcome = column_title(relation.outcome.name)
    return f"How far {outcome} is{unit} from what is usual for the same {alike}"


def _partners(relation: Relation) -> str:
    return column_titles(each.name for each in relation.partners)


def _together(correlation: float) -> str:
    if abs(correlation) <= _UNRELATED:
        return "are hardly related"
    return "rise together" if correlation > 0 else "move in opposite directions"


def _way(kind: str, is_greater: bool) -> str:
    if kind == "date":
        return "later" if is_greater else "earlier"
    return "higher" if is_greater else "lower"


def _change(relation: Relation, change: Change, findings: Findings) -> str:
    more = "more" if change.is_greater else "less"
    if relation.level is not None:
        return f"is {more} often {Summary(relation.outcome, findings).format(relation.level)}"
    if change.aspect == "spread":
        return f"varies {more}"
    return f"is {_way(relation.outcome.kind, change.is_greater)}"


def _amount(relation: Relation, change: Change) -> str:
    # Outliers can pull the mean against the bulk of the rows, and then it is left unsaid.
    if change.aspect == "spread" or (change.shift > 0) != change.is_greater:
        return ""
    size = abs(change.shift) if relation.level is None else 100 * abs(change.shift)
    shown = f"{float(f'{size:.2g}'):.12g}"
    if relation.level is not None:
        return f", by about {shown} percentage points"
    unit = " days" if relation.outcome.kind == "date" else ""
    return f", by about {shown}{unit} on average"


def _where(relation: Relation, change: Change) -> str:
    assert change.strata is not None
    return f"{predictor_title(relation)} is {strata_range(relation, change.strata)}"


def strata_range(relation: Relation, strata: slice) -> str:
    """The values of the predictor in a run of strata: "'north'", "2 to 5" or "53 or more"."""
    predictor, known = relation.predictor, relation.strata >= 0
    inside = (relation.strata >= strata.start) & (relation.strata < strata.stop)
    low, high = predictor.values[inside].min(), predictor.values[inside].max()
    start, end = (shorten(write_value(predictor, value, digits=3)) for value in (low, high))
    if start == end and low != high:
        start, end = (write_value(predictor, value, digits=8) for value in (low, high))
    if low == high:
        return start
    is_date = predictor.kind == "date"
    if high == predictor.values[known].max():
        return f"{start} or {'later' if is_date else 'more'}"
    if low == predictor.values[known].min():
        return f"{end} or {'earlier' if is_date else 'less'}"
    return f"{start} to {end}"
