"""The table of comparisons as plain data. It holds no rows of the user's, and is pickled whole."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

import numpy as np

from knndiv._errors import InputError
from knndiv._estimate import Estimate
from knndiv._messages import DOUBTS, code_of, for_command

# A year of days, or all pairs of 32 sites.
MOST_COMPARISONS = 500
LEVEL = 0.05  # the chance of any false alarm in a table


class Status(StrEnum):
    DIFFERS = "differs"
    ORDINARY = "ordinary variation"  # it differs, but not clearly by more than the reference's own
    UNCLEAR = "no clear difference"
    REFERENCE = "reference"
    EMPTY = "no rows"
    TOO_SMALL = "too few rows"
    REFUSED = "not compared"


@dataclass(frozen=True)
class Pair:
    """Positions among the samples. The rows of `others`, pooled, are the first sample, f0."""

    sample: int
    others: tuple[int, ...]


@dataclass(frozen=True)
class Sentence:
    """A warning or a note. Unlike a `Remark`, it comes back whole from another process."""

    text: str
    for_command: str  # the same, with flags in place of arguments
    code: str | None = None

    @classmethod
    def of(cls, message: str | ValueError) -> Self:
        if isinstance(message, InputError):
            message = message.without_cells()
        return cls(str(message), str(for_command(message)), code_of(message))

    def worded(self, for_command: bool) -> str:
        return self.for_command if for_command else self.text

    @property
    def is_doubt(self) -> bool:
        """Whether it puts the verdict itself in doubt."""
        return self.code in DOUBTS


@dataclass(frozen=True, eq=False)
class Outcome:
    """What is kept of one comparison, once its fit has been dropped."""

    estimates: dict[str, Estimate]  # they always include hellinger2
    p_value: float
    columns: tuple[str, ...] = ()  # those that carry the difference, the most important first
    warnings: tuple[Sentence, ...] = ()
    near_copies: float | None = None  # the share of the sample that copies the reference, if sought
    influence: np.ndarray | None = None  # see `reference_influence`
    readings: tuple[Estimate, ...] = ()  # the hellinger2 of each way to read the rows, if several
    change: str = ""  # a sentence on which way the leading column differs, if that can be told

    @property
    def hellinger2(self) -> Estimate:
        return self.estimates["hellinger2"]


@dataclass(frozen=True)
class Row:
    """One comparison, or a sample that could not be compared."""

    sample: Hashable
    other: Hashable  # a label; a tuple of them for pooled samples; None if there is none
    size: int  # the rows of `sample`
    status: Status
    pair: Pair | None = None
    outcome: Outcome | None = None
    adjusted_p_value: float = np.nan
    refusal: Sentence | None = None  # why the status is REFUSED

    @property
    def hellinger2(self) -> Estimate:
        assert self.outcome is not None
        return self.outcome.hellinger2

    @property
    def warnings(self) -> tuple[Sentence, ...]:
        """Those of the comparison, or the reason why it was refused."""
        if self.refusal:
            return (self.refusal,)
        return self.outcome.warnings if self.outcome else ()


@dataclass(frozen=True)
class Overview:
    functional: str  # the one that is shown
    labels: tuple[Hashable, ...]  # of every sample, in order
    sizes: tuple[int, ...]  # the rows of each that were used, or that it has if they are too few
    reference: tuple[Hashable, ...]  # empty if all pairs were compared
    are_periods: bool
    rows: tuple[Row, ...]
    lower_is_closer: bool = True  # it is not so for the Bayes error
    columns: tuple[str, ...] = ()  # those that were compared, each with its kind
    given: tuple[str, ...] = ()
    columns_left_out: dict[str, str] = field(default_factory=dict)
    warnings: tuple[Sentence, ...] = ()  # of how the tables were read
    notes: tuple[Sentence, ...] = ()

    @property
    def compared(self) -> list[Row]:
        return [row for row in self.rows if row.outcome is not None]

    @property
    def contenders(self) -> list[Row]:
        """The comparisons, but for those within the reference."""
        return [row for row in self.compared if row.status is not Status.REFERENCE]

    @property
    def p_value(self) -> float:
        """For "all the same". It is below the level just when some comparison raises an alarm."""
        return min(row.adjusted_p_value for row in self.compared)

    def estimate(self, row: Row) -> Estimate:
        assert row.outcome is not None
        return row.outcome.estimates[self.functional]
