"""The rows and the ranking as plain records, for the data frames and the JSON."""

import math
from collections.abc import Sequence
from typing import Any

from knndiv._many.difference import Standing
from knndiv._many.model import Overview, Row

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
