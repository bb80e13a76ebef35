"""The cells of the table of comparisons and of the matrix of pairs, as text."""

from dataclasses import dataclass

from knndiv._many.difference import Standing
from knndiv._many.model import Overview, Row, Status
from knndiv._many.patterns import find_likeness
from knndiv._many.report.sentences import Words, label_text
from knndiv._report import wording
from knndiv._text import listing, percent, shorten, tidy

KEY = (
    "Each p allows for all the comparisons, by Holm's method. Each range is that of its own "
    "comparison alone."
)
MATRIX_KEY = "Like samples stand side by side. A star marks a pair that clearly differs."
_COLUMNS_NAMED = 3


def listed_rows(words: Words) -> list[Row]:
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


def comparison_table(words: Words) -> tuple[list[str], list[list[str]]]:
    """The header, and a line for each of `listed_rows`. A column that is empty is left out."""
    standings = {each.row.sample: each for each in words.standings}
    lines = [_cells(row, words, standings.get(row.sample)) for row in listed_rows(words)]
    header = [title for title in lines[0] if any(line[title] for line in lines)]
    return header, [[line[title] for title in header] for line in lines]


def _cells(row: Row, words: Words, standing: Standing | None) -> dict[str, str]:
    overview = words.overview
    if overview.reference:
        kind = "Period" if overview.are_periods else "Sample"
        cells = {kind: label_text(row.sample), "Rows": str(row.size)}
    else:
        labels = [label for label in (row.other, row.sample) if label is not None]
        cells = {"Pair": " and ".join(map(label_text, labels))}
    value = interval = p_value = columns = ""
    if row.outcome:
        estimate = overview.estimate(row)
        value, interval = wording.format_estimate(estimate), wording.format_range(estimate)
        p_value = wording.format_p_value(row.adjusted_p_value).removeprefix("p ").lstrip("= ")
        if row.status in (Status.DIFFERS, Status.ORDINARY):
            names = [shorten(tidy(name), 30) for name in row.outcome.columns]
            columns = listing(names[:_COLUMNS_NAMED])
    measure = "Score" if overview.functional == "hellinger2" else overview.functional
    return cells | {
        measure: value,
        "95% range": interval,
        **_standing_cells(standing),
        "p": p_value,
        "Verdict": str(row.status),
        "Leading columns": columns,
    }


def _standing_cells(standing: Standing | None) -> dict[str, str]:
    if standing is None or standing.row.outcome is None:
        return {"Rank": "", "Near copies": ""}
    rank = str(standing.rank or "none")
    if standing.best != standing.worst:
        rank += f" ({standing.best} to {standing.worst})"
    return {"Rank": rank, "Near copies": percent(round(standing.row.outcome.near_copies or 0, 3))}


@dataclass(frozen=True)
class Cell:
    text: str = ""
    shade: float = 0.0  # from 0 to 1, for the largest difference


def pair_matrix(overview: Overview) -> dict[str, list[Cell]]:
    """A line of cells for each sample, by its name, with like samples side by side."""
    order = find_likeness(overview).order
    largest = max(row.hellinger2.value for row in overview.compared)
    cells = {}
    for row in overview.compared:
        differs = row.status is Status.DIFFERS
        text = f"{overview.estimate(row).value:.3f}" + ("*" if differs else "")
        cell = Cell(text, (row.hellinger2.value / largest) ** 0.5 if differs and largest else 0.0)
        cells[row.sample, row.other] = cells[row.other, row.sample] = cell
    return {
        tidy(str(label)): [cells.get((label, other), Cell()) for other in order] for label in order
    }
