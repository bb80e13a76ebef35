"""What the steps of preparing hand to one another."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from knndiv.cli.reading.model import Column


@dataclass(frozen=True)
class Selection:
    """The flags that choose rows and columns."""

    label: str | None = None
    classes: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()


@dataclass
class Sample:
    """One sample's rows, by their numbers in the file, and the reasons for leaving some out."""

    name: str
    file: str
    rows: np.ndarray
    left_out: dict[str, list[int]] = field(default_factory=dict)

    @property
    def used(self) -> int:
        return len(self.rows) - sum(map(len, self.left_out.values()))


@dataclass(frozen=True)
class Pair:
    """One column in both samples, and the whole column of each file that it comes from."""

    sides: tuple[Column, Column]
    sources: tuple[Column, ...]
    requested: bool

    @property
    def name(self) -> str:
        return self.sides[0].name


@dataclass(frozen=True)
class Split:
    """Two samples with their columns lined up."""

    samples: tuple[Sample, Sample]
    pairs: list[Pair]
    columns_left_out: dict[str, str]
    rows_in_neither: dict[str, list[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """A column as numbers: days for dates, indices into ``levels`` for categories, NaN for gaps."""

    name: str
    kind: Literal["number", "category", "date"]
    values: tuple[np.ndarray, np.ndarray]
    levels: tuple[str, ...] = ()

    def take(self, kept: list[np.ndarray]) -> Self:
        return replace(self, values=(self.values[0][kept[0]], self.values[1][kept[1]]))


@dataclass(frozen=True)
class Prepared:
    """Two samples with no gaps, and what was left out of them."""

    samples: tuple[Sample, Sample]
    variables: list[Variable]
    columns_left_out: dict[str, str]
    rows_in_neither: dict[str, list[int]]
