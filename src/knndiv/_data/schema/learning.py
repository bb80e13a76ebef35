"""Learn a schema from the parsed columns of any number of tables."""

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from knndiv._data.schema import kinds
from knndiv._data.schema.categories import learn_categories
from knndiv._data.schema.column import Column
from knndiv._data.schema.dates import CalendarReader, DateReader, learn_dates
from knndiv._data.schema.left_out import GapReader, differ
from knndiv._data.schema.model import Field, Reader, Schema
from knndiv._data.schema.numbers import learn_numbers
from knndiv._data.schema.raw import RawColumn
from knndiv._data.schema.text import learn_text
from knndiv._data.tables import identifiers
from knndiv._data.tables.nested import part_keys
from knndiv._data.tables.selection import MAX_COLUMNS, Header, check_size
from knndiv._errors import OptionError
from knndiv._messages import Remarks
from knndiv._text import listing

_DEEPEST = 8  # levels of nesting that are taken apart
_IDS = (identifiers.NAMED_ID, identifiers.GUESSED_ID)


@dataclass(frozen=True)
class Learned:
    schema: Schema
    columns: list[Column]  # the rows that it was learned from, a column for each field
    left_out: dict[str, str]  # the reason, by name
    is_plain: bool  # an array of numbers without names, about which nothing is guessed
    repeating_ids: list[RawColumn]  # those that seem to say which rows belong together


@dataclass
class _Candidate:
    """A column while it is judged. It has fields once it has been read."""

    raw: RawColumn
    kind: kinds.Kind
    reason: str | None = None  # to leave it out
    fields: list[Field] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)

    def read(self, finite_only: bool, remarks: Remarks) -> None:
        raw = self.raw
        if self.kind == "text":
            for feature, reader in learn_text(raw).items():
                self.add(reader, remarks, feature)
            # The length stays in any case, so that the column has a field.
            varying = [0] + [
                j for j, c in enumerate(self.columns) if j and not kinds.uniform_reason(c, True)
            ]
            self.fields = [self.fields[j] for j in varying]
            self.columns = [self.columns[j] for j in varying]
            remarks.note("text_features", column=raw.title)
        elif self.kind == "number":
            self.add(learn_numbers(raw, finite_only, remarks), remarks)
        elif self.kind == "date":
            self.add(learn_dates(raw, remarks), remarks)
        else:
            self.add(learn_categories(raw, remarks), remarks)

    def add_calendar(self) -> None:
        """No learner finds a weekly or a daily pattern in a count of days."""
        dates = self.fields[0].reader
        assert isinstance(dates, DateReader)
        for part in "weekday", "hour":
            self.add(CalendarReader(dates, part), Remarks(), part)
            if kinds.uniform_reason(self.columns[-1], ignore_gaps=True):
                del self.fields[-1], self.columns[-1]

    def add(self, reader: Reader, remarks: Remarks, feature: str | None = None) -> None:
        raw = self.raw
        name, whole = raw.name, raw.whole
        if feature:
            name, whole = f"{name} ({feature})", whole or name
        added = Field(name, raw.label, reader, raw.path, whole, is_trait=raw.is_marked)
        self.columns.append(added.read(raw, remarks))
        self.fields.append(added)


def learn_schema(
    header: Header,
    raws: list[RawColumn],
    *,
    requested: Collection[Hashable] = (),
    given: Collection[Hashable] = (),
    finite_only: bool = False,
    remarks: Remarks,
) -> Learned:
    """Decide which columns to compare, and how to read each. docs/tables.md has the rules.

    Args:
        header: The tables.
        raws: Their parsed columns.
        requested: The labels of columns that the user named, which no guess may leave out.
        given: Those that are allowed for. A date among them also gives its weekday and hour.
        finite_only: Whether rows with gaps will be dropped. Infinities are then gaps too.
        remarks: Collects the notes and warnings.
    """
    is_plain = not header.is_named and not any(raw.tally for raw in raws)
    candidates = []
    for raw in _with_distinct_names([part for whole in raws for part in _parts(whole)]):
        candidate = _Candidate(raw, kinds.find_kind(raw))
        if is_plain:
            candidate.read(finite_only, remarks)
        else:
            _judge(candidate, raw.label in requested, finite_only, remarks)
        if raw.label in given and candidate.kind == "date" and not candidate.reason:
            candidate.add_calendar()
        candidates.append(candidate)
    if all(each.reason for each in candidates):
        _take_back_guesses(candidates, finite_only, remarks)

    # Who asks for complete rows wants no gaps compared, and gaps alone make no usable table.
    with_gaps = not finite_only and not all(each.reason for each in candidates)
    for candidate in [] if is_plain else candidates:
        _remark_on(candidate, remarks)
        if candidate.reason:
            _leave_out(candidate, with_gaps)
    if gapped := [each.raw.title for each in candidates if each.reason and each.fields]:
        remarks.note("gaps_compared", columns=listing(gapped))
    fields = tuple(own for each in candidates for own in each.fields)
    return Learned(
        Schema(fields, header.names, [raw.label for raw in raws], _usual_mark(raws)),
        columns=[column for each in candidates for column in each.columns],
        left_out=_reasons(candidates),
        is_plain=is_plain,
        repeating_ids=[c.raw for c in candidates if not is_plain and _is_repeating_id(c)],
    )


def _parts(raw: RawColumn) -> Iterator[RawColumn]:
    """The column itself; or, if it holds vectors or records, each of their items."""
    nested = [side.nested for side in raw.sides if side.nested]
    is_nested = all(side.nested or side.missing.all() for side in raw.sides)
    may_split = nested and is_nested and not raw.is_marked and len(raw.path) < _DEEPEST
    keys = part_keys(nested) if may_split else []
    if not keys:
        yield raw.flat()
        return
    if len(keys) > MAX_COLUMNS:
        raise OptionError(
            "{column} has {parts} parts, which are more than the limit of {limit} columns. Leave "
            "it out of `columns`, or keep fewer of its parts.",
            column=raw.title,
            parts=len(keys),
            limit=MAX_COLUMNS,
        )
    check_size(sum(map(len, raw.rows)), len(keys))
    for key in keys:
        yield from _parts(raw.part(key))


def _with_distinct_names(raws: list[RawColumn]) -> Iterator[RawColumn]:
    """A part such as "size.width" may meet a column of that name, which keeps it."""
    taken = {raw.name for raw in raws if not raw.path}
    for raw in raws:
        if raw.path:
            while raw.name in taken:
                raw = replace(raw, name=f"{raw.name} (part)")
            taken.add(raw.name)
        yield raw


def _judge(candidate: _Candidate, is_requested: bool, finite_only: bool, remarks: Remarks) -> None:
    """Read the column, or give a reason to leave it out, or both."""
    raw = candidate.raw
    # The items of a vector are measurements, however evenly they are spaced.
    is_item = bool(raw.path) and isinstance(raw.path[-1], int) and candidate.kind == "number"
    if not (is_requested or is_item):
        candidate.reason = kinds.guessed_reason(raw, candidate.kind)
        if candidate.reason == identifiers.NAMED_ID and identifiers.is_shared_trait(raw.sides):
            candidate.kind, candidate.reason = "category", None
        if candidate.reason:
            return
        if candidate.kind == "clash":
            raise OptionError(
                "{column} holds numbers in one sample and words or dates in the other. Write it "
                "the same way in both, or leave it out of `columns`.",
                column=raw.title,
            )
    candidate.read(finite_only, remarks)
    if len(candidate.columns) == 1:
        candidate.reason = kinds.uniform_reason(candidate.columns[0], finite_only)


def _take_back_guesses(candidates: list[_Candidate], finite_only: bool, remarks: Remarks) -> None:
    """When each column has a reason to go, keep the likeliest: no guess takes the last ones."""
    unread = [each for each in candidates if not each.fields]
    named = (identifiers.INDEX, identifiers.NAMED_ID)
    if stamps := [each for each in candidates if each.reason == kinds.STAMP]:
        kept = stamps
    elif candidates[0].raw.tables[0].file:
        # A file with nothing but ids and constants was most likely split wrongly.
        kept = []
    else:
        kept = [each for each in unread if each.reason not in named] or unread or candidates
    for candidate in kept:
        reason, candidate.reason = candidate.reason or "", None
        if not candidate.fields:
            candidate.read(finite_only, remarks)
            if reason != kinds.STAMP:
                remarks.warn("last_column", column=candidate.raw.title, reason=reason.split(",")[0])


def _remark_on(candidate: _Candidate, remarks: Remarks) -> None:
    raw, reason = candidate.raw, candidate.reason
    if reason == identifiers.GUESSED_ID:
        remarks.warn("guessed_identifier", column=raw.title)
    elif reason == kinds.STAMP:
        remarks.warn("date_stamp", column=raw.title)
    elif reason == identifiers.ROW_NUMBER and not identifiers.is_plain_count(raw.name, raw.sides):
        # It may as well be a grid of doses, years or positions.
        numbers = np.concatenate([side.numbers for side in raw.sides], dtype=float)
        if differ([Column(raw.name, "number", numbers)], raw.labels):
            remarks.warn("left_out_differs", column=raw.title, reason=reason)


def _leave_out(candidate: _Candidate, with_gaps: bool) -> None:
    """Drop the values. `with_gaps`, still compare which rows have one, if that varies."""
    candidate.fields, candidate.columns = [], []
    if with_gaps and candidate.reason not in (kinds.CONSTANT, kinds.EMPTY):
        candidate.add(GapReader(), Remarks())
        if kinds.uniform_reason(candidate.columns[0], ignore_gaps=False):
            candidate.fields, candidate.columns = [], []


def _reasons(candidates: list[_Candidate]) -> dict[str, str]:
    """The reason for each column that is left out. The constant items of a vector need none."""
    used = {each.raw.whole for each in candidates if not each.reason}
    return {
        each.raw.name: each.reason
        for each in candidates
        if each.reason
        and not (each.raw.path and each.raw.whole in used and each.reason == kinds.CONSTANT)
    }


def _is_repeating_id(candidate: _Candidate) -> bool:
    raw = candidate.raw
    if candidate.reason:
        return candidate.reason in _IDS and identifiers.repeats(raw.sides)
    return not raw.is_marked and identifiers.names_nested_subjects(raw.name, raw.sides)


def _usual_mark(raws: list[RawColumn]) -> str | None:
    """The decimal mark, if all the tables were read by the same one."""
    sides = [side for raw in raws for side in raw.sides]
    marks = {side.mark for side in sides} - {None}
    return marks.pop() if len(marks) == 1 and not any(side.doubtful for side in sides) else None
