"""Everything that the report, the JSON and the plot show."""

from dataclasses import dataclass

from knndiv.cli.preparing.model import Prepared
from knndiv.cli.ranking import Difference
from knndiv.cli.remarks import Remarks
from knndiv.results import Comparison


@dataclass(frozen=True)
class Findings:
    prepared: Prepared
    comparison: Comparison
    differences: list[Difference]
    remarks: Remarks

    @property
    def warnings(self) -> list[str]:
        return [*self.remarks.warnings, *self.comparison.warnings]
