"""Which columns carry the difference, and what their two numbers mean."""

from knndiv._explain.explainer import LEADING, Role
from knndiv._explain.regions.confirming import Region
from knndiv._report import wording
from knndiv._report.findings import Findings
from knndiv._report.sentences.changes import describe_change, describe_relation
from knndiv._report.summaries import Summary
from knndiv._text import join_and, percent, quote

ALONE, LOSS = "On its own", "Lost without it"
KEY = (
    f'"{ALONE}" is the difference score of that column alone. "{LOSS}" is how far the score of '
    "all columns falls if that column is left out. It is small if other columns tell the same, "
    "and large if the column's relation to them has changed."
)
BOUND_KEY = '"At most" means that the fall could be chance, or was only checked roughly.'
UNCLEAR = "could be chance"
MAIN_SHARE = 1 / 3  # of the whole for the first column, and of the first for any other


def where_they_differ(findings: Findings) -> list[str]:
    """Name the leading columns, and say which way each has changed."""
    leading, regions = findings.leading_roles[:LEADING], findings.explainer.regions
    # A rule that compares columns says what to fix, and no one column can show it.
    told_regions = [each for each in regions if each.compares_columns or not leading][:1]
    of_regions = [_describe_region(region, findings) for region in told_regions]
    if not leading:
        if findings.differs and not regions:
            return ["The difference is too faint, or too widely spread, to be traced to a column."]
        return of_regions
    main = [role for role in leading if _weight(role) >= MAIN_SHARE * _weight(leading[0])]
    sentences = _name_columns(main, findings) if len(findings.explainer.roles) > 1 else []
    relations = findings.relations
    sentences += [describe_relation(relation, findings) for relation in relations]
    related = {each.input_name for r in relations for each in (r.outcome, *r.partners)}
    # "For the same x, y is higher" has said already which way y differs.
    told = {
        r.outcome.input_name
        for r in relations
        if r.changes[0].strata is None and not r.correlations
    }
    related |= {name for region in told_regions for name in region.columns}
    unexplained = []
    for role in main:
        is_alone = role.alone.hellinger2 >= MAIN_SHARE * _weight(role)
        is_news = role.name not in told and (is_alone or role.name not in related)
        if role.alone.beyond_chance and is_news:
            sentences.append(describe_change(Summary(role.alone.column, findings), findings))
        if role.name not in related and not is_alone:
            unexplained.append(role.name)
    if unexplained:
        sentences.append(
            f"Most of what differs in {wording.column_titles(unexplained)} shows only together "
            "with other columns."
        )
    return [wording.capitalised(sentence) for sentence in sentences] + of_regions


def _describe_region(region: Region, findings: Findings) -> str:
    (first, second), (before, after) = findings.titles, (percent(s.value) for s in region.shares)
    return f"Rows where {region.rule} are {after} of {second}, against {before} of {first}."


def _name_columns(main: list[Role], findings: Findings) -> list[str]:
    total, first = findings.explainer.total, main[0]
    names = wording.column_titles(role.name for role in main)
    if _weight(first) < MAIN_SHARE * total.value:
        return [f"No one column carries much of the difference. It shows most in {names}."]
    sentence = f"The difference shows most in {names}."
    is_same_total = findings.hellinger2 is not None and findings.hellinger2.value == total.value
    if is_same_total and first.loss.low > 0 and first.loss.value >= MAIN_SHARE * total.value:
        sentence += (
            f" Without {wording.column_title(first.name)}, the score falls from "
            f"{wording.format_estimate(total)} to {max(total.value - first.loss.value, 0):.3f}."
        )
    return [sentence]


def _weight(role: Role) -> float:
    return role.importance or role.expected_importance


def format_alone(role: Role) -> str:
    alone = role.alone
    return wording.format_number(alone.hellinger2) if alone.beyond_chance else UNCLEAR


def format_loss(role: Role) -> str:
    loss = role.loss
    if loss.low > 0:
        return wording.format_number(loss.value)
    return f"at most {wording.format_number(loss.high)}"


def column_key(shown: list[Role]) -> str:
    """What the two numbers of these columns mean."""
    return KEY if all(role.loss.low > 0 for role in shown) else f"{KEY} {BOUND_KEY}"


def column_remarks(findings: Findings, shown: list[Role]) -> list[str]:
    """What else the reader of these columns' numbers must know."""
    remarks: list[str] = []
    told: set[str] = set()
    for role in shown:
        if role.copies and role.name not in told:
            group = sorted({role.name, *role.copies})
            told.update(group)
            remarks.append(
                f"{join_and([*map(quote, group)], most=4)} are near copies, so one stands in for "
                "another that is left out."
            )
    remarks += [
        f"{quote(role.name)} has several parts, and {quote(role.alone.column.name)} is the one "
        "that is shown, as it differs most."
        for role in shown
        if role.alone.column.whole
    ][:LEADING]
    total = findings.explainer.total
    if findings.log_ratios is None:
        remarks.append(
            "The chosen method cannot be traced to columns, so their numbers come from the "
            f"default method, which gives all columns a score of {wording.format_estimate(total)}."
        )
    if any(role.alone.low > total.confidence_interval()[1] for role in shown):
        remarks.append(
            "One column shows more on its own than was found in all of them, so the score of all "
            "columns is too low."
        )
    elif any(r.alone.beyond_chance and r.alone.hellinger2 > total.value + 5e-4 for r in shown):
        remarks.append(
            "Each score is estimated separately, so that of one column can come out a little "
            "above that of all columns."
        )
    return remarks
