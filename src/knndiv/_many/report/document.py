"""The report of a table of comparisons."""

from dataclasses import replace
from functools import partial

from knndiv._data.dataset import Dataset
from knndiv._many.model import Overview, Row, Status
from knndiv._many.patterns import find_likeness
from knndiv._many.report.charts import Scale, timeline
from knndiv._many.report.sentences import Words, label_text, leading_columns
from knndiv._many.running import Settings, Work
from knndiv._report import wording
from knndiv._report.document import (
    WARNING,
    Block,
    Cell,
    Document,
    Entries,
    Figure,
    Headline,
    OnPage,
    Table,
    labelled,
)
from knndiv._report.findings import TOLD_NOTES, Findings
from knndiv._report.two_samples import describe
from knndiv._text import listing, percent, short_name
from knndiv._threads import one_thread

MOST_EXPLAINED = 12  # each costs a fit, and some 25 kB
_MOST_IN_A_MATRIX = 9  # samples, beyond which it would not fit a terminal


def describe_many(
    overview: Overview, work: Work | None = None, for_command: bool = False
) -> Document:
    """With `work`, a page fits the comparisons that differ most again, for their explanations."""
    words = Words(overview, for_command)
    yield Headline(words.headline)
    yield Entries(labelled(WARNING, words.warnings(are_doubts=True)) + words.answers)
    if overview.are_periods and overview.reference:
        yield timeline(words)
    if overview.reference:
        yield _comparisons(words)
    elif len(overview.labels) <= _MOST_IN_A_MATRIX:
        yield from (_matrix(words), OnPage([_comparisons(words)]))
    else:
        yield from (OnPage([_matrix(words)]), _comparisons(words))
    yield Entries(labelled(WARNING, words.warnings(are_doubts=False)))
    if work and words.alarms:
        yield OnPage(_explanations(words, work))
    notes = [each.worded(for_command) for each in overview.notes if each.code not in TOLD_NOTES]
    inventory = [
        ("Used", [wording.count_and_list(overview.columns)]),
        *labelled("Left out", wording.by_reason(overview.columns_left_out)),
        *labelled("Note", notes),
    ]
    yield Entries(inventory, "What was compared")
    method = f"Each comparison was made on its own. {wording.RANGE_KEY} {wording.SCORE_KEY}"
    yield OnPage([Entries([("Method", [method])])])


def _listed_rows(words: Words) -> list[Row]:
    """Periods in time order, candidates by rank, and pairs from the most different on."""
    overview = words.overview
    if overview.are_periods:
        return list(overview.rows)
    if overview.reference:
        first = [each.row for each in words.standings]
    else:
        first = sorted(overview.compared, key=lambda row: -row.hellinger2.value)
    placed = set(map(id, first))
    return first + [row for row in overview.rows if id(row) not in placed]


def _comparisons(words: Words) -> Table:
    """A column that is empty is left out."""
    scale = Scale(words.overview)
    lines = [_cells(row, words, scale) for row in _listed_rows(words)]
    header = list(dict.fromkeys(title for line in sorted(lines, key=len)[::-1] for title in line))
    rows = [[line.get(title, "") for title in header] for line in lines]
    key = (
        "Each p allows for all the comparisons, by Holm's method. Each range is that of its own "
        "comparison alone."
    )
    return Table("Every comparison", header, rows, key)


def _cells(row: Row, words: Words, scale: Scale) -> dict[str, str | Cell]:
    overview = words.overview
    cells: dict[str, str | Cell]
    if overview.reference:
        cells = {words.noun.capitalize(): label_text(row.sample), "Rows": str(row.size)}
    else:
        labels = [label for label in (row.other, row.sample) if label is not None]
        cells = {"Pair": " and ".join(map(label_text, labels))}
    if row.outcome:
        estimate = overview.estimate(row)
        measure = "Score" if overview.functional == "hellinger2" else overview.functional
        cells[measure] = wording.format_estimate(estimate)
        cells["95% range"] = Cell(wording.format_range(estimate), span=scale.span(row))
        for standing in (each for each in words.standings if each.row is row):
            rank, best, worst = standing.rank or "none", standing.best, standing.worst
            cells["Rank"] = str(rank) if best == worst else f"{rank} ({best} to {worst})"
            cells["Near copies"] = percent(round(row.outcome.near_copies or 0, 3))
        cells["p"] = wording.format_p_value(row.adjusted_p_value).removeprefix("p ").lstrip("= ")
    cells["Verdict"] = str(row.status)
    if row.status in (Status.DIFFERS, Status.ORDINARY) and (names := leading_columns(row)):
        cells["Leading columns"] = listing(short_name(name, 30) for name in names)
    return cells


def _matrix(words: Words) -> Table:
    """A line for each sample, with like samples side by side."""
    overview, cells = words.overview, {}
    order = find_likeness(overview).order
    for row in overview.compared:
        cell = Cell(wording.format_estimate(overview.estimate(row)))
        if row.status is Status.DIFFERS:
            cell = Cell(
                cell.text + "*", row.hellinger2.value / (words.alarms[0].hellinger2.value or 1)
            )
        cells[row.sample, row.other] = cells[row.other, row.sample] = cell
    rows = [
        [f"{number}. {short_name(str(label), 20)}", *(cells.get((label, o), "") for o in order)]
        for number, label in enumerate(order, start=1)
    ]
    keys = ["Like samples stand side by side."]
    if words.alarms:
        keys.append("A star marks a pair that clearly differs.")
    keys += [f"{words.name(row)}: {row.status}." for row in overview.rows if not row.outcome]
    header = ["", *(str(number + 1) for number in range(len(order)))]
    return Table(f"{words.measure} of each pair", header, rows, " ".join(keys))


def _explanations(words: Words, work: Work) -> Document:
    chosen = {row.pair for row in words.alarms[:MOST_EXPLAINED]}
    rows = [row for row in _listed_rows(words) if row.pair in chosen]
    job = partial(_explain, for_command=words.for_command)
    step = "run knndiv compare on just those" if words.for_command else "call comparison(name)"
    sentence = f"Each comparison that differs opens below. For any two samples in full, {step}."
    if len(words.alarms) > len(rows):
        sentence = f"The {len(rows)} that differ most open below. For any two in full, {step}."
    yield Entries([("Details", [sentence])], "A closer look")
    for row, blocks in zip(rows, work.run(job, [r.pair for r in rows if r.pair]), strict=True):
        yield OnPage(blocks, words.name(row))


def _explain(dataset: Dataset, settings: Settings, for_command: bool) -> list[Block]:
    """The report of one comparison, with its charts made, so that it can leave a worker."""
    findings = Findings.of(settings.compare(dataset), refits=False)
    findings = replace(findings, source=replace(findings.source, is_command=for_command))
    with one_thread():
        blocks = [each for each in describe(findings) if not isinstance(each, OnPage)]
        return [replace(b, charts=[*b.charts]) if isinstance(b, Figure) else b for b in blocks]
