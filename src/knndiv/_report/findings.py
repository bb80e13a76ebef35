"""Everything that the report, the JSON, the plot and the page show."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, Protocol, Self

import numpy as np

from knndiv._data.dataset import Dataset
from knndiv._estimate import Estimate
from knndiv._explain.explainer import Explainer, KeptFit, Role
from knndiv._explain.ranking import SIGNIFICANCE
from knndiv._explain.relations import Relation
from knndiv._messages import DOUBTS, Remarks, code_of, for_command
from knndiv._messages.tables import DOUBTS_OF_NO_DIFFERENCE
from knndiv._text import sample_label, sample_names, sample_title

# These concern some of the further measures only, so they stand beside those.
MEASURE_WARNINGS = ("no_upper_limit", "basis_floor")
# The facts of these notes have a place of their own in each report.
TOLD_NOTES = ("columns_left_out", "incomplete_rows", "zero_weights")
_UNEXPECTED_P_VALUE = 0.001  # for a column that contradicts the test of all columns


class Result(Protocol):
    """What the reports read of a `Comparison`, which sits above them and describes each part."""

    _fit: ClassVar[KeptFit | None]
    _log_ratios: ClassVar[tuple[bytes, ...] | None]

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
    def given(self) -> Estimate | None: ...
    @property
    def given_columns(self) -> tuple[str, ...]: ...
    @property
    def overlap(self) -> tuple[float, float] | None: ...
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
    refits: bool = True  # otherwise the columns' losses are only bounded, which is far quicker

    @classmethod
    def of(cls, comparison: Result, source: Source | None = None, refits: bool = True) -> Self:
        """With no `source`, the samples are the arguments of `compare`."""
        if comparison._fit is None:
            raise ValueError(
                "A pickled or copied result does not keep the data, so it cannot be explained. "
                "Run compare again, and keep what its explain(), summary() or to_html() returns."
            )
        dataset = comparison._fit.dataset
        first, second = map(np.arange, dataset.input_sizes)
        names = dataset.names[0], dataset.names[1]
        source = source or Source(names, (first, second), is_command=False)
        return cls(source, comparison, dataset, refits)

    @property
    def explainer(self) -> Explainer:
        fit, comparison = self.comparison._fit, self.comparison
        assert fit is not None
        if self.refits not in fit.explainers:
            total = comparison.estimates.get("hellinger2")
            fit.explainers[self.refits] = Explainer(fit, comparison.p_value, total, self.refits)
        return fit.explainers[self.refits]

    @property
    def titles(self) -> list[str]:
        """The samples' names, for sentences."""
        return [sample_title(name) for name in sample_names(self.source.names)]

    @property
    def labels(self) -> list[str]:
        """The samples' names, for headings and legends."""
        return [sample_label(name) for name in sample_names(self.source.names)]

    @property
    def differs(self) -> bool:
        return self.comparison.p_value < SIGNIFICANCE

    @property
    def has_closer_find(self) -> bool:
        """Whether a region or a column is beyond chance, though the test of all columns is not."""
        return not self.differs and bool(self.explainer.regions or self.leading_roles)

    @property
    def hellinger2(self) -> Estimate | None:
        """The leading measure. The default method has it even if it was not asked for."""
        if "hellinger2" in self.comparison.estimates:
            return self.comparison.estimates["hellinger2"]
        return None if self.log_ratios is None else self.explainer.total

    @property
    def leading_roles(self) -> list[Role]:
        """The columns that stand clear of chance, the most important first."""
        roles = self.explainer.roles
        if self.differs:
            return [
                role
                for role in roles
                if (role.importance if self.refits else role.expected_importance)
            ]
        return [role for role in roles if role.alone.p_value < _UNEXPECTED_P_VALUE]

    @property
    def relations(self) -> list[Relation]:
        return self.explainer.relations if self.differs else []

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
        return self._worded(filter(self._is_doubt, self.comparison.warnings))

    @property
    def measure_warnings(self) -> list[str]:
        """Those that have no bearing on the verdict or the leading measure."""
        return self._worded(w for w in self.comparison.warnings if code_of(w) in MEASURE_WARNINGS)

    @property
    def cautions(self) -> list[str]:
        """The other warnings, which follow the verdict."""
        warnings = self._worded((*self.source.remarks.warnings, *self.comparison.warnings))
        return [each for each in warnings if each not in self.doubts + self.measure_warnings]

    @property
    def notes(self) -> list[str]:
        notes = *self.source.remarks.notes, *self.comparison.notes
        return self._worded(each for each in notes if code_of(each) not in TOLD_NOTES)

    def _is_doubt(self, warning: str) -> bool:
        if code_of(warning) in DOUBTS_OF_NO_DIFFERENCE:
            return not self.differs
        return code_of(warning) in DOUBTS

    def _worded(self, remarks: Iterable[str]) -> list[str]:
        return [for_command(each) if self.source.is_command else each for each in remarks]
