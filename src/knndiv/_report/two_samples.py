"""The report of one comparison, from the verdict down to how it was computed."""

import numpy as np

from knndiv._explain.explainer import Role
from knndiv._report import charts, wording
from knndiv._report.document import (
    SIDES,
    WARNING,
    Chart,
    Document,
    Entries,
    Figure,
    Headline,
    OnPage,
    Table,
    labelled,
)
from knndiv._report.findings import Findings
from knndiv._report.sentences import columns, verdict
from knndiv._report.summaries import Summary
from knndiv._text import count, row_listing, short_name

# These keep the report short, and the page far below 1 MB whatever the table.
_COLUMNS_RANKED, _COLUMNS_DRAWN, _COLUMNS_LISTED, _BALANCE_ROWS = 5, 6, 100, 15
_TELLING_ROWS = 5
_LONGEST_HEADING = 24  # a longer name of a sample would be broken across the lines of a table


def describe(findings: Findings) -> Document:
    """The headline comes first, and needs no explanation to be made if the samples differ."""
    yield Headline(verdict.headline(findings))
    yield Entries(
        [
            *labelled(WARNING, findings.doubts),
            *verdict.answers(findings),
            *labelled(WARNING, findings.cautions),
        ],
        gauge=charts.gauge(findings),
    )
    yield from _where_they_differ(findings)
    if findings.dataset.weights is not None and not findings.dataset.given:
        yield _balance(findings)
    measures = [
        [name, wording.format_estimate(e), wording.format_range(e), wording.meaning_of(name)]
        for name, e in findings.comparison.estimates.items()
    ]
    yield Table("All measures", ["Measure", "Estimate", "95% range", "What it is"], measures)
    yield Entries(labelled(WARNING, findings.measure_warnings))
    yield _inventory(findings)
    yield OnPage([Entries([("Method", _method(findings))])])


def _where_they_differ(findings: Findings) -> Document:
    explainer, leading = findings.explainer, findings.leading_roles
    legend = list(zip(SIDES, findings.labels, strict=True))
    if leading:
        yield _leading_columns(findings, leading)
    yield Figure(
        "The columns, each on its own" if leading else "The columns that come closest to differing",
        (_chart(role, findings) for role in (leading or explainer.roles)[:_COLUMNS_DRAWN]),
        legend,
        key="The height of a histogram is the share of rows, and its end bars hold any outliers.",
    )
    # The comparisons within a page of many samples have no refits, and no room for every column.
    if len(explainer.roles) > 1 and findings.refits:
        listed = explainer.roles[:_COLUMNS_LISTED]
        yield OnPage(
            [_every_column(listed), Figure("", (_chart(r, findings) for r in listed), legend)],
            "Every column"
            if len(listed) == len(explainer.roles)
            else f"The first {len(listed)} columns",
        )
    if relations := findings.relations:
        drawn = (chart for each in relations for chart in charts.relation_charts(each, findings))
        yield Figure("How columns go together", drawn, legend, across=2)
    if explainer.regions:
        yield Table(
            "Kinds of row that are more common in one sample",
            ["Share of rows (95% range) where", *_headings(findings)],
            [[each.rule, *map(wording.format_share, each.shares)] for each in explainer.regions],
            "The rules were found on half of the rows, and the shares were counted on the other "
            "half.",
        )
    if findings.differs and findings.log_ratios is not None and findings.log_ratios.any():
        yield Figure("How easily a row is placed", [charts.overlap(findings)], legend, across=1)
        yield OnPage([_telling_rows(findings, findings.log_ratios)])


def _headings(findings: Findings) -> list[str]:
    is_short = max(map(len, findings.labels)) <= _LONGEST_HEADING
    return findings.labels if is_short else ["First sample", "Second sample"]


def _leading_columns(findings: Findings, leading: list[Role]) -> Table:
    top = leading[:_COLUMNS_RANKED]
    summaries = [Summary(role.alone.column, findings) for role in top]
    rows = [[short_name(each.column.name, 40), *each.describe_sides()] for each in summaries]
    header, keys = ["Column", *_headings(findings)], []
    if not all(summary.is_summed_up_by_share for summary in summaries):
        keys.append("A column of numbers shows its median, and the range of its middle half.")
    if len(findings.explainer.roles) > 1:
        header += [columns.ALONE, columns.LOSS]
        for row, role in zip(rows, top, strict=True):
            row += [columns.format_alone(role), columns.format_loss(role)]
        keys.append(columns.column_key(top))
    which = f"first {len(top)} of {len(leading)} " if len(leading) > len(top) else ""
    key = " ".join(keys + columns.column_remarks(findings, top))
    return Table(f"The {which}columns that matter", header, rows, key)


def _chart(role: Role, findings: Findings) -> Chart:
    return charts.column_chart(Summary(role.alone.column, findings))


def _every_column(roles: list[Role]) -> Table:
    def ends(low: float, high: float) -> str:
        return (
            f" ({wording.format_number(low)} to {wording.format_number(high)})" if low > 0 else ""
        )

    rows = [
        [
            short_name(role.name),
            columns.format_alone(role) + ends(role.alone.low, role.alone.high),
            columns.format_loss(role) + ends(role.loss.low, role.loss.high),
        ]
        for role in roles
    ]
    key = f"{columns.column_key(roles)} The 95% ranges are in brackets."
    return Table("", ["Column", columns.ALONE, columns.LOSS], rows, key)


def _balance(findings: Findings) -> Table:
    balance = sorted(
        findings.explainer.balance, key=lambda each: -abs(each.standardised_difference)
    )
    rows = [
        [
            short_name(each.column),
            f"{each.unweighted_difference:z.2f}",
            f"{each.standardised_difference:z.2f}",
        ]
        for each in balance[:_BALANCE_ROWS]
    ]
    key = (
        "Each number is the second sample's mean less the first's, in standard deviations. Within "
        "0.1 of 0 is commonly called balanced, but means can agree where distributions do not."
    )
    if len(balance) > len(rows):
        key += f" The other {len(balance) - len(rows)} are nearer 0."
    return Table("Balance", ["Column", "Without weights", "With weights"], rows, key)


def _telling_rows(findings: Findings, log_ratios: np.ndarray) -> Entries:
    """Their numbers alone, since the page is what gets forwarded."""
    dataset, sentences = findings.dataset, []
    for side, title in enumerate(findings.titles):
        leanings = (2 * side - 1) * log_ratios[dataset.labels == side]
        rows = np.argsort(-leanings, kind="stable")[: min(_TELLING_ROWS, np.sum(leanings > 0))]
        if numbers := findings.source.rows[side][dataset.rows[side][rows]].tolist():
            sentences.append(f"Least like the other sample in {title}: {row_listing(numbers)}.")
    if findings.source.is_command:
        sentences.append("Rows are numbered as in the file. --rows writes them, with their scores.")
    else:
        sentences.append("Rows are counted from 0. The result's log_ratios has the score of each.")
    return Entries([("Rows", sentences)])


def _inventory(findings: Findings) -> Entries:
    dataset, sizes = findings.dataset, findings.comparison.effective_sizes
    is_simple = dataset.weights is None and dataset.groups is None and not dataset.ordered
    compared, lost = [], {"in neither sample": findings.source.rows_in_neither}
    for side, sample in enumerate(findings.samples):
        used = f"{wording.sample_heading(sample.name)}: {sample.used} of {sample.read} rows used"
        if sizes and (not is_simple or round(sizes[side]) != sample.used):
            used += f", worth {sizes[side]:.0f} independent ones"
        compared.append(used)
        lost[f"of {findings.titles[side]}"] = sample.left_out
    left_out = wording.by_reason(findings.columns_left_out) + [
        f"{count(len(rows), 'row')} {place}: {reason} ({row_listing(rows)})"
        for place, own in lost.items()
        for reason, rows in own.items()
    ]
    used_columns = wording.describe_columns(dataset.columns, dataset.columns_left_out)
    rows = [
        ("Compared", compared),
        ("Used", [wording.count_and_list(used_columns)]),
        *labelled("Left out", left_out),
        *labelled("Note", findings.notes),
    ]
    return Entries(rows, "What was compared")


def _method(findings: Findings) -> list[str]:
    dataset = findings.dataset
    method = (
        "Several kinds of model learned to tell the samples apart, and the estimates come from "
        f"their blend, on rows that they had not seen. {wording.RANGE_KEY} It allows for chance "
        "and for the models' noise, but not for a difference that all of them miss."
    )
    if findings.log_ratios is None:
        method = (
            "The estimates come from a method of the replication, which does not allow for bias."
        )
    rows = "The rows were taken to be independent."
    if dataset.groups is not None:
        rows = "Rows of one group were kept together."
    elif dataset.ordered:
        rows = "Neighbouring rows were kept together, as in a series."
    if dataset.weights is not None and not dataset.given:
        rows += " Each row counts by its weight."
    return [method, f"{wording.SCORE_KEY} {rows}"]
