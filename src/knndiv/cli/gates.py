"""--fail-above and --fail-unless-below, which turn the interval of H² into an exit code."""

import argparse
from dataclasses import dataclass, replace
from typing import Self

from knndiv._errors import InputError
from knndiv._estimate import Estimate
from knndiv._many.model import LEVEL, Overview, Status
from knndiv._many.report.sentences import Words
from knndiv._report.wording import format_interval


@dataclass(frozen=True)
class Gates:
    """The two limits on H². Each is None if its flag was not given."""

    fail_above: float | None
    fail_unless_below: float | None

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> Self:
        return cls(arguments.fail_above, arguments.fail_unless_below)

    @property
    def are_set(self) -> bool:
        return self.fail_above is not None or self.fail_unless_below is not None

    def failure(self, hellinger2: Estimate) -> str | None:
        """Say why this estimate fails a gate, or return None if it passes both."""
        low, high = hellinger2.confidence_interval()
        interval = f"95% interval {format_interval(hellinger2)}"
        if self.fail_above is not None and low > self.fail_above:
            return f"hellinger2 is above {self.fail_above:g} ({interval})."
        limit = self.fail_unless_below
        if limit is None or high < limit:
            return None
        if low >= limit:
            return f"hellinger2 is not below {limit:g} ({interval})."
        return (
            f"hellinger2 is not shown to be below {limit:g} ({interval}). "
            "More rows would narrow the interval."
        )

    def failures(self, overview: Overview) -> list[str]:
        """The same for each comparison of a table, but for those within its reference."""
        found = []
        if self.are_set and all(row.sample in overview.reference for row in overview.compared):
            raise InputError(
                "no sample outside the reference could be compared, so the gate has nothing to "
                "check. Give --reference fewer samples."
            )
        for row in overview.rows:
            if row.sample in overview.reference or row.status is Status.EMPTY:
                continue
            if row.outcome is None:
                is_needed = self.fail_unless_below is not None
                failure = f"{row.status}, so it is not shown to be close." if is_needed else None
            elif row.adjusted_p_value < LEVEL:
                failure = self.failure(row.hellinger2)
            else:
                # Among many intervals, one may lie above a small limit by chance.
                failure = replace(self, fail_above=None).failure(row.hellinger2)
            if failure:
                found.append(f"{Words(overview).name(row)}: {failure}")
        return found
