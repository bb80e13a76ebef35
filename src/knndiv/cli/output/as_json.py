"""The result as one JSON object."""

import json
import math

from knndiv.cli.findings import Findings
from knndiv.results import Estimate


def format_json(findings: Findings) -> str:
    prepared, comparison = findings.prepared, findings.comparison
    result = {
        "n0": prepared.samples[0].used,
        "n1": prepared.samples[1].used,
        "columns": [variable.name for variable in prepared.variables],
        "estimates": {name: _fields(estimate) for name, estimate in comparison.estimates.items()},
        "p_value": _finite(comparison.p_value),
        "warnings": findings.warnings,
        "notes": findings.remarks.notes,
        "column_differences": [
            {
                "column": difference.variable.name,
                "kind": difference.variable.kind,
                "hellinger2": difference.hellinger2,
                "p_value": difference.p_value,
            }
            for difference in findings.differences
        ],
        "columns_left_out": prepared.columns_left_out,
        "samples": [
            {"name": sample.name, "rows_read": len(sample.rows), "rows_left_out": sample.left_out}
            for sample in prepared.samples
        ],
        "rows_in_neither_sample": prepared.rows_in_neither,
    }
    return json.dumps(result, indent=2, allow_nan=False)


def _fields(estimate: Estimate) -> dict[str, float | None]:
    low, high = estimate.confidence_interval()
    return {
        "value": _finite(estimate.value),
        "standard_error": _finite(estimate.standard_error),
        "ci_low": _finite(low),
        "ci_high": _finite(high),
    }


def _finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None
