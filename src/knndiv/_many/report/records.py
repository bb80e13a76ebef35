"""The rows and the ranking as plain records, for the data frames and the JSON."""

import math
from collections.abc import Sequence
from typing import Any

from knndiv._many.difference import Standing
from knndiv._many.model import Overview, Row
from knndiv._many.patterns import find_change, find_likeness, ordinary_variation
from knndiv._many.report.sentences import Words
from knndiv._report.records import estimate_record

RANKING_FIELDS = (
    *("sample", "rank", "best_rank", "worst_rank"),
    *("value", "ci_low", "ci_high", "near_copies"),
)


def row_records(overview: Overview, for_command: bool = False) -> list[dict[str, Any]]:
    """A number that a row lacks is NaN."""
    return [_row_record(overview, row, for_command) for row in overview.rows]


def ranking_records(overview: Overview, standings: Sequence[Standing]) -> list[dict[str, Any]]:
    records = []
    for standing in standings:
        ranks = {"rank": standing.rank, "best_rank": standing.best, "worst_rank": standing.worst}
        fields = _row_record(overview, standing.row, for_command=False) | ranks
        records.append({name: fields[name] for name in RANKING_FIELDS})
    return records


def overview_record(overview: Overview) -> dict[str, Any]:
    """All that the command's JSON has."""
    table, change = row_records(overview, for_command=True), find_change(overview)
    for record, row in zip(table, overview.rows, strict=True):
        estimates = row.outcome.estimates if row.outcome else {}
        record["estimates"] = {name: estimate_record(each) for name, each in estimates.items()}
    return {
        "functional": overview.functional,
        "p_value": overview.p_value,
        "reference": overview.reference,
        "table": table,
        "change_began": change.first.sample if change else None,
        "ordinary_variation": ordinary_variation(overview.rows),
        "ranking": ranking_records(overview, Words(overview).standings),
        "alike": None if overview.reference else find_likeness(overview).groups,
        "given": overview.given,
        "columns_left_out": overview.columns_left_out,
        "warnings": [each.for_command for each in overview.warnings],
        "notes": [each.for_command for each in overview.notes],
    }


def _row_record(overview: Overview, row: Row, for_command: bool) -> dict[str, Any]:
    record = {
        "sample": row.sample,
        "other": row.other,
        **dict.fromkeys(("value", "ci_low", "ci_high", "p_value"), math.nan),
        "adjusted_p_value": row.adjusted_p_value,
        "columns": (),
        "status": str(row.status),
        "rows": row.size,
        "near_copies": math.nan,
        "warnings": tuple(each.worded(for_command) for each in row.warnings),
    }
    if outcome := row.outcome:
        estimate = overview.estimate(row)
        record["value"] = estimate.value
        record["ci_low"], record["ci_high"] = estimate.confidence_interval()
        record["p_value"], record["columns"] = outcome.p_value, outcome.columns
        if outcome.near_copies is not None:
            record["near_copies"] = outcome.near_copies
    return record
