"""Two samples from one table with a label column."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from knndiv._data.tables.cells import Cells, read_cells
from knndiv._data.tables.containers import as_vector
from knndiv._data.tables.levels import GAP, find_levels, word_key
from knndiv._data.tables.spelling import read_number, spell
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.findings import Source
from knndiv._text import listing, quote, tidy
from knndiv.cli.reading.model import Column, Table
from knndiv.cli.splitting.choosing import choose
from knndiv.cli.splitting.model import Selection, Split
from knndiv.cli.splitting.names import find_column

_TRUTH_OF_NUMBER = {"0": "false", "1": "true"}

Class = tuple[str, np.ndarray]  # a label, and which rows have it


class _Label:
    """A column of labels. Where it lists each spelling only once, `counts` has the rows of each."""

    def __init__(
        self,
        column: Column,
        values: pd.Series,
        counts: np.ndarray | None = None,
        cells: Cells | None = None,
    ) -> None:
        cells = cells or read_cells(as_vector(values), column.origin.mark)
        if cells.declared == "date" and not cells.words:
            cells = read_cells(values.astype(str).to_numpy(object))
        self.name, self.levels = column.name, find_levels(cells)
        self.words, self.missing = cells.by_word(str, ""), self.levels.codes == GAP
        self._counts = np.ones(len(values), int) if counts is None else counts

    def describe(self) -> str:
        labelled = ~self.missing
        counts = np.bincount(self.levels.codes[labelled], self._counts[labelled]).astype(int)
        found = [f"{quote(name)} ({n})" for name, n in zip(self.levels.names, counts, strict=True)]
        gaps = Counter[str]()
        for word, count in zip(self.words[self.missing], self._counts[self.missing], strict=True):
            gaps[word] += count
        found += [f"{quote(word)} ({n}, read as no label)" for word, n in gaps.items() if word]
        return listing(found, most=12) or "nothing"

    def find(self, name: str) -> Class:
        numbers = [number for number in read_number(name)[:2] if not np.isnan(number)]
        for key in word_key(name), *map(spell, numbers):
            for code, spellings in enumerate(self.levels.spellings):
                if {key, _TRUTH_OF_NUMBER.get(key)} & set(map(word_key, spellings)):
                    return self.levels.names[code], self.levels.codes == code
        # NA is a gap, until it is asked for.
        gaps = [word for word in set(self.words[self.missing]) if word_key(word) == word_key(name)]
        return name, self.missing & np.isin(self.words, gaps)


def split_by_label(table: Table, label_name: str, selection: Selection, remarks: Remarks) -> Split:
    column = find_column(label_name, table, "--label")
    label = _Label(column, table.frame[column.name], cells=table.cells(column))
    classes = _find_classes(label, selection.classes, table)
    if merged := label.levels.describe_merged():
        remarks.note("merged_labels", spellings=merged)

    choice = choose([(each,) for each in table.columns if each is not column], [table], selection)
    names = [f"{label.name} = {name}" for name, _ in classes]
    frames = [choice.cut(table, 0, names[side], classes[side][1]) for side in (0, 1)]
    source = Source(
        (names[0], names[1]),
        (frames[0].index.to_numpy(), frames[1].index.to_numpy()),
        {label.name: "the label"} | choice.left_out,
        _rows_in_neither(table, label, ~(classes[0][1] | classes[1][1])),
        remarks,
    )
    return Split(frames, source, [table.written], choice.options)


def _find_classes(label: _Label, given: Sequence[str], table: Table) -> list[Class]:
    if given:
        return _chosen_classes(_class_names(given), label, table)
    return _only_two_classes(label, table)


def _only_two_classes(label: _Label, table: Table) -> list[Class]:
    levels = label.levels
    if len(levels.names) == 2:
        return [(name, levels.codes == code) for code, name in enumerate(levels.names)]
    holds = f"{table.name}: column {quote(label.name)} holds {label.describe()}."
    if len(levels.names) > 2:
        raise InputError(
            f"{holds}\nPick two of its {len(levels.names)} labels with --classes A B, or compare "
            "them all with --by in place of --label."
        )
    if merged := levels.describe_merged():
        cure = f"To keep {merged} apart, name them with --classes."
    elif any(label.words[label.missing]):
        cure = "If a word for 'missing' is a real label, name both labels with --classes."
    else:
        cure = "Give --label another column, or compare two files."
    raise InputError(f"{holds}\nThere must be two groups, not {len(levels.names)}. {cure}")


def _class_names(given: Sequence[str]) -> list[str]:
    names = [tidy(name) for name in (given[0].split(",") if len(given) == 1 else given)]
    if len(names) != 2:
        raise InputError(f"--classes takes two labels, not {len(names)}. Write --classes A B.")
    return names


def _chosen_classes(names: list[str], label: _Label, table: Table) -> list[Class]:
    classes = [label.find(name) for name in names]
    if (classes[0][1] & classes[1][1]).any():
        # Genotypes such as AA and aa differ in nothing but case.
        classes = [(name, label.words == name) for name in names]
        if names[0] == names[1] or not all(members.any() for _, members in classes):
            raise InputError("--classes names the same label twice. Give two different labels.")
        label.levels.spellings.clear()
    for name, members in classes:
        if not members.any():
            hint = f"\n{table.hints[0]}" if table.hints else ""
            raise InputError(
                f"--classes: column {quote(label.name)} has no label {quote(name)}. "
                f"Choose from {label.describe()}.{hint}"
            )
    return classes


def _rows_in_neither(table: Table, label: _Label, neither: np.ndarray) -> dict[str, list[int]]:
    spellings = sorted(set(label.words[neither & label.missing]) - {""})
    written = f" ({listing(map(quote, spellings))})" if spellings else ""
    reasons = {
        "another label": neither & ~label.missing,
        f"no label{written}": neither & label.missing,
    }
    return {why: table.frame.index[rows].tolist() for why, rows in reasons.items() if rows.any()}
