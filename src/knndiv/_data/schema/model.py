"""The schema: what was settled about the columns, so that any table is read the same way."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Protocol, Self

from knndiv._data.schema.column import Column
from knndiv._data.schema.raw import RawColumn, raw_columns
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.selection import Header
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import count, listing


class Reader(Protocol):
    """What was learned about one column. It holds no rows, and can be pickled."""

    def read(self, raw: RawColumn, remarks: Remarks) -> Column:
        """Turn the cells of any number of tables into values."""


@dataclass(frozen=True)
class Field:
    """Where one compared column comes from, and how it is read."""

    name: str
    label: Hashable  # of the input column
    reader: Reader
    path: tuple[Hashable, ...] = ()  # the positions and keys that lead to a part of that column
    whole: str | None = None  # the name of the input column, if it is compared as several parts
    is_trait: bool = False

    def read(self, raw: RawColumn, remarks: Remarks) -> Column:
        column = self.reader.read(raw, remarks)
        return replace(column, name=self.name, whole=self.whole, is_trait=self.is_trait)


@dataclass(frozen=True)
class Schema:
    """Learned from any number of tables by `learn_schema`, it encodes any table."""

    fields: tuple[Field, ...] = ()
    labels: Sequence[Hashable] = ()  # of all the input's columns; a range if they have none
    parsed: Sequence[Hashable] = ()  # those that were looked at, whether or not they were kept
    decimal_mark: str | None = None  # for later rows that are too few to show their own

    @property
    def is_named(self) -> bool:
        return not isinstance(self.labels, range)

    def encode(self, rows: Any, name: str = "X", remarks: Remarks | None = None) -> list[Column]:
        """Read a table in any container, and return a column for each field.

        Columns are matched by name if both this table and the schema have names, and else by
        position. A level that the schema has not seen is added after those that it has. `name` is
        what messages call the table, and `remarks` collects what there is to say of its cells.
        """
        remarks = remarks or Remarks()
        header = Header((self._with_our_labels(as_table(rows, name)),))
        present = [label for label in self.parsed if None not in header.positions(label)]
        marked = {field.label for field in self.fields if field.is_trait}
        raws = raw_columns(header, present, marked=marked, usual_mark=self.decimal_mark)
        by_label = {raw.label: raw for raw in raws}

        @cache
        def find(label: Hashable, path: tuple[Hashable, ...]) -> RawColumn:
            return find(label, path[:-1]).part(path[-1]) if path else by_label[label]

        return [field.read(find(field.label, field.path).flat(), remarks) for field in self.fields]

    def keep(self, columns: Sequence[Column]) -> Self:
        """The schema of just these of its columns."""
        names = {column.name for column in columns}
        return replace(self, fields=tuple(field for field in self.fields if field.name in names))

    def _with_our_labels(self, table: Table) -> Table:
        if table.is_named and self.is_named:
            needed = dict.fromkeys(field.label for field in self.fields)
            if absent := [repr(label) for label in needed if label not in table.names]:
                raise InputError(
                    f"{table.name} has no column {listing(absent, 5)}. Give it the columns of the "
                    "rows that were learned from."
                )
            return table
        if len(table.names) != len(self.labels):
            raise InputError(
                f"{table.name} has {count(len(table.names), 'column')}, and the rows that were "
                f"learned from had {len(self.labels)}. Pass the same columns."
            )
        return replace(table, names=self.labels)
