"""The table of comparisons as one offline page, with no script."""

from knndiv._data.dataset import Dataset
from knndiv._many.model import Overview, Row
from knndiv._many.report import charts, tables
from knndiv._many.report.sentences import Words
from knndiv._many.running import Task, Work
from knndiv._report import as_html
from knndiv._report.findings import Findings
from knndiv._threads import one_thread

MOST_EXPLAINED = 12  # each costs a fit, and some 25 kB


def format_page(
    overview: Overview, work: Work | None, for_command: bool = False, whole_page: bool = True
) -> str:
    """With `work`, the comparisons that differ most are fitted again for their explanations."""
    words = Words(overview, for_command)
    header, lines = tables.comparison_table(words)
    has_timeline = overview.are_periods and overview.reference
    page = as_html.environment().get_template("many.html")
    return page.render(
        whole_page=whole_page,
        with_style=True,
        words=words,
        tables=tables,
        header=header,
        lines=lines,
        timeline=charts.timeline(overview) if has_timeline else None,
        matrix=None if overview.reference else tables.pair_matrix(overview),
        whiskers=None if has_timeline else charts.whiskers(overview, tables.listed_rows(words)),
        explanations=_explanations(words, work) if work else [],
    )


def _explanations(words: Words, work: Work) -> list[tuple[str, str]]:
    """Each one's title, and its page, in which all text is escaped already."""
    chosen = {row.pair for row in words.alarms[:MOST_EXPLAINED]}
    rows: list[Row] = [row for row in tables.listed_rows(words) if row.pair in chosen]
    pages = work.run(_explain, [row.pair for row in rows if row.pair])
    return list(zip(map(words.name, rows), pages, strict=True))


def _explain(dataset: Dataset, task: Task) -> str:
    findings = Findings.of(task.compare(dataset), refits=False)
    with one_thread():
        return as_html.format_page(findings, whole_page=False, with_style=False)
