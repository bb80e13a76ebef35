"""From the outcomes of the comparisons to the rows of the table, each with its status."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from knndiv._many.alarms import holm
from knndiv._many.model import LEVEL, Outcome, Pair, Row, Sentence, Status
from knndiv._many.patterns import ordinary_variation


def make_rows(
    labels: Sequence[Hashable],
    sizes: Sequence[int],
    reference: Sequence[int],
    outcomes: Mapping[Pair, Outcome | Sentence],
) -> list[Row]:
    """A row for each pair, and for each sample that is in none, in the order of the samples.

    `reference` has positions in `labels`. An outcome that is a sentence is a refusal.
    """

    def label_of(pooled: Sequence[int]) -> Hashable:
        named = tuple(labels[index] for index in pooled)
        return named if len(named) > 1 else next(iter(named), None)

    p_values = {pair: each.p_value for pair, each in outcomes.items() if isinstance(each, Outcome)}
    adjusted = dict(zip(p_values, holm(list(p_values.values())).tolist(), strict=True))
    placed: list[tuple[int, Row]] = []
    for pair, outcome in outcomes.items():
        index = pair.sample
        row = Row(labels[index], label_of(pair.others), sizes[index], Status.REFUSED, pair)
        if isinstance(outcome, Sentence):
            row = replace(row, refusal=outcome)
        else:
            status = Status.DIFFERS if adjusted[pair] < LEVEL else Status.UNCLEAR
            if index in reference:
                status = Status.REFERENCE
            row = replace(row, status=status, outcome=outcome, adjusted_p_value=adjusted[pair])
        placed.append((index, row))

    paired = {index for pair in outcomes for index in (pair.sample, *pair.others)}
    for index in set(range(len(labels))) - paired:
        status = Status.TOO_SMALL if sizes[index] else Status.EMPTY
        placed.append((index, Row(labels[index], label_of(reference), sizes[index], status)))
    return _allow_for_ordinary([row for _, row in sorted(placed, key=lambda each: each[0])])


def _allow_for_ordinary(rows: list[Row]) -> list[Row]:
    """A sample still differs only if its whole interval is above the reference's own variation."""
    ordinary = ordinary_variation(rows)
    if not ordinary:
        return rows
    return [
        replace(row, status=Status.ORDINARY)
        if row.status is Status.DIFFERS and row.hellinger2.confidence_interval()[0] <= ordinary
        else row
        for row in rows
    ]
