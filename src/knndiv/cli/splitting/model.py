"""The flags that choose rows and columns, and the two samples that come of them."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

import pandas as pd

from knndiv._report.findings import Source


@dataclass(frozen=True)
class Selection:
    label: str | None = None
    classes: Sequence[str] = ()
    columns: Sequence[str] = ()
    exclude: Sequence[str] = ()
    categories: Sequence[str] = ()
    groups: str | None = None
    weights: str | None = None
    given: Sequence[str] = ()

    @classmethod
    def _of(cls, arguments: argparse.Namespace) -> Self:
        # A program may pass arguments of its own making, without the newer flags.
        names = [each.name for each in fields(cls) if hasattr(arguments, each.name)]
        return cls(**{name: getattr(arguments, name) for name in names})


@dataclass(frozen=True)
class Split:
    """What to pass to `knndiv.compare`, and where it came from."""

    frames: list[pd.DataFrame]
    source: Source
    inputs: list[pd.DataFrame]  # each whole file, under the names that the samples share
    options: dict[str, Any] = field(default_factory=dict)  # those that name columns
