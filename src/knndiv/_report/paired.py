"""The report of a mutual information or a Bayes error."""

import math

from knndiv._data.paired import Paired
from knndiv._estimate import Estimate
from knndiv._messages import for_command
from knndiv._report import wording
from knndiv._report.document import WARNING, Document, Entries, Headline, labelled


def describe_paired(estimate: Estimate, paired: Paired, rows_read: int) -> Document:
    yield Headline(_verdict(estimate, paired))
    rows = [("Rows", [f"{len(paired.rows)} of {rows_read} used"])]
    for label, columns in ("x", paired.x), ("y", paired.y), ("Given", paired.given):
        if names := wording.describe_columns(columns, paired.columns_left_out):
            rows.append((label, [wording.count_and_list(names)]))
    rows += labelled("Left out", wording.by_reason(paired.columns_left_out))
    rows += labelled("Note", [*map(for_command, paired.notes)])
    yield Entries(rows + labelled(WARNING, [*map(for_command, estimate.warnings)]))


def _verdict(estimate: Estimate, paired: Paired) -> str:
    value, interval = wording.format_estimate(estimate), wording.format_interval(estimate)
    if estimate.functional == "bayes_error":
        return (
            f"The Bayes error is {value} (95% interval {interval}).\nAlways naming the commonest "
            f"of the {len(paired.y[0].levels)} classes has error {estimate.bounds[1]:.3f}."
        )
    low, high = estimate.confidence_interval()
    relation = "at least " if math.isinf(high) and low > 0 else ""
    name = "conditional mutual information" if paired.given else "mutual information"
    verdict = f"The {name} is {relation}{value} nats (95% interval {interval})."
    if low > 0:
        return verdict
    if paired.given:
        return f"{verdict}\nOnce the given columns are known, x may say nothing more about y."
    return f"{verdict}\nx and y may be independent."
