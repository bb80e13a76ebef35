"""A table of comparisons in words, for the terminal and the page alike."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property

from knndiv._many.difference import Standing, rank
from knndiv._many.model import LEVEL, Overview, Row, Sentence, Status
from knndiv._many.patterns import find_change, find_likeness, ordinary_variation
from knndiv._report import wording
from knndiv._text import count, join_and, listing, sample_label, shorten, tidy

_NAMED = 5  # samples in one sentence
_LEADING_COLUMNS = 3


def label_text(label: Hashable) -> str:
    """A sample's name for a table or an axis."""
    return sample_label(str(label))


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

    @property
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
    def title(self) -> str:
        if not self.overview.reference:
            return f"{count(len(self.overview.labels), 'sample')} against each other"
        return f"{count(len(self.overview.contenders), self._noun)} against {self.reference}"

    @property
    def headline(self) -> str:
        alarms, total = len(self.alarms), len(self.overview.contenders)
        against = f" from {self.reference}" if self.overview.reference else ""
        if not total:
            sentence = f"Only the parts of {self.reference} were compared, each with the rest"
        elif alarms:
            verb = "differs" if alarms == 1 else "differ"
            sentence = f"{alarms} of {count(total, self._noun)} {verb}{against}"
        else:
            sentence = f"None of {count(total, self._noun)} clearly differs{against}"
        if total and ordinary_variation(self.overview.rows):
            sentence += " by more than is ordinary"
        if self.overview.given:
            given = join_and([wording.column_title(name) for name in self.overview.given])
            sentence = f"Allowing for {given}, {sentence[0].lower()}{sentence[1:]}"
        return sentence + (", but read this first:" if self.doubts else ".")

    @property
    def answers(self) -> dict[str, list[str]]:
        """The sentences that follow the headline, under the questions that they answer."""
        found = {
            "How much": self._how_much(),
            "When": self._when(),
            "In what": self._in_what(),
            "Closest": self._closest(),
            "Alike": self._alike(),
            "How sure": [self._how_sure()],
        }
        return {question: sentences for question, sentences in found.items() if sentences}

    @property
    def doubts(self) -> list[str]:
        """The warnings that put a verdict in doubt."""
        return self._warnings(are_doubts=True)

    @property
    def cautions(self) -> list[str]:
        return self._warnings(are_doubts=False)

    @property
    def inventory(self) -> list[list[str]]:
        """What was compared and what was not, each entry with its heading."""
        overview, by_reason = self.overview, defaultdict(list)
        for name, reason in overview.columns_left_out.items():
            by_reason[reason].append(shorten(tidy(name), 60))
        used = [shorten(tidy(name), 60) for name in overview.columns]
        entries = [["Used", f"{count(len(used), 'column')}: {listing(used, 40)}"]]
        entries += [
            ["Left out", f"{listing(names, 40)}: {why}"] for why, names in by_reason.items()
        ]
        return entries + [["Note", note.worded(self.for_command)] for note in overview.notes]

    @property
    def next_step(self) -> str:
        if self.for_command:
            return "For any two samples in full, run knndiv compare on just those."
        return "For any of them in full, call the result's comparison(name)."

    def name(self, row: Row) -> str:
        """Of a comparison, in a sentence."""
        if self.overview.reference or row.other is None:
            return _titles([row.sample])
        return f"{_titles([row.other])} against {_titles([row.sample])}"

    @property
    def _noun(self) -> str:
        if not self.overview.reference:
            return "pair"
        return "period" if self.overview.are_periods else "sample"

    def _how_much(self) -> list[str]:
        sentences, contenders = [], self.overview.contenders
        if self.alarms:
            score = self.alarms[0].hellinger2
            sentences.append(
                f"The largest difference is that of {self.name(self.alarms[0])}. Its score is "
                f"{wording.format_estimate(score)} (95% range {wording.format_interval(score)}), "
                f"{wording.SCALE}, which is {wording.size_word(score.value)}."
            )
        elif contenders:
            high = max(row.hellinger2.confidence_interval()[1] for row in contenders)
            sentences.append(
                f"No 95% range of a difference score reaches above {wording.format_number(high)}, "
                f"{wording.SCALE}. So a {wording.size_word(high)} difference could have gone "
                "unseen."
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
        if any(row.status is not Status.DIFFERS for row in stretch):
            return [f"The main change began in {first}. Not every later period shows it."]
        if change.last is rows[-1]:
            return [f"The main change began in {first}, and has not ended."]
        if change.first is change.last:
            return [f"The main change was in {first} alone."]
        return [f"The main change began in {first}, and lasted through {last}."]

    def _in_what(self) -> list[str]:
        leading = [row.outcome.columns[:_LEADING_COLUMNS] for row in self.alarms if row.outcome]
        common = Counter(name for names in leading for name in names).most_common(_LEADING_COLUMNS)
        if not common:
            return []
        if len(leading) == 1:
            names = join_and([wording.column_title(name) for name, _ in common])
            return [f"The difference shows most in {names}."]
        names = join_and([f"{wording.column_title(name)} (in {times})" for name, times in common])
        return [f"In the {len(leading)} that differ, the leading columns are most often {names}."]

    def _closest(self) -> list[str]:
        ranked = [each for each in self.standings if each.rank]
        if len(ranked) < 2:
            return []
        rivals = [each.row.sample for each in ranked[1:] if each.best == 1]
        closest = self.name(ranked[0].row)
        if rivals:
            return [
                f"{closest} has the closest value, but the order is not settled: "
                f"{_titles(rivals)} could be as close."
            ]
        if all(each.best == each.worst for each in ranked):
            return [f"{closest} is the closest to the reference, and the whole order is settled."]
        return [f"{closest} is the closest to the reference. The rest of the order is not settled."]

    def _alike(self) -> list[str]:
        if self.overview.reference or not self.alarms:
            return []
        groups = find_likeness(self.overview).groups
        together = [_titles(group) for group in groups if len(group) > 1]
        if not together:
            return ["Every sample differs from every other."]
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

    def _warnings(self, are_doubts: bool) -> list[str]:
        """Those of the reading, and then each kind that some comparisons have, once."""
        told = [each for each in self.overview.warnings if each.is_doubt == are_doubts]
        by_kind: dict[str, list[tuple[Row, Sentence]]] = defaultdict(list)
        for row in self.overview.rows:
            for each in row.warnings:
                if each.is_doubt == are_doubts:
                    by_kind[each.code or each.text].append((row, each))
        sentences = [each.worded(self.for_command) for each in told]
        for (row, first), *others in by_kind.values():
            alike = listing(dict.fromkeys(self.name(other) for other, _ in others), _NAMED)
            also = f" Likewise {alike}." if others else ""
            sentences.append(f"{self.name(row)}: {first.worded(self.for_command)}{also}")
        return sentences
