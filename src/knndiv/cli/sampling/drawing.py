"""Read one file, and keep the rows that --sample asks for."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import quote
from knndiv.cli.reading import limits
from knndiv.cli.reading.files import OpenFile
from knndiv.cli.reading.model import Batch, File
from knndiv.cli.sampling import priorities
from knndiv.cli.sampling.reservoir import Reservoir
from knndiv.cli.sampling.strata import Strata, factorise
from knndiv.cli.splitting.by_file import match_columns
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


def draw_sample(opened: OpenFile, plan: Plan, earlier: Sequence[File]) -> File:
    """Return the drawn rows, in the file's order. `earlier` has the files before this one."""
    draw = None
    for batch in opened.batches():
        if draw is None:
            draw = _Draw(opened.file_of([batch]), plan, earlier)
        draw.add(batch, opened)
    assert draw is not None
    return draw.finish(opened)


class _Draw:
    """With --groups it keeps plain rows too, in case the groups turn out to be too large."""

    def __init__(self, first: File, plan: Plan, earlier: Sequence[File]) -> None:
        self._first, self._plan, self._count = first, plan, 0
        # Each file has rows of its own. Files share the draw of groups and stretches, so that the
        # same patients, or the same seasons, are in both samples.
        salts = np.random.SeedSequence(plan.seed).generate_state(len(earlier) + 2, np.uint64)
        self._shared_salt, self._own_salt = salts[0], salts[-1]
        self._strata = None
        if plan.label is not None:
            self._strata = Strata(find_column(plan.label, first, "--label"), plan.classes, None)
        elif plan.by is not None:
            self._strata = Strata(find_column(plan.by, first, "--by"), None, plan.every)
        self._groups = _find_groups(plan.groups, first, earlier)
        self._plain, self._grouped = Reservoir(plan.size), Reservoir(plan.size)

    def add(self, batch: Batch, opened: OpenFile) -> None:
        places = np.arange(self._count, self._count + len(batch.rows), dtype=np.uint64)
        self._count += len(places)
        strata = np.zeros(len(places), int)
        if self._strata or self._groups:
            file = opened.file_of([batch])
            if self._strata:
                strata = self._strata.add(file)
            if self._groups:
                self._grouped.offer(batch, self._by_group(file, places), strata)
        if self._plan.ordered:
            length = priorities.stretch_length(self._plan.size)
            plain = priorities.by_stretch(places, self._shared_salt, length)
        else:
            plain = priorities.by_row(places, self._own_salt)
        self._check_size()
        self._plain.offer(batch, plain, strata)

    def finish(self, opened: OpenFile) -> File:
        names, samples, counts = [""], np.zeros(1, int), np.array([self._count])
        if self._strata:
            (names, samples), counts = self._strata.samples(self._first), self._strata.counts
        in_file = np.bincount(samples + 1, counts, len(names) + 1)[1:].astype(int)
        batches, keys, drawn = self._plain.finish(samples)
        file, by_groups = opened.file_of(batches), False
        if self._groups:
            # The plain rows show roughly how large the largest groups are in the file.
            seen = self._by_group(file, file.table.row_labels.to_numpy(np.uint64))
            whole = _, group_keys, group_samples = self._grouped.finish(samples)
            by_groups = all(
                self._groups_serve(rows, seen[drawn == j], group_keys[group_samples == j])
                for j, rows in enumerate(in_file)
            )
            if by_groups:
                batches, keys, drawn = whole
                file = opened.file_of(batches)
            else:
                file.remarks.warn("groups_too_large")

        def note(rows: str, among: np.ndarray, code: str = "sampled") -> None:
            how = self._describe(len(np.unique(keys[among])), by_groups)
            file.remarks.note(
                code, drawn=f"{among.sum():,}", rows=rows, how=how, size=f"{self._plan.size:,}"
            )

        if self._plan.by is not None:
            note(_rows(self._count), drawn >= 0, "sampled_each")
        else:
            for j, (name, rows) in enumerate(zip(names, in_file, strict=True)):
                where = (
                    f" where {quote(self._strata.column)} is {quote(name)}" if self._strata else ""
                )
                note(
                    f"its {_rows(rows)}{where}",
                    drawn == j,
                    "not_sampled" if rows <= self._plan.size else "sampled",
                )
        if others := self._count - in_file.sum():
            file.remarks.note("unsampled_rows", rows=_rows(others))
        return file

    def _by_group(self, file: File, places: np.ndarray) -> np.ndarray:
        alone = priorities.by_row(places, self._own_salt)
        if self._groups not in file.positions:
            return alone
        codes, groups = factorise(file.table.column(file.position(self._groups)), self._groups)
        return priorities.by_group(codes, groups, alone, self._shared_salt)

    def _groups_serve(self, rows: int, of_plain: np.ndarray, of_whole: np.ndarray) -> bool:
        """From a sample's rows in the file, and the group of each row in both of its draws."""
        size = self._plan.size
        if rows <= size:
            return True
        if len(np.unique(of_whole)) < _FEWEST_GROUPS:
            return False
        seen = np.unique(of_plain, return_counts=True)[1]
        is_large = (seen >= _FEWEST_TO_SIZE_A_GROUP) & (seen * (rows / size) > size / 2)
        return self._plan.ordered or seen[is_large].sum() <= _MOST_IN_LARGE_GROUPS * size

    def _describe(self, groups: int, by_groups: bool) -> str:
        if by_groups:
            return f"as {groups:,} whole groups, chosen at random"
        if self._plan.ordered:
            length = priorities.stretch_length(self._plan.size)
            return f"from stretches of {length:,} consecutive rows, spread over the file"
        return "at random"

    def _check_size(self) -> None:
        counts = self._strata.counts if self._strata else [self._count]
        if self._plan.label is not None:
            counts = np.sort(counts)[-2:]
        width = len(self._first.positions)
        most = min(limits.MAX_ROWS, limits.MAX_CELLS // width)
        if np.minimum(counts, self._plan.size).sum() > most:
            raise InputError(
                f"{self._first.name}: at most {most:,} rows of {width:,} columns can be kept. "
                f"Give --sample at most {most // max(len(counts), 2)}."
            )


def _find_groups(name: str | None, file: File, earlier: Sequence[File]) -> str | None:
    """In a later file it is the column that matches the first file's, wherever it stands."""
    if name is None:
        return None
    if earlier:
        name = find_column(name, earlier[0], "--groups")
        name = match_columns(earlier[0], file, Remarks()).get(name, name)
    return find_column(name, file, "--groups")


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"
