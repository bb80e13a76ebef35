"""The report for the terminal. Every cell is a `Text`, so that no name is read as markup."""

import io

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from knndiv._report import wording
from knndiv._report.findings import Findings
from knndiv._report.sentences import columns, verdict
from knndiv._report.summaries import Summary
from knndiv._text import count, shorten, tidy

_COLUMNS_RANKED = 5
_WIDTH = 100


def format_report(findings: Findings, is_for_terminal: bool = True) -> str:
    parts = format_headline, format_details
    return "\n\n".join(part(findings, is_for_terminal) for part in parts)


def format_headline(findings: Findings, is_for_terminal: bool = True) -> str:
    """The report's first sentence. If the samples differ, it needs no explanation to be made."""
    return render(Text(verdict.headline(findings), style="bold"), is_for_terminal=is_for_terminal)


def format_details(findings: Findings, is_for_terminal: bool = True) -> str:
    """The rest of the report."""
    sections = [_answers(findings)]
    if findings.leading_roles:
        sections.append(_ranking(findings))
    if findings.account.regions:
        sections.append(_regions(findings))
    sections += [_estimates(findings), _account(findings)]
    return render(*sections, is_for_terminal=is_for_terminal)


def render(*sections: RenderableType, is_for_terminal: bool = True) -> str:
    """Lay out the sections as text: in colour and to its width if a terminal is to show it."""
    screen, buffer = Console(), io.StringIO()
    is_shown = is_for_terminal and screen.is_terminal
    console = Console(
        file=buffer,
        width=min(screen.width, _WIDTH) if is_shown else _WIDTH,
        force_terminal=is_shown,
        force_jupyter=False,
        highlight=False,
    )
    for section in sections:
        console.print(section)
        console.print()
    lines = [line.rstrip() for line in buffer.getvalue().rstrip().split("\n")]
    return "\n".join(lines)


def plain_table(rows: list[list[str]], header: list[str] | None = None, right: int = -1) -> Table:
    table = Table(box=None, show_header=header is not None, pad_edge=False)
    for index, title in enumerate(header or [""] * len(rows[0])):
        table.add_column(
            Text(title), justify="right" if index == right else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def _answers(findings: Findings) -> RenderableType:
    """The answer, with every warning that bears on it."""
    entries = [["Warning", doubt] for doubt in findings.doubts]
    for question, sentences in verdict.answers(findings).items():
        entries.append([question, "\n".join(sentences)])
    entries += [["Warning", warning] for warning in findings.cautions]
    return entry_table(entries)


def _ranking(findings: Findings) -> RenderableType:
    leading = findings.leading_roles
    top = leading[:_COLUMNS_RANKED]
    summaries = [Summary(role.alone.column, findings) for role in top]
    rows = [[shorten(tidy(each.column.name)), *each.describe_sides()] for each in summaries]
    header, keys = ["Column", *findings.labels], []
    if not all(summary.is_summed_up_by_share for summary in summaries):
        keys.append("A column of numbers shows its median, and the range of its middle half.")
    if len(findings.account.roles) > 1:
        header += [columns.ALONE, columns.LOSS]
        for row, role in zip(rows, top, strict=True):
            row += [columns.format_alone(role), columns.format_loss(role)]
        keys.append(columns.column_key(top))
    keys += columns.column_remarks(findings, top)
    title = "The columns that matter"
    if len(leading) > len(top):
        title = f"The first {len(top)} of {len(leading)} columns that matter"
    return Group(
        Text(title, style="bold"), plain_table(rows, header), Text(" ".join(keys), style="dim")
    )


def _regions(findings: Findings) -> RenderableType:
    rows = [
        [region.rule, *(" ".join(wording.format_share(share)) for share in region.shares)]
        for region in findings.account.regions
    ]
    return Group(
        Text("Kinds of row that are more common in one sample", style="bold"),
        plain_table(rows, ["Share of rows (95% range) where", *findings.labels]),
        Text(wording.REGIONS_KEY, style="dim"),
    )


def _estimates(findings: Findings) -> RenderableType:
    rows = [
        [name, wording.format_estimate(e), wording.format_range(e), wording.meaning_of(name)]
        for name, e in findings.comparison.estimates.items()
    ]
    table = plain_table(rows, ["Measure", "Estimate", "95% range", "What it is"], right=1)
    warnings = [["Warning", warning] for warning in findings.measure_warnings]
    return Group(table, entry_table(warnings)) if warnings else table


def _account(findings: Findings) -> Table:
    """What was compared, and what was not."""
    samples = [
        f"{wording.sample_heading(sample.name)}: {wording.rows_used(findings, side)}"
        for side, sample in enumerate(findings.samples)
    ]
    used = wording.describe_columns(findings.dataset.columns, findings.dataset.columns_left_out)
    entries = [
        ["Compared", "\n".join(samples)],
        ["Used", f"{count(len(used), 'column')}: {wording.names(used, findings)}"],
    ]
    entries += [["Left out", each] for each in wording.left_out(findings)]
    return entry_table(entries + [["Note", note] for note in findings.notes])


def entry_table(entries: list[list[str]]) -> Table:
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for kind, sentence in entries:
        style = "bold yellow" if kind == "Warning" else "bold"
        table.add_row(Text(kind, style=style), Text(sentence))
    return table
