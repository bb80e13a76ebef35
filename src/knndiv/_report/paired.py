"""Mutual information or a Bayes error, as a report for the terminal or as one JSON object."""

import json
import math
from collections import defaultdict

import numpy as np
from rich.text import Text

from knndiv._data.dataset import Column
from knndiv._data.paired import Paired
from knndiv._estimate import Estimate
from knndiv._report.as_json import estimate_fields
from knndiv._report.as_text import entry_table, render
from knndiv._report.findings import in_flag_terms
from knndiv._report.wording import describe_columns, format_estimate, format_interval, input_names
from knndiv._text import count, listing, shorten, tidy


def format_paired(estimate: Estimate, paired: Paired, row_numbers: np.ndarray) -> str:
    entries = [
        ["Rows", f"{len(paired.rows)} of {len(row_numbers)} used"],
        ["x", _describe(paired.x, paired.columns_left_out)],
        ["y", _describe(paired.y, paired.columns_left_out)],
    ]
    if paired.given:
        entries.append(["Given", _describe(paired.given, paired.columns_left_out)])
    by_reason = defaultdict(list)
    for name, reason in paired.columns_left_out.items():
        by_reason[reason].append(shorten(tidy(name)))
    entries += [["Left out", f"{listing(names)}: {why}"] for why, names in by_reason.items()]
    entries += [["Note", in_flag_terms(note)] for note in paired.notes]
    entries += [["Warning", in_flag_terms(warning)] for warning in estimate.warnings]
    return render(Text(_verdict(estimate, paired), style="bold"), entry_table(entries))


def format_paired_json(estimate: Estimate, paired: Paired, row_numbers: np.ndarray) -> str:
    result = {
        "n": len(paired.rows),
        "x": input_names(paired.x),
        "y": input_names(paired.y),
        "given": input_names(paired.given),
        "estimates": {estimate.functional: estimate_fields(estimate)},
        "warnings": list(map(in_flag_terms, estimate.warnings)),
        "notes": list(map(in_flag_terms, paired.notes)),
        "columns_left_out": paired.columns_left_out,
        "rows_left_out": np.delete(row_numbers, paired.rows).tolist(),
    }
    return json.dumps(result, indent=2, allow_nan=False)


def _verdict(estimate: Estimate, paired: Paired) -> str:
    value, interval = format_estimate(estimate), format_interval(estimate)
    if estimate.functional == "bayes_error":
        return (
            f"The Bayes error is {value} (95% interval {interval}).\nAlways naming the commonest "
            f"of the {len(paired.y[0].levels)} classes has error {estimate.bounds[1]:.3f}."
        )
    low, high = estimate.confidence_interval()
    relation = "at least " * math.isinf(high)
    name = "conditional mutual information" if paired.given else "mutual information"
    verdict = f"The {name} is {relation}{value} nats (95% interval {interval})."
    if low > 0:
        return verdict
    if paired.given:
        return f"{verdict}\nOnce the given columns are known, x may say nothing more about y."
    return f"{verdict}\nx and y may be independent."


def _describe(columns: list[Column], left_out: dict[str, str]) -> str:
    names = [shorten(tidy(each), 60) for each in describe_columns(columns, left_out)]
    return f"{count(len(names), 'column')}: {listing(names, 12)}"
