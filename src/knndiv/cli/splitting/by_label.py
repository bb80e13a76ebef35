"""Two samples from one file with a column of labels."""

from collections.abc import Sequence

import numpy as np

from knndiv._data.schema.categories import with_iso_dates
from knndiv._data.tables.cells import Cells
from knndiv._data.tables.levels import GAP, find_levels, word_key
from knndiv._data.tables.parsing import flat
from knndiv._data.tables.spelling import read_number, spell
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.findings import Source
from knndiv._text import listing, quote, tidy
from knndiv.cli.reading.model import File
from knndiv.cli.splitting.choosing import Selection, TwoTables, choose
from knndiv.cli.splitting.names import find_column

_TRUTH_OF_NUMBER = {"0": "false", "1": "true"}

Class = tuple[str, np.ndarray]  # a label, and which rows have it


def split_by_label(
    file: File, label_name: str, classes: Sequence[str], selection: Selection, remarks: Remarks
) -> TwoTables:
    column = find_column(label_name, file, "--label")
    label = Label(column, file.table.labels(file.position(column)))
    (first, in_first), (second, in_second) = label.two_classes(classes, file)
    if merged := label.levels.describe_merged():
        remarks.note("merged_labels", spellings=merged)

    choice = choose([(name,) for name in file.positions if name != column], [file], selection)
    table, names = choice.cut(file), (f"{column} = {first}", f"{column} = {second}")
    tables = list(map(table.take, map(np.flatnonzero, (in_first, in_second)), names))
    rows, neither = table.row_labels.to_numpy(), ~(in_first | in_second)
    written = listing(map(quote, sorted(set(label.words[neither & label.missing]) - {""})))
    reasons = {
        "another label": neither & ~label.missing,
        f"no label ({written})" if written else "no label": neither & label.missing,
    }
    source = Source(
        names,
        (rows[in_first], rows[in_second]),
        {column: "the label"} | choice.left_out,
        {why: rows[among].tolist() for why, among in reasons.items() if among.any()},
        remarks,
    )
    return TwoTables(tables, source, [file.table], choice.options)


class Label:
    """A column of labels. Where it lists each spelling only once, `counts` has the rows of each."""

    def __init__(self, name: str, cells: Cells, counts: np.ndarray | None = None) -> None:
        cells = with_iso_dates(cells, cells.numbers) if cells.declared == "date" else flat(cells)
        self.name, self.levels = name, find_levels(cells)
        if len(self.levels.names) == 1:
            # Beside just one other label, NA can only be the second.
            self.levels = find_levels(cells.with_na_as_word())
        self.words, self.missing = cells.by_word(str, ""), self.levels.codes == GAP
        self._counts = np.ones(len(self.words), int) if counts is None else counts

    def two_classes(self, given: Sequence[str], file: File) -> list[Class]:
        """Those of --classes, or else the only two. Anything else is refused."""
        levels = self.levels
        if given:
            return self._chosen(class_names(given), file)
        if len(levels.names) == 2:
            return [(name, levels.codes == code) for code, name in enumerate(levels.names)]
        holds = f"{file.name}: column {quote(self.name)} holds {self._describe()}."
        if len(levels.names) > 2:
            raise InputError(
                f"{holds}\nPick two of its {len(levels.names)} labels with --classes A B, or "
                "compare them all with --by in place of --label."
            )
        if merged := levels.describe_merged():
            cure = f"To keep {merged} apart, name them with --classes."
        elif any(self.words[self.missing]):
            cure = "If a word for 'missing' is a real label, name both labels with --classes."
        else:
            cure = "Give --label another column, or compare two files."
        raise InputError(f"{holds}\nThere must be two groups, not {len(levels.names)}. {cure}")

    def find(self, name: str) -> Class:
        numbers = [number for number in read_number(name)[:2] if not np.isnan(number)]
        for key in word_key(name), *map(spell, numbers):
            for code, spellings in enumerate(self.levels.spellings):
                is_number = self.levels.keys[code][1] in numbers and key != word_key(name)
                if is_number or {key, _TRUTH_OF_NUMBER.get(key)} & set(map(word_key, spellings)):
                    return self.levels.names[code], self.levels.codes == code
        # A word for a gap is a label if it is asked for.
        gaps = [word for word in set(self.words[self.missing]) if word_key(word) == word_key(name)]
        return name, self.missing & np.isin(self.words, gaps)

    def _chosen(self, names: list[str], file: File) -> list[Class]:
        classes = [self.find(name) for name in names]
        if (classes[0][1] & classes[1][1]).any():
            # Genotypes such as AA and aa differ in nothing but case.
            classes = [(name, self.words == name) for name in names]
            if names[0] == names[1] or not all(members.any() for _, members in classes):
                raise InputError("--classes names the same label twice. Give two different labels.")
            self.levels.spellings.clear()
        for name, members in classes:
            if not members.any():
                raise InputError(
                    f"--classes: column {quote(self.name)} has no label {quote(name)}. "
                    f"Choose from {self._describe()}.{file.hint}"
                )
        return classes

    def _describe(self) -> str:
        counts = np.bincount(self.levels.codes + 1, self._counts)[1:].astype(int)
        found = [f"{quote(name)} ({n})" for name, n in zip(self.levels.names, counts, strict=True)]
        for word in sorted(set(self.words[self.missing]) - {""}):
            found.append(
                f"{quote(word)} ({self._counts[self.words == word].sum()}, read as no label)"
            )
        return listing(found, most=12) or "nothing"


def class_names(given: Sequence[str]) -> list[str]:
    names = [tidy(name) for name in (given[0].split(",") if len(given) == 1 else given)]
    if len(names) != 2:
        raise InputError(f"--classes takes two labels, not {len(names)}. Write --classes A B.")
    return names
