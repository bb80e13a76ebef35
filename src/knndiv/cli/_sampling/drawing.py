"""Read one file, and keep the rows that --sample asks for."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import quote
from knndiv.cli._sampling import priorities
from knndiv.cli._sampling.labels import LabelTally
from knndiv.cli._sampling.many import SampleTally
from knndiv.cli._sampling.reservoir import Reservoir
from knndiv.cli._sampling.rows import LoadedRows, StreamedRows
from knndiv.cli.reading import limits
from knndiv.cli.reading._formats.reader import Batch
from knndiv.cli.reading._opening import open_file
from knndiv.cli.reading.model import Column, Grid, ReadOptions, Table
from knndiv.cli.reading.table import _name_file, _naming_errors
from knndiv.cli.splitting.by_file import _match_columns
from knndiv.cli.splitting.names import find_column

# Whole groups stand for a file only if there are some of them, and if few of its rows are in
# groups so large that they would seldom or never fit.
_FEWEST_GROUPS = 5
_MOST_IN_LARGE_GROUPS = 0.1
_FEWEST_TO_SIZE_A_GROUP = 5  # rows of a random sample; fewer may meet by chance


@dataclass(frozen=True)
class Plan:
    """The flags that say what to draw."""

    size: int  # rows for each sample
    seed: int
    label: str | None = None  # with it, each of two classes is a sample; without, each file
    classes: Sequence[str] = ()
    groups: str | None = None
    ordered: bool = False
    by: str | None = None  # with it, each label is a sample, or each period of `every`
    every: str | None = None


def sample_table(
    path: str, options: ReadOptions, plan: Plan, earlier: Sequence[Table], remarks: Remarks
) -> Table:
    """Return the drawn rows, in the file's order. `earlier` has the tables of earlier files."""
    name = _name_file(path, options)
    own = Remarks(file=name)
    with ExitStack() as stack:
        with _naming_errors(name):
            opened = stack.enter_context(open_file(path, options, own, is_sampled=True))
        rows: LoadedRows | StreamedRows
        if isinstance(opened, Grid):
            rows = LoadedRows(name, opened, options, own)
        else:
            rows = StreamedRows(name, opened, options, own)
        draw = _Draw(rows, plan, earlier)
        for batch in rows.batches():
            draw.add(batch)
        table = draw.finish(own)
    remarks.extend(own)
    return table


@dataclass(frozen=True)
class _Sample:
    description: str  # such as "its 1,000 rows with 'arm' = 'a'"
    rows: int  # in the file
    plain: list[Batch]  # single rows or stretches
    whole_groups: list[Batch]


class _Draw:
    """With --groups it keeps plain rows too, in case the groups turn out to be too large."""

    def __init__(
        self, rows: LoadedRows | StreamedRows, plan: Plan, earlier: Sequence[Table]
    ) -> None:
        self._rows, self._plan, self._count = rows, plan, 0
        # Each file has rows of its own. Files share the draw of groups and stretches, so that the
        # same patients, or the same seasons, are in both samples.
        salts = np.random.SeedSequence(plan.seed).generate_state(len(earlier) + 2, np.uint64)
        self._shared_salt, self._own_salt = salts[0], salts[-1]
        self._labels: LabelTally | SampleTally | None = None
        if plan.label is not None:
            column = find_column(plan.label, rows.preview, "--label")
            self._labels = LabelTally(column, rows.preview, plan.classes)
        elif plan.by is not None:
            self._labels = SampleTally(find_column(plan.by, rows.preview, "--by"), plan.every)
        self._groups = _find_groups(plan.groups, rows.preview, earlier)
        # By the spelling of the label, which is None without --label.
        self._plain = defaultdict[Hashable, Reservoir](lambda: Reservoir(plan.size))
        self._grouped = defaultdict[Hashable, Reservoir](lambda: Reservoir(plan.size))

    def add(self, batch: Batch) -> None:
        places = np.arange(self._count, self._count + len(batch.rows), dtype=np.uint64)
        self._count += len(places)
        self._check_size()
        if self._plan.ordered:
            length = priorities.stretch_length(self._plan.size)
            plain = priorities.by_stretch(places, self._shared_salt, length)
        else:
            plain = priorities.by_row(places, self._own_salt)
        offers = [(self._plain, plain)]
        if self._groups is not None:
            offers.append((self._grouped, self._by_group(batch, places)))
        members: Iterable[tuple[Hashable, np.ndarray | bool]] = [(None, True)]
        if self._labels is not None:
            members = self._labels.add(*self._rows.distinct(batch, self._labels.column))
        for spelling, among in members:
            for reservoirs, own_priorities in offers:
                reservoirs[spelling].offer(batch, own_priorities, among)

    def finish(self, remarks: Remarks) -> Table:
        samples = self._samples()
        by_groups = self._groups is not None and all(map(self._groups_serve, samples))
        if self._groups is not None and not by_groups:
            remarks.warn("groups_too_large")
        drawn = [sample.whole_groups if by_groups else sample.plain for sample in samples]
        table = self._rows.table([batch for batches in drawn for batch in batches])

        if self._plan.by is None:
            for sample, batches in zip(samples, drawn, strict=True):
                self._note_draw(sample, batches, by_groups, remarks)
        else:
            remarks.note(
                "sampled_each",
                drawn=f"{len(table.frame):,}",
                rows=_rows(self._count),
                size=f"{self._plan.size:,}",
                how=self._describe([batch for each in drawn for batch in each], by_groups),
            )
        if others := self._count - sum(sample.rows for sample in samples):
            remarks.note("unsampled_rows", rows=_rows(others))
        return table

    def _note_draw(
        self, sample: _Sample, batches: list[Batch], by_groups: bool, remarks: Remarks
    ) -> None:
        if sample.rows <= self._plan.size:
            remarks.note("not_sampled", rows=sample.description)
        else:
            count, how = f"{_count_rows(batches):,}", self._describe(batches, by_groups)
            remarks.note("sampled", drawn=count, rows=sample.description, how=how)

    def _samples(self) -> list[_Sample]:
        def merged(reservoirs: dict[Hashable, Reservoir], spellings: list[Hashable]) -> list[Batch]:
            return Reservoir.merged(
                self._plan.size, map(reservoirs.__getitem__, spellings)
            ).batches()

        strata: list[tuple[str, int, list[Hashable]]]
        if self._labels is None:
            strata = [("", self._count, [None])]
        else:
            column, counts = quote(self._labels.column.name), self._labels.counts
            strata = [
                (f" where {column} is {quote(name)}", sum(counts[s] for s in spellings), spellings)
                for name, spellings in self._labels.classes()
            ]
        return [
            _Sample(
                f"its {_rows(rows)}{where}",
                rows,
                merged(self._plain, spellings),
                merged(self._grouped, spellings),
            )
            for where, rows, spellings in strata
        ]

    def _by_group(self, batch: Batch, places: np.ndarray) -> np.ndarray:
        assert self._groups is not None
        alone = priorities.by_row(places, self._own_salt)
        codes, groups = self._rows.distinct(batch, self._groups)
        return priorities.by_group(codes, groups, alone, self._shared_salt)

    def _group_sizes(self, batches: list[Batch]) -> np.ndarray:
        keys = [self._by_group(batch, batch.rows.astype(np.uint64)) for batch in batches]
        return np.unique(np.concatenate(keys), return_counts=True)[1] if keys else np.empty(0, int)

    def _groups_serve(self, sample: _Sample) -> bool:
        size = self._plan.size
        if sample.rows <= size:
            return True
        if len(self._group_sizes(sample.whole_groups)) < _FEWEST_GROUPS:
            return False
        # The plain rows show roughly how large the largest groups are in the file.
        seen = self._group_sizes(sample.plain)
        is_large = (seen >= _FEWEST_TO_SIZE_A_GROUP) & (seen * (sample.rows / size) > size / 2)
        return self._plan.ordered or seen[is_large].sum() <= _MOST_IN_LARGE_GROUPS * size

    def _describe(self, batches: list[Batch], by_groups: bool) -> str:
        if by_groups:
            return f"as {len(self._group_sizes(batches)):,} whole groups, chosen at random"
        if self._plan.ordered:
            length = priorities.stretch_length(self._plan.size)
            return f"from stretches of {length:,} consecutive rows, spread over the file"
        return "at random"

    def _check_size(self) -> None:
        size, samples = self._plan.size, 2
        kept = min(self._count, size if self._labels is None else 2 * size)
        if isinstance(self._labels, SampleTally):
            samples = max(len(self._labels.counts), 2)
            kept = sum(min(rows, size) for rows in self._labels.counts.values())
        width = len(self._rows.preview.columns)
        most = min(limits.MAX_ROWS, limits.MAX_CELLS // width)
        if kept > most:
            raise InputError(
                f"{self._rows.preview.name}: at most {most:,} rows of {width:,} columns can be "
                f"kept. Give --sample at most {most // samples}."
            )


def _find_groups(name: str | None, table: Table, earlier: Sequence[Table]) -> Column | None:
    """In a later file it is the column that matches the first file's, wherever it stands."""
    if name is None:
        return None
    if not earlier:
        return find_column(name, table, "--groups")
    first = find_column(name, earlier[0], "--groups")
    for own, other in _match_columns(earlier[0], table, Remarks()):
        if own is first:
            return other
    return find_column(first.name, table, "--groups")


def _count_rows(batches: list[Batch]) -> int:
    return sum(len(batch.rows) for batch in batches)


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
