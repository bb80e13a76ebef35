"""What `compare_many` returns."""

import os
from collections.abc import Hashable
from typing import Any

import pandas as pd

from knndiv._estimate import Estimate
from knndiv._files import write_text
from knndiv._many.difference import estimate_difference, rank
from knndiv._many.model import Outcome, Overview, Row
from knndiv._many.patterns import find_change, find_likeness, ordinary_variation
from knndiv._many.reading.pairs import find_label
from knndiv._many.report.document import describe_many
from knndiv._many.report.records import RANKING_FIELDS, ranking_records, row_records
from knndiv._many.running import Work
from knndiv._report.as_html import as_html
from knndiv._report.as_text import as_text
from knndiv._text import listing, quote
from knndiv.results import Comparison


class Comparisons:
    """A table of comparisons, from `compare_many`.

    It keeps the data but no fit. A pickle of it has all the results, and none of the data.
    """

    def __init__(self, overview: Overview, work: Work | None = None) -> None:
        self._overview, self._work = overview, work

    @property
    def table(self) -> pd.DataFrame:
        """A row for each comparison, and for each sample that could not be compared.

        - `sample`, `other`: `other` is the first sample, f0. If it is pooled, it is a tuple.
        - `value`, `ci_low`, `ci_high`: The functional, and its own 95% interval.
        - `p_value`: For the hypothesis that these two are the same.
        - `adjusted_p_value`: The same, corrected for all comparisons by Holm's method.
        - `columns`: Up to five that carry the difference, the most important first.
        - `status`: The verdict, such as "differs", or why there is none, such as "no rows".
        - `rows`: The number of rows of `sample`.
        - `near_copies`: The share of those that copy the reference. Not for periods or pairs.
        - `warnings`: Sentences that say why to distrust this comparison.
        """
        return pd.DataFrame(row_records(self._overview))

    @property
    def p_value(self) -> float:
        """For the hypothesis that all samples are the same: the least adjusted p-value."""
        return self._overview.p_value

    @property
    def reference(self) -> tuple[Hashable, ...]:
        """The samples that make up the reference. There are none if all pairs were compared."""
        return self._overview.reference

    @property
    def ordinary_variation(self) -> float | None:
        """The greatest H² of a member of the reference from the rest; None without several."""
        return ordinary_variation(self._overview.rows)

    @property
    def change_began(self) -> Hashable | None:
        """The period in which the main change began; None if no later period differs."""
        change = find_change(self._overview)
        return change.first.sample if change else None

    @property
    def alike(self) -> list[list[Hashable]]:
        """Without a reference: the samples in groups, within which no two clearly differ."""
        if self.reference:
            raise ValueError("Groups need all pairs. Run compare_many without a reference.")
        return find_likeness(self._overview).groups

    @property
    def ranking(self) -> pd.DataFrame:
        """The samples, from the closest to the reference on.

        `rank` goes by `value`. The true ranks all lie from `best_rank` to `worst_rank` with a
        chance of about 95%, so the order is settled where those two agree. A sample of which 5% or
        more are `near_copies` of the reference's rows comes last, and has no rank.
        """
        self._check_reference("A ranking")
        records = ranking_records(self._overview, rank(self._overview))
        ranks = dict.fromkeys(("rank", "best_rank", "worst_rank"), "Int64")
        return pd.DataFrame(records, columns=RANKING_FIELDS).astype(ranks)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those about how the tables were read. `table` has those of each comparison."""
        return tuple(each.text for each in self._overview.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that record how the input was read."""
        return tuple(each.text for each in self._overview.notes)

    @property
    def columns_left_out(self) -> dict[str, str]:
        """The reason, by name, for each column that was not compared."""
        return dict(self._overview.columns_left_out)

    def difference(self, a: Hashable, b: Hashable) -> Estimate:
        """The divergence of the sample `a` from the reference, less that of the sample `b`.

        For a divergence it is negative if `a` is the closer. Its interval allows for the reference
        that both share, if the method is "auto". Otherwise the two intervals are added.

        >>> import knndiv
        >>> real, fair, poor = ["a", "b"] * 50, ["a", "b"] * 50, ["b", "c"] * 50
        >>> samples = {"real": real, "fair": fair, "poor": poor}
        >>> result = knndiv.compare_many(samples, reference="real", rng=0)
        >>> result.difference("fair", "poor").confidence_interval()[1] < 0
        True
        """
        self._check_reference("A difference")
        first, second = self._contender(a), self._contender(b)
        if first is second:
            raise ValueError(f"Both names are {quote(str(a))}. Name two different samples.")
        return estimate_difference(first, second, self._overview.functional)

    def comparison(self, sample: Hashable, other: Hashable = None) -> Comparison:
        """The whole `Comparison` of `sample` with the reference, or else with `other`.

        It is fitted again, to the same digits, and so has `explain()`, `ratio` and its own page.
        """
        if self._work is None:
            raise ValueError(
                "A pickled or copied result does not keep the data, so it cannot be fitted again. "
                "Run compare_many again with the same seed."
            )
        row = self._row(sample, other)
        assert row.pair is not None
        return self._work.settings.compare(self._work.dataset_of(row.pair))

    def summary(self) -> str:
        """Return the report that the command prints, as plain text."""
        return as_text(describe_many(self._overview), is_for_terminal=False)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the table and its chart as one offline page, and save it to any `path`.

        Up to 12 comparisons that differ are fitted again, so that the page has their explanations.
        A pickled result gives the page without those.
        """
        page = as_html(describe_many(self._overview, self._work))
        if path is not None:
            write_text(path, page)
        return page

    def _repr_html_(self) -> str:
        return as_html(describe_many(self._overview), whole_page=False)

    def __repr__(self) -> str:
        shown = self.table[["sample", "other", "value", "ci_low", "ci_high", "status"]].round(3)
        return f"Comparisons, with p_value {self.p_value:.3g}\n{shown}"

    def __getstate__(self) -> dict[str, Any]:
        return {"_overview": self._overview, "_work": None}

    def _check_reference(self, what: str) -> None:
        if not self.reference:
            raise ValueError(f"{what} needs a reference. Give compare_many one with reference=.")

    def _label(self, wanted: Hashable) -> Hashable:
        labels = self._overview.labels
        if (index := find_label(wanted, labels)) is None:
            choices = listing((quote(str(label)) for label in labels), 12)
            raise ValueError(f"There is no sample {quote(str(wanted))}. Choose from {choices}.")
        return labels[index]

    def _row(self, sample: Hashable, other: Hashable = None) -> Row:
        """The row of a comparison that was made."""
        rows, label = self._overview.rows, self._label(sample)
        if self.reference:
            if other is not None and self._label(other) not in self.reference:
                raise ValueError("Each sample was compared with the reference. Leave `other` out.")
            found = [row for row in rows if row.sample == label]
        elif other is None:
            raise ValueError("All pairs were compared, so name two samples.")
        else:
            pair = {label, self._label(other)}
            marked = [row for row in rows if row.sample in pair and row.other is None]
            found = marked or [row for row in rows if {row.sample, row.other} == pair]
        if not found:
            raise ValueError(f"{quote(str(label))} was not compared with itself. Name another.")
        if found[0].outcome is None:
            reason = found[0].refusal.text if found[0].refusal else f"It has {found[0].status}."
            raise ValueError(f"{quote(str(found[0].sample))} was not compared. {reason}")
        return found[0]

    def _contender(self, sample: Hashable) -> Outcome:
        if self._label(sample) in self.reference:
            raise ValueError(f"{quote(str(sample))} is in the reference. Name two other samples.")
        outcome = self._row(sample).outcome
        assert outcome is not None
        return outcome


# Stored results name the class by its public path, so that this module is free to move.
Comparisons.__module__ = "knndiv"
__test__ = {"Comparisons": Comparisons}  # doctest would now take the class for an import
