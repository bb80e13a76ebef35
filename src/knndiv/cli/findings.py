"""Everything that the report, the JSON and the plot show."""

import re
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
        return [*self.remarks.warnings, *map(in_flag_terms, self.comparison.warnings)]


def in_flag_terms(sentence: str) -> str:
    """Reword the library's advice, which names its arguments, for the command line."""
    sentence = re.sub(r"method='(\w+)'", r"--method \1", sentence)
    return re.sub(r"\bx([01])\b", r"sample \1", sentence)
