"""What comes first in every report: whether the samples differ, by how much, and in what."""

import math

from knndiv._estimate import Estimate
from knndiv._report import wording
from knndiv._report.findings import Findings
from knndiv._report.sentences.columns import where_they_differ
from knndiv._text import percent


def headline(findings: Findings) -> str:
    """One sentence. If a warning puts it in doubt, it ends by pointing to that warning."""
    return wording.allowing_for(findings.comparison.given_columns, _plain_headline(findings))


def _plain_headline(findings: Findings) -> str:
    between = "between {} and {}".format(*findings.titles)
    if not findings.differs:
        if findings.has_closer_find:
            return (
                f"The test of all columns finds no clear difference {between}, but a closer "
                "search finds one."
            )
        ending = ", but it comes with a warning." if findings.doubts else "."
        return f"The test finds no clear difference {between}{ending}"
    if findings.doubts:
        return f"The test finds a difference {between}, but a warning puts it in doubt."
    if findings.hellinger2 is None:
        return "The samples differ: {} is not like {}.".format(*findings.titles)
    return f"The samples differ: the difference {between} is {_size(findings)}."


def answers(findings: Findings) -> list[tuple[str, list[str]]]:
    """The sentences that follow the headline, under the questions that they answer."""
    found = {
        "How much": _how_much(findings),
        "In what": where_they_differ(findings),
        "How sure": [_how_sure(findings)],
        "Allowed for": _allowed_for(findings),
    }
    return [(question, sentences) for question, sentences in found.items() if sentences]


def _allowed_for(findings: Findings) -> list[str]:
    """How far the given columns themselves differ, and for which rows the answer speaks."""
    mix, overlap = findings.comparison.given, findings.comparison.overlap
    if mix is None or overlap is None:
        return []
    (first, second), shares = findings.titles, [percent(round(each, 2)) for each in overlap]
    return [
        f"The mix of {wording.column_titles(findings.comparison.given_columns)} has a difference "
        f"score of its own, {wording.describe_score(mix)}. That is no part of the other numbers "
        "here.",
        f"They speak for about {shares[0]} of {first} and {shares[1]} of {second}: the rows that "
        "have counterparts in the other sample. All summaries below are weighted to those rows.",
    ]


def _size(findings: Findings) -> str:
    """The words for both ends of the interval."""
    assert findings.hellinger2 is not None
    low, high = map(wording.size_word, findings.hellinger2.confidence_interval())
    if low == high:
        return low
    if wording.SIZE_WORDS.index(high) - wording.SIZE_WORDS.index(low) > 1:
        return f"anywhere from {low} to {high}"
    return f"{low} to {high}"


def _how_much(findings: Findings) -> list[str]:
    sentences = []
    start = "The" if findings.comparison.given is None else "With that allowed for, the"
    if (score := findings.hellinger2) is not None:
        sentences.append(
            f"{start} difference score is {wording.describe_score(score)}, {wording.SCALE}."
        )
    if findings.differs:
        return sentences + _accuracy(findings.comparison.estimates)
    if findings.has_closer_find:
        sentences.append("The measures miss what the closer search found, so they may be too low.")
    elif score is not None:
        sentences.append(wording.what_may_be_unseen(score.confidence_interval()[1]))
    return sentences


def _accuracy(estimates: dict[str, Estimate]) -> list[str]:
    """How often a row's sample can be told. A better rule than ours may exist, hence "at least"."""
    if (distance := estimates.get("total_variation")) is not None:
        shares = [(1 + each) / 2 for each in (distance.value, *distance.confidence_interval())]
    elif (error := estimates.get("bayes_error")) is not None:
        shares = [1 - each for each in (error.value, *error.confidence_interval())]
    else:
        return []
    low, value, high = (100 * share for share in sorted(shares))
    digits = 0 if low >= 52 and value <= 99 else 1
    # The range is rounded outwards, so that "at least" stays true.
    low = math.floor(low * 10**digits) / 10**digits
    high = math.ceil(high * 10**digits) / 10**digits
    return [
        f"Shown one row, the best rule could tell which sample it came from at least "
        f"{low:.{digits}f}% of the time (estimate {value:.{digits}f}%, range {low:.{digits}f}% to "
        f"{high:.{digits}f}%). Tossing a coin gets 50%."
    ]


def _how_sure(findings: Findings) -> str:
    p_value = findings.comparison.p_value
    shown = wording.format_p_value(p_value)
    if findings.has_closer_find:
        return (
            f"The test of all columns alone could be chance ({shown}). What the closer search "
            "found is beyond chance by its own test, so check it on more rows."
        )
    if not findings.differs:
        return (
            f"The test gives {shown}: two samples from one source can differ this much by chance. "
            "That does not prove that these are the same."
        )
    if p_value < wording.SMALLEST_P_VALUE_SHOWN:
        how_often = f"less than 1 time in {1 / wording.SMALLEST_P_VALUE_SHOWN:.0f}"
    else:
        how_often = f"about 1 time in {float(f'{1 / p_value:.2g}'):.0f}"
    unless = "if the warning above does not apply, " if findings.doubts else ""
    return (
        f"The test gives {shown}: {unless}two samples from one source would differ this much by "
        f"chance {how_often}."
    )
