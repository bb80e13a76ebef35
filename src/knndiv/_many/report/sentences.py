"""A table of comparisons in words, for the terminal and the page alike."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property

from knndiv._many.difference import Standing, rank
from knndiv._many.model import LEVEL, Overview, Row, Status
from knndiv._many.patterns import find_change, find_likeness, ordinary_variation
from knndiv._report import wording
from knndiv._report.findings import MEASURE_WARNINGS
from knndiv._text import count, join_and, listing, sample_label

_NAMED = 5  # samples in one sentence
_LEADING_COLUMNS = 3
_WORDINGS_TOLD = 3  # of one kind of warning, whose figures differ between comparisons


def label_text(label: Hashable) -> str:
    """A sample's name for a table or an axis."""
    return sample_label(str(label))


def leading_columns(row: Row) -> tuple[str, ...]:
    """Those that the sentences, the table and the chart all go by."""
    return row.outcome.columns[:_LEADING_COLUMNS] if row.outcome else ()


def _titles(labels: Iterable[Hashable]) -> str:
    return join_and([f"'{label_text(label)}'" for label in labels], most=_NAMED)


@dataclass(frozen=True)
class Words:
    overview: Overview
    for_command: bool = False  # so sentences name flags, and not arguments

    @cached_property
    def standings(self) -> list[Standing]:
        """The ranking of candidates. Periods and pairs have none."""
        is_ranked = self.overview.reference and not self.overview.are_periods
        return rank(self.overview) if is_ranked else []

    @cached_property
    def alarms(self) -> list[Row]:
        """The comparisons that differ, the largest difference first."""
        rows = [row for row in self.overview.rows if row.status is Status.DIFFERS]
        return sorted(rows, key=lambda row: -row.hellinger2.value)

    @property
    def measure(self) -> str:
        return wording.measure_name(self.overview.functional)

    @property
    def reference(self) -> str:
        labels, members = self.overview.labels, self.overview.reference
        if len(members) == 1:
            return _titles(members)
        is_span = labels.index(members[-1]) - labels.index(members[0]) == len(members) - 1
        if self.overview.are_periods and is_span:
            return f"the reference ({_titles(members[:1])} to {_titles(members[-1:])})"
        return f"the reference ({_titles(members)})"

    @property
    def headline(self) -> str:
        alarms, total = len(self.alarms), len(self.overview.contenders)
        against = f" from {self.reference}" if self.overview.reference else ""
        if not total:
            sentence = f"Only the parts of {self.reference} were compared, each with the rest"
        elif alarms:
            verb = "differs" if alarms == 1 else "differ"
            sentence = f"{alarms} of {count(total, self.noun)} {verb}{against}"
        elif min(self._upper_ends) > wording.SIZE_EDGES[-1]:
            sentence = f"The data cannot tell whether any of {count(total, self.noun)} differs"
            sentence += against
        else:
            sentence = f"None of {count(total, self.noun)} clearly differs{against}"
        if total and ordinary_variation(self.overview.rows):
            sentence += " by more than is ordinary"
        sentence += ", but see the warning." if self.warnings(are_doubts=True) else "."
        return wording.allowing_for(self.overview.given, sentence)

    @property
    def answers(self) -> list[tuple[str, list[str]]]:
        """The sentences that follow the headline, under the questions that they answer."""
        found = {
            "How much": self._how_much(),
            "When": self._when(),
            "In what": self._in_what(),
            "Closest": self._closest(),
            "Alike": self._alike(),
            "How sure": [self._how_sure()],
        }
        return [(question, sentences) for question, sentences in found.items() if sentences]

    def name(self, row: Row) -> str:
        """Of a comparison, in a sentence."""
        if self.overview.reference or row.other is None:
            return _titles([row.sample])
        return f"{_titles([row.other])} against {_titles([row.sample])}"

    @property
    def noun(self) -> str:
        if not self.overview.reference:
            return "pair"
        return "period" if self.overview.are_periods else "sample"

    @property
    def _upper_ends(self) -> list[float]:
        return [row.hellinger2.confidence_interval()[1] for row in self.overview.contenders]

    def _how_much(self) -> list[str]:
        sentences, contenders = [], self.overview.contenders
        if self.alarms:
            score = self.alarms[0].hellinger2
            sentences.append(
                f"The largest clear difference is that of {self.name(self.alarms[0])}. Its score "
                f"is {wording.describe_score(score)}, {wording.SCALE}, which is "
                f"{wording.size_word(score.value)}."
            )
            top = max(contenders, key=lambda row: row.hellinger2.value)
            if top.hellinger2.value > score.value:
                sentences.append(
                    f"{self.name(top)} scores {wording.format_estimate(top.hellinger2)}, but that "
                    "could be chance."
                )
        elif contenders:
            high = max(self._upper_ends)
            sentences.append(
                f"The 95% ranges of the difference scores reach up to {wording.format_number(high)}"
                f", {wording.SCALE}. {wording.what_may_be_unseen(high)}"
            )
        if ordinary := ordinary_variation(self.overview.rows):
            sentences.append(
                "The parts of the reference differ from the rest of it by up to "
                f"{wording.format_number(ordinary)}. That is taken for ordinary variation."
            )
        return sentences

    def _when(self) -> list[str]:
        if (change := find_change(self.overview)) is None:
            return []
        first, last = self.name(change.first), self.name(change.last)
        rows = self.overview.contenders
        stretch = rows[rows.index(change.first) : rows.index(change.last) + 1]
        if change.first is change.last:
            sentence = f"The main change was in {first} alone."
            if change.last is rows[-1]:
                sentence = f"The main change began in {first}, the last period."
        elif change.last is rows[-1]:
            sentence = f"The main change began in {first}, and has not ended."
        else:
            sentence = f"The main change began in {first}, and lasted through {last}."
        if unclear := [row.sample for row in stretch if row.status is not Status.DIFFERS]:
            sentence += f" It is not clear in {_titles(unclear)}."
        if others := [r.sample for r in rows if r.status is Status.DIFFERS and r not in stretch]:
            sentence += f" There is also a difference in {_titles(others)}."
        return [sentence]

    def _in_what(self) -> list[str]:
        leading = [leading_columns(row) for row in self.alarms]
        common = Counter(name for names in leading for name in names).most_common(_LEADING_COLUMNS)
        if not common:
            return []
        names = join_and([f"{wording.column_title(name)} (in {times})" for name, times in common])
        sentence = f"In the {len(leading)} that differ, the leading columns are most often {names}."
        if len(leading) == 1:
            sentence = f"The difference shows most in {wording.column_titles(leading[0])}."
        # Which way it went: where the main change began, and where it is largest.
        change = find_change(self.overview)
        told = [change.first, self.alarms[0]] if change else self.alarms[:1]
        ways = [wording.capitalised(row.outcome.change) for row in told if row.outcome]
        return [sentence, *filter(None, dict.fromkeys(ways))]

    def _closest(self) -> list[str]:
        ranked = [each for each in self.standings if each.rank]
        if len(ranked) < 2:
            return []
        rivals = [each.row.sample for each in ranked[1:] if each.best == 1]
        start = self.name(ranked[0].row)
        if len(ranked) < len(self.standings):
            start = f"Of those that have a rank, {start}"
        if rivals:
            return [
                f"{start} has the closest value, but the order is not settled: "
                f"{_titles(rivals)} could be as close."
            ]
        if all(each.best == each.worst for each in ranked):
            return [f"{start} is the closest to the reference, and their order is settled."]
        return [f"{start} is the closest to the reference. The rest of the order is not settled."]

    def _alike(self) -> list[str]:
        if self.overview.reference or not self.alarms:
            return []
        groups = find_likeness(self.overview).groups
        together = [_titles(group) for group in groups if len(group) > 1]
        if not together and len(self.alarms) == len(self.overview.compared):
            return ["Every pair that was compared differs."]
        return [f"No clear difference was found among {names}." for names in together]

    def _how_sure(self) -> str:
        p_value = self.overview.p_value
        sentence = (
            f"The test that all samples are the same gives {wording.format_p_value(p_value)}. It "
            f"allows for the {count(len(self.overview.compared), 'comparison')}: if all are the "
            f"same, the chance of any false alarm is at most {LEVEL:.0%}."
        )
        if p_value >= LEVEL:
            return f"{sentence} No alarm does not prove that they are the same."
        if not self.alarms:
            return f"{sentence} What it finds lies within the reference, or is no more than that."
        return sentence

    def warnings(self, are_doubts: bool) -> list[str]:
        """Those that put a verdict in doubt, or else the others."""
        overview = self.overview
        by_kind: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for row in overview.rows:
            for each in row.warnings:
                is_idle = each.code in MEASURE_WARNINGS and overview.functional == "hellinger2"
                is_doubt = each.is_doubt and row.status is not Status.REFERENCE
                if is_doubt == are_doubts and not is_idle:
                    by_kind[each.code or each.text][each.worded(self.for_command)].append(
                        self.name(row)
                    )
        sentences = [
            each.worded(self.for_command)
            for each in overview.warnings
            if each.is_doubt == are_doubts
        ]
        for wordings in by_kind.values():
            told = [f"{listing(names, _NAMED)}: {text}" for text, names in wordings.items()]
            if len(told) > _WORDINGS_TOLD:
                others = [name for names in [*wordings.values()][1:] for name in names]
                told = [
                    f"{told[0]} The same holds, with other figures, for {listing(others, _NAMED)}."
                ]
            sentences += told
        return sentences
