"""Numbers, measures and the inventory of rows and columns, as every report writes them."""

import math
from bisect import bisect
from collections import Counter, defaultdict

from knndiv._data.dataset import Column
from knndiv._estimate import Estimate
from knndiv._explain.ranking import SIGNIFICANCE
from knndiv._explain.regions.confirming import Share
from knndiv._report.findings import Findings
from knndiv._text import (
    DEFAULT_NAMES,
    count,
    listing,
    percent,
    quote,
    row_listing,
    sample_label,
    shorten,
    tidy,
)

SMALLEST_P_VALUE_SHOWN = 0.001
# The edges of hellinger2 are those of a normal column that shifts by 0.2, 0.5, 0.9 and 2 standard
# deviations. The first three are close to Cohen's (1988) small, medium and large effects.
SIZE_WORDS = ("slight", "small", "moderate", "large", "very large")
SIZE_EDGES = (0.005, 0.03, 0.1, 0.4)
SCALE = "on a scale from 0 (the same) to 1 (nothing in common)"
REGIONS_KEY = (
    "The rules were found on half of the rows, and the shares were counted on the other half."
)

_MOST_DECIMALS = 6
_NAMES_LISTED = 40
_MEANINGS = {
    "hellinger2": "The difference score: 0 (same) to 1",
    "total_variation": "The share of rows that must change to match: 0 to 1",
    "bayes_error": "How often the best rule is wrong: 0.5 (same) to 0",
    "jensen_shannon": "What a row tells of its sample, in nats: 0 (same) to 0.693",
    "henze_penrose": "How far the samples' rows keep apart: 0 (same) to 1",
    "bhattacharyya": "The difference score on a log scale: 0 (same), no limit",
    "kl": "The KL(first || second) divergence: 0 (same), no limit",
}


def size_word(hellinger2: float) -> str:
    return SIZE_WORDS[bisect(SIZE_EDGES, hellinger2)]


def measure_name(functional: str) -> str:
    """The plain name of the leading measure. The others keep the names by which they are asked."""
    return "Difference score" if functional == "hellinger2" else functional


def meaning_of(functional: str) -> str:
    if functional.startswith("renyi"):
        return "A Renyi divergence: 0 (same), no limit"
    return _MEANINGS.get(functional, "The mean of the function that was given")


def column_title(name: str) -> str:
    """A column's name in a sentence. Those of an array are numbers."""
    return f"column {name}" if name.isdecimal() else quote(name)


def sample_heading(name: str) -> str:
    """A sample's whole name, at the start of a line."""
    return sample_label(name) if name in DEFAULT_NAMES else tidy(name)


def capitalised(sentence: str) -> str:
    return sentence[:1].upper() + sentence[1:]


def format_number(value: float, null: float = 0.0, decimals: int = 3) -> str:
    """With more decimals where those given would hide that the value is not `null`."""
    if 0 < (distance := abs(value - null)) < 10**-decimals:
        decimals = -math.floor(math.log10(distance))
    return f"{value:.0e}" if decimals > _MOST_DECIMALS and not null else f"{value:.{decimals}f}"


def _format_beside(estimate: Estimate, value: float) -> str:
    """Small values get two digits, and only "no difference" may look like no difference."""
    high = estimate.confidence_interval()[1]
    decimals = 1 - math.floor(math.log10(high)) if 1e-5 < high < 0.01 else 3
    if estimate._test is None or estimate._test[0] >= SIGNIFICANCE:
        return f"{value:.{decimals}f}"
    return format_number(value, estimate._test[1], decimals)


def format_estimate(estimate: Estimate) -> str:
    return _format_beside(estimate, estimate.value)


def format_interval(estimate: Estimate) -> str:
    return " to ".join(_format_beside(estimate, end) for end in estimate.confidence_interval())


def format_range(estimate: Estimate) -> str:
    """The interval, with words for an end that is infinite."""
    return format_interval(estimate).replace(" to inf", " or more")


def format_p_value(p_value: float) -> str:
    if p_value < SMALLEST_P_VALUE_SHOWN:
        return f"p < {SMALLEST_P_VALUE_SHOWN}"
    return f"p = {p_value:.2g}" if abs(p_value - SIGNIFICANCE) > 0.001 else f"p = {p_value:.4f}"


def format_share(share: Share) -> tuple[str, str]:
    return percent(share.value), f"({percent(share.low)} to {percent(share.high)})"


def rows_used(findings: Findings, side: int) -> str:
    dataset, sizes = findings.dataset, findings.comparison.effective_sizes
    sample = findings.samples[side]
    is_simple = dataset.weights is None and dataset.groups is None and not dataset.ordered
    used = f"{sample.used} of {sample.read} rows used"
    if sizes and (not is_simple or round(sizes[side]) != sample.used):
        used += f", worth {sizes[side]:.0f} independent ones"
    return used


def input_names(columns: list[Column]) -> list[str]:
    """The input columns that these come from, once each."""
    return list(dict.fromkeys(column.input_name for column in columns))


def describe_columns(columns: list[Column], left_out: dict[str, str]) -> list[str]:
    """The name of each input column, and what it was compared as unless that is a number."""
    parts = Counter(column.whole for column in columns)
    described = {}
    for column in columns:
        name = column.input_name
        if column.whole:
            described[name] = f"{name} ({count(parts[name], 'part')})"
        elif name in left_out:
            described[name] = f"{name} (gaps only)"
        else:
            described[name] = name if column.kind == "number" else f"{name} ({column.kind})"
    return list(described.values())


def names(columns: list[str], findings: Findings) -> str:
    shown = listing((shorten(tidy(name), 60) for name in columns), _NAMES_LISTED)
    is_cut = len(columns) > _NAMES_LISTED and findings.source.is_command
    return shown + " (--json lists all)" * is_cut


def left_out(findings: Findings) -> list[str]:
    """The columns and rows that were not compared, each with its reason."""
    by_reason = defaultdict(list)
    for name, reason in findings.columns_left_out.items():
        by_reason[reason].append(name)
    places = {
        f"of {title}": sample.left_out
        for title, sample in zip(findings.titles, findings.samples, strict=True)
    }
    places["in neither sample"] = findings.source.rows_in_neither
    return [f"{names(columns, findings)}: {reason}" for reason, columns in by_reason.items()] + [
        f"{count(len(rows), 'row')} {place}: {reason} ({row_listing(rows)})"
        for place, lost in places.items()
        for reason, rows in lost.items()
    ]
