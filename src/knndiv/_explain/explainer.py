"""From the fit of two samples to where they differ: columns, their relations, and regions.

1. Measure how each column differs by itself.
2. Shuffle each under the kept ratio, which bounds what the fit would lose without it.
3. Refit without the leading ones, to measure that loss.
4. Seek a relation behind each such loss, and regions, which are confirmed on other rows.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

from knndiv._data.dataset import Dataset
from knndiv._data.pool import pool_rows
from knndiv._estimate import Estimate
from knndiv._explain.balance import Balance, find_balance
from knndiv._explain.copies import find_copies
from knndiv._explain.fits import FitSummary, refit
from knndiv._explain.losses import Loss, bounded_loss, measured_loss, whole_loss
from knndiv._explain.ranking import SIGNIFICANCE, Difference, rank_columns
from knndiv._explain.regions.confirming import Region, find_regions
from knndiv._explain.relations import Relation, find_gap_relation, find_relations
from knndiv._explain.rows import Rows
from knndiv._explain.shuffling import PermutationImportance, measure_importances
from knndiv._fitting import Fit, Streams, fit_dataset
from knndiv._threads import one_thread

LEADING = 3  # columns, whose losses are measured
# One more refit is made if a column comes to lead by then, and may have more than this loss.
NOTABLE_LOSS = 0.05
# A loss that is known to be below both of these is not worth a refit.
SMALL_LOSS, SMALL_SHARE = 0.02, 0.1
MOST_PARTNERS = 8


@dataclass(frozen=True)
class KeptFit:
    """What a result holds on to, so that it can be explained."""

    dataset: Dataset
    seed: int
    fit: Fit | None = None  # None for a method that has no log ratio
    entropy: int = 0  # of the comparison's streams, so that a refit draws as `compare` would
    n_jobs: int = 1
    # If the rows were read in several ways: the estimates of each, the independent one first.
    readings: tuple[dict[str, Estimate], ...] = ()
    explainers: dict[bool, "Explainer"] = field(default_factory=dict)  # with refits, and without


@dataclass(frozen=True)
class Role:
    """What one input column does. If it has parts, `alone.column` is the most different one."""

    alone: Difference
    loss: Loss
    shuffled: PermutationImportance
    copies: tuple[str, ...] = ()
    regions: int = 0  # how many name it

    @property
    def name(self) -> str:
        return self.alone.column.input_name

    @property
    def importance(self) -> float:
        """The larger of the two measures, as far as they stand clear of chance."""
        alone = self.alone.hellinger2 if self.alone.beyond_chance else 0.0
        return max(alone, self.loss.value if self.loss.low > 0 else 0.0)

    @property
    def expected_importance(self) -> float:
        """What the importance may turn out to be, once the loss has been measured."""
        if self.loss.is_measured or not self.shuffled.is_clear:
            return self.importance
        return max(self.importance, self.shuffled.fall)


class Explainer:
    """The explanation of one comparison. Each part is worked out when it is first asked for."""

    def __init__(self, kept: KeptFit, p_value: float, total: Estimate | None, refits: bool) -> None:
        """`p_value` and `total` are the test and any hellinger2 of all columns together.

        Without `refits`, every loss is only bounded.
        """
        self._kept, self._p_value, self._refits = kept, p_value, refits
        self._total = total if kept.fit else None
        self.dataset = kept.dataset
        self._rows = Rows(kept.fit.pool if kept.fit else pool_rows(kept.dataset), kept.seed)
        # By name, so that the order of the columns cannot break a tie.
        self._columns = sorted(self.dataset.columns, key=lambda column: column.name)

    @property
    def total(self) -> Estimate:
        """The hellinger2 that the losses are parts of."""
        return self._whole.hellinger2

    @cached_property
    def roles(self) -> list[Role]:
        """One for each input column that is not given, the most important first."""
        roles = {
            name: Role(self._alone[name], bounded_loss(shuffled, self.total, self._rows), shuffled)
            for name, shuffled in self._shuffled.items()
            if name not in self.dataset.given
        }
        if len(roles) == 1:
            (only,) = roles.values()
            alone = only.alone.measured(self.total, self._p_value)
            return [replace(only, alone=alone, loss=whole_loss(self.total))]
        if not self._refits:
            return sorted(
                roles.values(), key=lambda role: (-role.expected_importance, _order(role))
            )
        for name, role in roles.items():
            roles[name] = replace(role, regions=sum(name in each.columns for each in self.regions))
        with one_thread():
            self._measure_losses(roles)
            self._measure_parts_together(roles)
            ranked = sorted(roles.values(), key=_order)
            shown = [role.alone.column for role in ranked if role.importance]
            copies = find_copies(shown, self._columns, self._rows)
        return [replace(role, copies=copies.get(role.name, ())) for role in ranked]

    @cached_property
    def relations(self) -> list[Relation]:
        """How leading columns differ at the same values of others, the plainest first."""
        outcomes = [
            (role.alone.column, role.loss.value)
            for role in self.roles[:LEADING]
            if role.loss.low > 0 or (role.shuffled.is_clear and not role.loss.is_measured)
        ]
        given = self.dataset.given
        names = sorted(self._alone, key=lambda name: -self._shuffled[name].use)[:MOST_PARTNERS]
        partners = [self._alone[name].column for name in names]
        with one_thread():
            found = find_relations(outcomes, partners, self._rows)
            told = {each.outcome.name for each in found}
            others = [c for c in self._columns if c.name not in told and c.input_name not in given]
            return found + find_gap_relation(others, self._columns, self._rows)

    @cached_property
    def regions(self) -> list[Region]:
        with one_thread():
            return find_regions(self._columns, self._rows, is_expected=self._p_value < SIGNIFICANCE)

    @cached_property
    def balance(self) -> list[Balance]:
        return find_balance(self.dataset)

    @cached_property
    def _fit(self) -> Fit:
        """The paper's methods have no ratio to explain, so for them the default one is fitted."""
        kept = self._kept
        with one_thread():
            return kept.fit or fit_dataset(kept.dataset, Streams.of(kept.entropy), kept.n_jobs)

    @cached_property
    def _whole(self) -> FitSummary:
        summary = FitSummary.of(self._fit)
        return replace(summary, hellinger2=self._total) if self._total else summary

    @cached_property
    def _alone(self) -> dict[str, Difference]:
        """For each input column its most different part, the most different column first."""
        by_name: dict[str, Difference] = {}
        with one_thread():
            for each in rank_columns(self._columns, self._rows, self._p_value):
                by_name.setdefault(each.column.input_name, each)
        return by_name

    @cached_property
    def _shuffled(self) -> dict[str, PermutationImportance]:
        names = sorted(self._alone, key=lambda name: not self._alone[name].beyond_chance)
        with one_thread():
            return measure_importances(self._fit, self._rows, names, self.total.value)

    def _measure_losses(self, roles: dict[str, Role]) -> None:
        """Refit without each leading column, and put what is learned into `roles`."""
        for count in range(LEADING + 1):
            leading = sorted(roles.values(), key=_order)[:LEADING]
            if count < LEADING:
                leading = (
                    sorted(roles.values(), key=lambda role: -role.expected_importance)[:LEADING]
                    + leading
                )
            else:
                leading = [role for role in leading if role.loss.value > NOTABLE_LOSS]
            waiting = [role for role in leading if self._needs_refit(role)]
            if not waiting:
                return
            name = waiting[0].name
            without = self._refit(self.dataset.without([name]))
            roles[name] = replace(roles[name], loss=measured_loss(self._whole, without, self._rows))
            if len(roles) == 2:
                # The fit without one of two columns is that of the other alone.
                (other,) = roles.keys() - {name}
                alone = roles[other].alone.measured(without.hellinger2)
                roles[other] = replace(roles[other], alone=alone)

    def _measure_parts_together(self, roles: dict[str, Role]) -> None:
        """No histogram shows how much a whole vector or text differs, so it is fitted."""
        for role in sorted(roles.values(), key=_order)[:LEADING]:
            if role.alone.column.whole and role.expected_importance:
                own = self.dataset.select([role.name, *self.dataset.given])
                alone = role.alone.measured(self._refit(own).hellinger2)
                roles[role.name] = replace(role, alone=alone)

    def _needs_refit(self, role: Role) -> bool:
        small = min(SMALL_LOSS, SMALL_SHARE * self.total.value)
        least = max(small, 2 * role.shuffled.error)
        return not role.loss.is_measured and role.loss.value > least

    def _refit(self, dataset: Dataset) -> FitSummary:
        return refit(dataset, self._kept.entropy, self._kept.n_jobs, self._whole.learners)


def _order(role: Role) -> tuple[float, ...]:
    """Of columns that could be chance, those of a region come first, since the fit may have missed
    it. The rest go by their weight of evidence, as many levels make a value noisy."""
    evidence = role.loss.value / (role.loss.high or 1) + role.alone.hellinger2 / role.alone.high
    return -role.importance, -role.regions, -role.expected_importance, -evidence
