"""The result as one JSON object."""

import json
import math

from knndiv._estimate import Estimate
from knndiv._report.findings import Findings, Result
from knndiv._report.records import column_records, region_records
from knndiv._report.wording import input_names


def format_json(findings: Findings) -> str:
    samples, comparison = findings.samples, findings.comparison
    result = {
        "n0": samples[0].used,
        "n1": samples[1].used,
        "columns": input_names(findings.dataset.columns),
        "estimates": {
            name: estimate_fields(estimate) for name, estimate in comparison.estimates.items()
        },
        "p_value": _finite(comparison.p_value),
        "warnings": findings.doubts + findings.other_warnings,
        "notes": findings.notes,
        "column_differences": [
            {
                "column": difference.column.input_name,
                "kind": difference.column.kind,
                "hellinger2": difference.hellinger2,
                "p_value": difference.p_value,
            }
            for difference in findings.differences
        ],
        "columns_left_out": findings.columns_left_out,
        "samples": [
            {"name": sample.name, "rows_read": sample.read, "rows_left_out": sample.left_out}
            for sample in samples
        ],
        "rows_in_neither_sample": findings.source.rows_in_neither,
        "effective_sizes": comparison.effective_sizes,
        "gaps": comparison.gaps and estimate_fields(comparison.gaps),
        "given": _given_fields(comparison),
        "column_importance": column_records(findings.account),
        "regions": region_records(findings.account),
    }
    return json.dumps(result, indent=2, allow_nan=False)


def estimate_fields(estimate: Estimate) -> dict[str, float | None]:
    low, high = estimate.confidence_interval()
    return {
        "value": _finite(estimate.value),
        "standard_error": _finite(estimate.standard_error),
        "ci_low": _finite(low),
        "ci_high": _finite(high),
    }


def _given_fields(comparison: Result) -> dict[str, object] | None:
    if comparison.given is None:
        return None
    return {
        "columns": comparison.given_columns,
        "hellinger2": estimate_fields(comparison.given),
        "overlap": comparison.overlap,
    }


def _finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None
