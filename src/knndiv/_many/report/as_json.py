"""The table of comparisons as one JSON object."""

import json
import math
from typing import Any

from knndiv._many.model import Overview
from knndiv._many.patterns import find_change, find_likeness, ordinary_variation
from knndiv._many.report.records import ranking_records, row_records
from knndiv._many.report.sentences import Words
from knndiv._report.as_json import estimate_fields


def format_json(overview: Overview) -> str:
    comparisons = row_records(overview, for_command=True)
    for record, row in zip(comparisons, overview.rows, strict=True):
        estimates = row.outcome.estimates if row.outcome else {}
        record["estimates"] = {name: estimate_fields(each) for name, each in estimates.items()}
    change = find_change(overview)
    result = {
        "functional": overview.functional,
        "p_value": overview.p_value,
        "reference": overview.reference,
        "table": list(map(_with_nulls, comparisons)),
        "change_began": change.first.sample if change else None,
        "ordinary_variation": ordinary_variation(overview.rows),
        "ranking": list(map(_with_nulls, ranking_records(overview, Words(overview).standings))),
        "alike": None if overview.reference else find_likeness(overview).groups,
        "given": overview.given,
        "columns_left_out": overview.columns_left_out,
        "warnings": [each.for_command for each in overview.warnings],
        "notes": [each.for_command for each in overview.notes],
    }
    return json.dumps(result, indent=2, allow_nan=False, default=str)


def _with_nulls(record: dict[str, Any]) -> dict[str, Any]:
    """JSON has no NaN and no infinity."""
    return {
        key: None if isinstance(value, float) and not math.isfinite(value) else value
        for key, value in record.items()
    }
