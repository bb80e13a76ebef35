"""What `estimate` and `compare` return."""

import os
from collections.abc import Sequence
from dataclasses import InitVar, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from knndiv._estimate import Estimate
from knndiv._explain.balance import Balance
from knndiv._explain.explainer import KeptFit
from knndiv._files import write_text
from knndiv._report.as_html import as_html
from knndiv._report.as_text import as_text
from knndiv._report.findings import Findings
from knndiv._report.records import (
    COLUMN_FIELDS,
    REGION_FIELDS,
    column_records,
    estimate_record,
    region_records,
)
from knndiv._report.two_samples import describe
from knndiv.density_ratio import DensityRatio, ratio_of

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Comparison", "Estimate", "Explanation"]

_STORED = "<f4"  # the learners work in single precision


@dataclass(frozen=True)
class Comparison:
    """Several functionals from one fit, and a test.

    Attributes:
        estimates: An `Estimate` for each functional, by name, in the order asked for.
        p_value: For the hypothesis that both samples come from the same distribution.
        warnings: Every warning of the estimates, once each.
        notes: Sentences that record how the input was read.
        columns_left_out: The reason, by name, for each column that was not compared.
        effective_sizes: How many independent rows of equal weight each sample is worth.
        gaps: The hellinger2 of the pattern of missing values alone; None if there are none.
        given: The hellinger2 of the given columns themselves; None if there are none. With given
            columns, all the attributes above are about the other columns, given those.
        given_columns: Their names.
        overlap: The share of each sample that the answer speaks for, since the other sample has
            rows with like values of the given columns. None if there are none.
    """

    estimates: dict[str, Estimate]
    p_value: float
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    columns_left_out: dict[str, str] = field(default_factory=dict)
    effective_sizes: tuple[float, float] | None = None
    gaps: Estimate | None = None
    given: Estimate | None = None
    given_columns: tuple[str, ...] = ()
    overlap: tuple[float, float] | None = None

    # These are no fields, so `asdict` and `==` leave them out. The fit holds the user's data,
    # and is not pickled. The log ratios are, as bytes that any NumPy can read.
    _fit: ClassVar[KeptFit | None] = None
    _log_ratios: ClassVar[tuple[bytes, ...] | None] = None
    _kept: InitVar[tuple[KeptFit, Sequence[np.ndarray]] | None] = None  # those two

    def __post_init__(self, _kept: tuple[KeptFit, Sequence[np.ndarray]] | None) -> None:
        if _kept:
            fit, ratios = _kept
            as_bytes = tuple(each.astype(_STORED).tobytes() for each in ratios)
            vars(self).update(_fit=fit, _log_ratios=as_bytes or None)

    @property
    def log_ratios(self) -> tuple[np.ndarray, np.ndarray]:
        """log f1/f0 at each row of x0 and of x1, in input order, from fits that did not see it.

        A row that was left out has NaN. All are 0 if no difference was found.
        With given columns z, it is log f1(x | z)/f0(x | z) for the other columns x.

        >>> import knndiv
        >>> first, second = knndiv.compare(["a"] * 20, ["b"] * 30, rng=0).log_ratios
        >>> len(first), bool(first.max() < 0 < second.min())
        (20, True)
        """
        if self._log_ratios is None:
            raise ValueError("This result has no log ratios. Run compare with method='auto'.")
        first, second = (np.frombuffer(each, _STORED).astype(float) for each in self._log_ratios)
        return first, second

    @cached_property
    def ratio(self) -> DensityRatio:
        """The fit behind the estimates, for new rows. Its classes are 0 for x0 and 1 for x1.

        With given columns z it is the ratio f1(x | z)/f0(x | z), so its `weights` give rows of x0
        the relation that x1 has, and leave them their own mix of z.

        >>> import knndiv
        >>> ratio = knndiv.compare(["a"] * 20, ["b"] * 30, rng=0).ratio
        >>> (ratio.log_ratio(["b", "a"]) > 0).tolist()
        [True, False]
        """
        if self._fit is None or self._fit.fit is None:
            raise ValueError(
                "This result has no fitted ratio: it was pickled, or its method is not 'auto'. "
                "Run compare again, and pickle its `ratio` if you want to keep that."
            )
        return ratio_of(self._fit.fit)

    def explain(self) -> "Explanation":
        """Say in which columns and regions the samples differ. Only the first call takes time.

        It fits again without each leading column, which takes up to about three times as long as
        `compare` did.

        >>> import knndiv
        >>> before, after = {"ward": ["a", "b"] * 40}, {"ward": ["a", "b", "c", "c"] * 20}
        >>> knndiv.compare(before, after, rng=0).explain().regions.rule[0]
        "ward is 'c'"
        """
        import pandas as pd  # slow to load, and no other part of a result needs it

        explainer = Findings.of(self).explainer
        balance = pd.DataFrame(explainer.balance, columns=[each.name for each in fields(Balance)])
        if explainer.dataset.weights is None:
            del balance["unweighted_difference"]
        return Explanation(
            columns=pd.DataFrame(column_records(explainer), columns=COLUMN_FIELDS),
            regions=pd.DataFrame(region_records(explainer), columns=REGION_FIELDS),
            balance=balance,
        )

    def summary(self) -> str:
        """Return the report that the command prints, as plain text. It includes the explanation.

        >>> import knndiv
        >>> result = knndiv.compare(["a"] * 200, ["b"] * 300, names=("May", "June"), rng=0)
        >>> print(result.summary().splitlines()[0])
        The samples differ: the difference between 'May' and 'June' is very large.
        """
        return as_text(describe(Findings.of(self)), is_for_terminal=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return the estimates as a table, with a row for each functional.

        Its columns are `functional`, `value`, `standard_error`, and `ci_low` and `ci_high`, the
        ends of the 95% interval.

        >>> import knndiv
        >>> result = knndiv.compare(["a", "b"] * 20, ["a", "b"] * 30, functionals=["kl"], rng=0)
        >>> result.to_frame()[["functional", "ci_low"]]
          functional  ci_low
        0         kl     0.0
        """
        import pandas as pd

        return pd.DataFrame(
            [{"functional": name} | estimate_record(each) for name, each in self.estimates.items()]
        )

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """Return the result and its explanation as one offline page, and save it to any `path`.

        A file is replaced whole or not at all, and keeps its mode.

        >>> import knndiv
        >>> "The samples differ" in knndiv.compare(["a"] * 20, ["b"] * 30).to_html("page.html")
        True
        """
        page = as_html(describe(Findings.of(self)))
        if path is not None:
            write_text(path, page)
        return page

    def __repr__(self) -> str:
        width = max(map(len, [*self.estimates, "p_value"]))
        lines = [f"{name:>{width}}: {each._in_brief()}" for name, each in self.estimates.items()]
        lines.append(f"{'p_value':>{width}}: {self.p_value:.3g}")
        lines += [f"{'warning':>{width}}: {each}" for each in self.warnings]
        return "\n".join(["Comparison", *lines])

    def _repr_html_(self) -> str | None:
        return as_html(describe(Findings.of(self)), whole_page=False) if self._fit else None

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_fit", "ratio")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An earlier release stored fewer fields, and the others take their defaults.
        vars(self).update(vars(Comparison({}, 1.0)) | state)


@dataclass(frozen=True, eq=False)
class Explanation:
    """Where two samples differ. Each `_low` and `_high` is an end of a 95% interval.

    Attributes:
        columns: A row for each column, the most important first. `alone` is the hellinger2 of the
            `column` on its own, and `loss` what the joint hellinger2 loses without it.
            `importance` is the larger of those two that stands clear of chance. `loss_measured` is
            True if the loss comes from a fit without the column; otherwise it is a rough upper
            bound, and `loss_low` is 0. `copies` names columns that can stand in for this one. A
            vector, record or text has one row, with the `kind` of its most different part.
        regions: A short `rule` in each row, with the shares of the samples that meet it, `share0`
            and `share1`. Empty if none is found.
        balance: A row for each number, common level and column's gaps: the `column`, its means
            `mean0` and `mean1`, and their `standardised_difference`, the second less the first.
            With weights these are weighted, and `unweighted_difference` is what it was without.
    """

    columns: "pd.DataFrame"
    regions: "pd.DataFrame"
    balance: "pd.DataFrame"

    def __repr__(self) -> str:
        columns = self.columns.set_index("column")[["alone", "loss"]].head(5).round(3)
        regions = self.regions.set_index("rule")[["share0", "share1"]].round(3)
        text = f"Explanation\n{columns}"
        return text if regions.empty else f"{text}\n{regions}"
