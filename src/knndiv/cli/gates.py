"""--fail-above and --fail-unless-below, which turn the interval of H² into an exit code.

A gate passes only on what was compared. If it would pass, but something that was lost or assumed
could have changed that, it cannot decide, and the command ends as for bad input.
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from knndiv._data.pool import pool_rows
from knndiv._errors import InputError
from knndiv._estimate import Estimate
from knndiv._many.copies import NOTABLE_SHARE, share_of_near_copies
from knndiv._many.model import LEVEL, Overview, Status
from knndiv._many.report.sentences import Words
from knndiv._report.findings import Findings
from knndiv._report.wording import format_interval
from knndiv._threads import one_thread

_COPIES = "one sample holds copies of the other's rows. Remove them, or add --independent."
# What keeps a gate from passing, by the code of the warning or note that reports it.
_OBSTACLES = {
    "unmatched_columns": "a column is missing from a file. Put it back, or name it in --exclude.",
    "left_out_differs": "a column that differs was left out. Name it in --exclude or --columns.",
    "rows_without_sample": "some rows have no value for --by. Fill or delete them.",
    **dict.fromkeys(("copies", "leak", "shared_rows"), _COPIES),
}
# These hide how the samples were recorded. That is no drift, but it does tell them apart.
_OBSTACLES_TO_SAMENESS = dict.fromkeys(
    ("rounded", "common_limit"),
    "a column is recorded more coarsely in one sample, as a note says. Record both alike, or name "
    "it in --exclude.",
)


@dataclass(frozen=True)
class Gates:
    """The two limits on H². Each is None if its flag was not given."""

    fail_above: float | None
    fail_unless_below: float | None

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> Self:
        gates = cls(arguments.fail_above, arguments.fail_unless_below)
        if gates.are_set and arguments.method != "auto":
            raise InputError(
                "a gate needs the default method, since no other allows for bias. Leave out "
                "--method."
            )
        return gates

    @property
    def are_set(self) -> bool:
        return self.fail_above is not None or self.fail_unless_below is not None

    def judge_two(self, findings: Findings, has_classes: bool) -> list[str]:
        """Say why one comparison fails; nothing if it passes. `has_classes` is for --classes."""
        result, dataset, source = findings.comparison, findings.dataset, findings.source
        if not self.are_set or result._fit is None:
            return []
        if failure := self._failure(result.estimates["hellinger2"]):
            return [failure]
        remarks = [*source.remarks.warnings, *result.warnings, *result.notes]
        self._check(remarks, [each["hellinger2"] for each in result._fit.readings])
        if source.rows_in_neither and not has_classes:
            raise _undecided("some rows have no label. Name the two labels with --classes.")
        # Rows that are paired by their groups are meant to be alike.
        if dataset.groups is None and not dataset.independent:
            with one_thread():
                pool, rng = pool_rows(dataset), np.random.default_rng(0)
                if share_of_near_copies(pool, dataset.labels, rng) >= NOTABLE_SHARE:
                    raise _undecided(_COPIES)
        return []

    def judge_many(self, overview: Overview) -> list[str]:
        """The same for each comparison of a table, but for those within its reference."""
        rows = [
            row
            for row in overview.rows
            if row.sample not in overview.reference and row.status is not Status.EMPTY
        ]
        failures = []
        for row in rows:
            if row.outcome is None:
                is_needed = self.fail_unless_below is not None
                failure = f"{row.status}, so it is not shown to be close." if is_needed else None
            elif row.adjusted_p_value < LEVEL:
                failure = self._failure(row.hellinger2)
            else:
                # Among many intervals, one may lie above a small limit by chance.
                failure = replace(self, fail_above=None)._failure(row.hellinger2)
            if failure:
                failures.append(f"{Words(overview).name(row)}: {failure}")
        if failures or not self.are_set:
            return failures
        if not any(row.outcome for row in rows):
            raise _undecided("no sample is left beside the reference. Give --reference fewer.")
        self._check([*overview.warnings, *overview.notes], readings=())
        for row in rows:
            if row.status is Status.REFUSED:
                raise _undecided(f"{Words(overview).name(row)} was not compared. See the report.")
            self._check(row.warnings, row.outcome.readings if row.outcome else ())
        return []

    def _failure(self, hellinger2: Estimate) -> str | None:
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

    def _check(self, remarks: Iterable[Any], readings: Sequence[Estimate]) -> None:
        """Raise if a gate that has passed cannot be trusted."""
        obstacles = _OBSTACLES | (_OBSTACLES_TO_SAMENESS if self.fail_unless_below else {})
        for remark in remarks:
            if obstacle := obstacles.get(getattr(remark, "code", "")):
                raise _undecided(obstacle)
        if any(map(self._failure, readings)):
            raise _undecided(
                "it depends on whether the rows are independent. Add --independent, --ordered or "
                "--groups."
            )


def _undecided(reason: str) -> InputError:
    return InputError(f"the gate cannot decide: {reason}")
