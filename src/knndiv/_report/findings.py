"""Everything that the report, the JSON, the plot and the page show."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Protocol, Self

import numpy as np

from knndiv._data.dataset import Dataset
from knndiv._data.pool import Pool
from knndiv._estimate import Estimate
from knndiv._explain.account import Account, give_account
from knndiv._explain.ranking import SIGNIFICANCE, Difference
from knndiv._fitting import Fit
from knndiv._messages import DOUBTS, Remark, Remarks
from knndiv._messages.tables import DOUBTS_OF_NO_DIFFERENCE


@dataclass
class KeptFit:
    """What a result holds on to, so that it can be explained."""

    dataset: Dataset
    pool: Pool
    seed: int
    fit: Fit | None = None  # None for a method that has no log ratio
    entropy: int = 0  # of the streams of that fit
    n_jobs: int = 1
    account: Account | None = None  # once it has been asked for


class Result(Protocol):
    """What the reports read of a `Comparison`, which sits above them and describes each part."""

    _fit: ClassVar[KeptFit | None]
    _log_ratios: ClassVar[tuple[bytes, bytes] | None]

    @property
    def estimates(self) -> dict[str, Estimate]: ...
    @property
    def p_value(self) -> float: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...
    @property
    def notes(self) -> tuple[str, ...]: ...
    @property
    def effective_sizes(self) -> tuple[float, float] | None: ...
    @property
    def gaps(self) -> Estimate | None: ...
    @property
    def log_ratios(self) -> tuple[np.ndarray, np.ndarray]: ...


@dataclass(frozen=True)
class Source:
    """Where the samples came from, and what was set aside before they were compared."""

    names: tuple[str, str]
    rows: tuple[np.ndarray, np.ndarray]  # each row's number in its file
    columns_left_out: dict[str, str] = field(default_factory=dict)
    rows_in_neither: dict[str, list[int]] = field(default_factory=dict)
    remarks: Remarks = field(default_factory=Remarks)
    is_command: bool = True  # so sentences name flags, and not arguments


@dataclass(frozen=True)
class Sample:
    name: str
    read: int
    used: int
    left_out: dict[str, list[int]]  # row numbers by reason


@dataclass(frozen=True)
class Findings:
    source: Source
    comparison: Result
    dataset: Dataset

    @classmethod
    def of(cls, comparison: Result, source: Source | None = None) -> Self:
        """With no `source`, the samples are the arguments of `compare`."""
        if comparison._fit is None:
            raise ValueError(
                "A pickled or copied result does not keep the data, so it cannot be explained. "
                "Run compare again, and keep what its explain() or to_html() returns."
            )
        dataset = comparison._fit.dataset
        first, second = map(np.arange, dataset.input_sizes)
        source = source or Source(("x0", "x1"), (first, second), is_command=False)
        return cls(source, comparison, dataset)

    @property
    def account(self) -> Account:
        fit, hellinger2 = self.comparison._fit, self.comparison.estimates.get("hellinger2")
        assert fit is not None
        if fit.account is None:
            total = hellinger2.value if hellinger2 else 0
            fit.account = give_account(
                fit.dataset, fit.pool, self.comparison.p_value, total, fit.seed
            )
        return fit.account

    @property
    def differences(self) -> list[Difference]:
        """Each column on its own, the most different first."""
        return sorted((role.alone for role in self.account.roles), key=lambda d: -d.hellinger2)

    @cached_property
    def log_ratios(self) -> np.ndarray | None:
        """Of the dataset's rows; None for a method that has none."""
        if self.comparison._log_ratios is None:
            return None
        sides = zip(self.comparison.log_ratios, self.dataset.rows, strict=True)
        return np.concatenate([ratios[rows] for ratios, rows in sides])

    @cached_property
    def shares(self) -> np.ndarray:
        """Each row's share of its own sample."""
        dataset = self.dataset
        weights = np.ones(len(dataset.labels)) if dataset.weights is None else dataset.weights
        sides = [side / side.max() for side in np.split(weights, [len(dataset.rows[0])])]
        return np.concatenate([side / side.sum() for side in sides])

    @property
    def samples(self) -> list[Sample]:
        return [
            Sample(name, len(rows), len(used), {why: rows[at].tolist() for why, at in lost.items()})
            for name, rows, used, lost in zip(
                self.source.names,
                self.source.rows,
                self.dataset.rows,
                self.dataset.rows_left_out,
                strict=True,
            )
        ]

    @property
    def columns_left_out(self) -> dict[str, str]:
        return self.source.columns_left_out | self.dataset.columns_left_out

    @property
    def doubts(self) -> list[str]:
        """The warnings that put the verdict itself in doubt."""
        return [self._worded(each) for each in self.comparison.warnings if self._is_doubt(each)]

    @property
    def other_warnings(self) -> list[str]:
        warnings = *self.source.remarks.warnings, *self.comparison.warnings
        return [self._worded(each) for each in warnings if not self._is_doubt(each)]

    @property
    def notes(self) -> list[str]:
        """Without those whose facts have a place of their own in each report."""
        notes = *self.source.remarks.notes, *self.comparison.notes
        told = "columns_left_out", "incomplete_rows", "zero_weights"
        return [self._worded(each) for each in notes if _code(each) not in told]

    def _is_doubt(self, warning: str) -> bool:
        if _code(warning) in DOUBTS_OF_NO_DIFFERENCE:
            return self.comparison.p_value >= SIGNIFICANCE
        return _code(warning) in DOUBTS

    def _worded(self, sentence: str) -> str:
        return in_flag_terms(sentence) if self.source.is_command else sentence


def in_flag_terms(sentence: str) -> str:
    """Name flags where the library names its arguments."""
    if isinstance(sentence, Remark):
        return sentence.for_command()
    # The estimators' own sentences hold no text of the user's.
    return re.sub(r"method='(\w+)'", r"--method \1", sentence)


def _code(sentence: str) -> str | None:
    return sentence.code if isinstance(sentence, Remark) else None
