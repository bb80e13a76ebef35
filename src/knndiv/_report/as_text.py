"""The report for the terminal. Every cell is a `Text`, so that no name is read as markup."""

import io

from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from knndiv._report import wording
from knndiv._report.findings import Findings
from knndiv._report.summaries import Summary
from knndiv._text import count, shorten, tidy

_COLUMNS_RANKED = 5
_WIDTH = 100


def format_report(findings: Findings) -> str:
    return render(
        _samples(findings),
        _verdict(findings),
        _estimates(findings),
        _ranking(findings),
        *([_regions(findings)] if findings.account.regions else []),
        _account(findings),
    )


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


def _table(rows: list[list[str]], header: list[str] | None = None, right: int = -1) -> Table:
    table = Table(box=None, show_header=header is not None, pad_edge=False)
    for index, title in enumerate(header or [""] * len(rows[0])):
        table.add_column(
            Text(title), justify="right" if index == right else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def _samples(findings: Findings) -> Table:
    return _table(
        [
            [f"Sample {side}", sample.name, wording.rows_used(findings, side)]
            for side, sample in enumerate(findings.samples)
        ]
    )


def _verdict(findings: Findings) -> RenderableType:
    verdict = Text(wording.verdict(findings), style="bold")
    doubts = [["Warning", doubt] for doubt in findings.doubts]
    return Group(verdict, entry_table(doubts)) if doubts else verdict


def _estimates(findings: Findings) -> Table:
    rows = [
        [name, wording.format_estimate(e), wording.format_interval(e), wording.scale_of(name)]
        for name, e in findings.comparison.estimates.items()
    ]
    return _table(rows, ["Measure", "Estimate", "95% interval", "Scale"], right=1)


def _ranking(findings: Findings) -> RenderableType:
    top = findings.account.roles[:_COLUMNS_RANKED]
    summaries = [Summary(role.alone.column, findings) for role in top]
    rows = [
        [
            shorten(tidy(role.alone.column.name)),
            wording.format_part(role.alone.hellinger2, role.alone.beyond_chance),
            wording.format_part(role.loss.value, role.loss.low > 0),
            *summary.describe_sides(),
        ]
        for role, summary in zip(top, summaries, strict=True)
    ]
    keys = []
    if not all(summary.is_summed_up_by_share for summary in summaries):
        keys.append("Values are median (quartiles).")
    if any(cell.endswith("~") for row in rows for cell in row[1:3]):
        keys.append("~ could be chance.")
    remarks = [Text(each) for each in wording.column_remarks(findings, top)]
    table = _table(rows, ["Column", "Alone", "Loss", "Sample 0", "Sample 1"])
    title = Text("Columns that matter most, by hellinger2 alone, and its loss without them:")
    return Group(title, table, *([Text(" ".join(keys), style="dim")] if keys else []), *remarks)


def _regions(findings: Findings) -> RenderableType:
    rows = [
        [region.rule, *(" ".join(wording.format_share(share)) for share in region.shares)]
        for region in findings.account.regions
    ]
    title = Text("Regions where they differ, with the share of each sample (95% interval):")
    return Group(title, _table(rows, ["Region", "Sample 0", "Sample 1"]))


def _account(findings: Findings) -> Table:
    used = wording.describe_columns(findings.dataset.columns, findings.dataset.columns_left_out)
    entries = [["Used", f"{count(len(used), 'column')}: {wording.names(used, findings)}"]]
    entries += [["Left out", each] for each in wording.left_out(findings)]
    entries += [["Note", note] for note in findings.notes]
    return entry_table(entries + [["Warning", warning] for warning in findings.other_warnings])


def entry_table(entries: list[list[str]]) -> Table:
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for kind, sentence in entries:
        style = "bold yellow" if kind == "Warning" else "bold"
        table.add_row(Text(kind, style=style), Text(sentence))
    return table
