"""Numbers, measures and the inventory of rows and columns, as every report writes them."""

import math
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from knndiv._data.dataset import Column
from knndiv._estimate import Estimate
from knndiv._explain.ranking import SIGNIFICANCE
from knndiv._explain.regions.confirming import Share
from knndiv._text import (
    DEFAULT_NAMES,
    count,
    join_and,
    listing,
    percent,
    quote,
    sample_label,
    short_name,
    tidy,
)

SMALLEST_P_VALUE_SHOWN = 0.001
# The edges of hellinger2 are those of a normal column that shifts by 0.2, 0.5, 0.9 and 2 standard
# deviations. The first three are close to Cohen's (1988) small, medium and large effects.
SIZE_WORDS = ("slight", "small", "moderate", "large", "very large")
SIZE_EDGES = (0.005, 0.03, 0.1, 0.4)
SCALE = "on a scale from 0 (the same) to 1 (nothing in common)"
SCORE_KEY = "The difference score is the squared Hellinger distance."
RANGE_KEY = "A 95% range (confidence interval) holds the true value about 19 times in 20."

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


def column_titles(names: Iterable[str]) -> str:
    return join_and([column_title(name) for name in names])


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


def format_share(share: Share) -> str:
    return f"{percent(share.value)} ({percent(share.low)} to {percent(share.high)})"


def describe_score(score: Estimate) -> str:
    return f"{format_estimate(score)} (95% range {format_interval(score)})"


def what_may_be_unseen(high: float) -> str:
    """From the upper end of the range of a score that could be chance."""
    return f"So a {size_word(high)} difference could have gone unseen."


def allowing_for(given: Sequence[str], sentence: str) -> str:
    if not given:
        return sentence
    return f"Allowing for {column_titles(given)}, {sentence[0].lower()}{sentence[1:]}"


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


def count_and_list(names: Sequence[str]) -> str:
    return f"{count(len(names), 'column')}: {listing(map(short_name, names), _NAMES_LISTED)}"


def by_reason(left_out: dict[str, str]) -> list[str]:
    """For each reason, the columns that were left out for it."""
    names = defaultdict(list)
    for name, reason in left_out.items():
        names[reason].append(short_name(name))
    return [f"{listing(own, _NAMES_LISTED)}: {reason}" for reason, own in names.items()]
