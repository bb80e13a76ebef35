"""Results as plain records, for the JSON and for data frames."""

import json
import math
from dataclasses import astuple
from typing import Any

import numpy as np

from knndiv._data.dataset import Column
from knndiv._data.paired import Paired
from knndiv._estimate import Estimate
from knndiv._explain.explainer import Explainer
from knndiv._messages import for_command
from knndiv._report.findings import Findings

COLUMN_FIELDS = (
    *("column", "kind", "importance"),
    *("alone", "alone_low", "alone_high"),
    *("loss", "loss_low", "loss_high", "copies", "loss_measured"),
)
REGION_FIELDS = (
    *("rule", "share0", "share0_low", "share0_high"),
    *("share1", "share1_low", "share1_high"),
)


def column_records(explainer: Explainer) -> list[dict[str, Any]]:
    rows = [
        (
            *(role.name, role.alone.column.kind, role.importance),
            *(role.alone.hellinger2, role.alone.low, role.alone.high),
            *(role.loss.value, role.loss.low, role.loss.high, role.copies, role.loss.is_measured),
        )
        for role in explainer.roles
    ]
    return [dict(zip(COLUMN_FIELDS, row, strict=True)) for row in rows]


def region_records(explainer: Explainer) -> list[dict[str, Any]]:
    rows = [(r.rule, *astuple(r.shares[0]), *astuple(r.shares[1])) for r in explainer.regions]
    return [dict(zip(REGION_FIELDS, row, strict=True)) for row in rows]


def estimate_record(estimate: Estimate) -> dict[str, float]:
    low, high = estimate.confidence_interval()
    error = estimate.standard_error
    return {"value": estimate.value, "standard_error": error, "ci_low": low, "ci_high": high}


def comparison_record(findings: Findings) -> dict[str, Any]:
    samples, comparison = findings.samples, findings.comparison
    differences = sorted((r.alone for r in findings.explainer.roles), key=lambda d: -d.hellinger2)
    return {
        "n0": samples[0].used,
        "n1": samples[1].used,
        "columns": _input_names(findings.dataset.columns),
        "estimates": {name: estimate_record(e) for name, e in comparison.estimates.items()},
        "p_value": comparison.p_value,
        "warnings": findings.doubts + findings.cautions + findings.measure_warnings,
        "notes": findings.notes,
        "column_differences": [
            {
                "column": each.column.input_name,
                "kind": each.column.kind,
                "hellinger2": each.hellinger2,
                "p_value": each.p_value,
            }
            for each in differences
        ],
        "columns_left_out": findings.columns_left_out,
        "samples": [
            {"name": sample.name, "rows_read": sample.read, "rows_left_out": sample.left_out}
            for sample in samples
        ],
        "rows_in_neither_sample": findings.source.rows_in_neither,
        "effective_sizes": comparison.effective_sizes,
        "gaps": comparison.gaps and estimate_record(comparison.gaps),
        "given": comparison.given
        and {
            "columns": comparison.given_columns,
            "hellinger2": estimate_record(comparison.given),
            "overlap": comparison.overlap,
        },
        "column_importance": column_records(findings.explainer),
        "regions": region_records(findings.explainer),
    }


def paired_record(estimate: Estimate, paired: Paired, row_numbers: np.ndarray) -> dict[str, Any]:
    return {
        "n": len(paired.rows),
        "x": _input_names(paired.x),
        "y": _input_names(paired.y),
        "given": _input_names(paired.given),
        "estimates": {estimate.functional: estimate_record(estimate)},
        "warnings": [*map(for_command, estimate.warnings)],
        "notes": [*map(for_command, paired.notes)],
        "columns_left_out": paired.columns_left_out,
        "rows_left_out": np.delete(row_numbers, paired.rows).tolist(),
    }


def _input_names(columns: list[Column]) -> list[str]:
    return list(dict.fromkeys(column.input_name for column in columns))


def as_json(record: dict[str, Any]) -> str:
    return json.dumps(_with_nulls(record), indent=2, allow_nan=False, default=str)


def _with_nulls(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    if isinstance(value, dict):
        return {key: _with_nulls(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_with_nulls(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
