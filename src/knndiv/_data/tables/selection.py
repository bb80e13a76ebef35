"""Line up the columns of the tables, find those that the options name, and check their size."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

from knndiv._data.tables.containers import Table
from knndiv._errors import InputError, OptionError
from knndiv._text import count, listing

MIN_ROWS = 5
MAX_ROWS = 2_000_000
MAX_COLUMNS = 4096
MAX_CELLS = 50_000_000


class TooFewRowsError(OptionError):
    """A sample has too few rows. `sample` is the name of its table."""

    def __init__(self, template: str, /, *, sample: str, **details: Any) -> None:
        super().__init__(template, sample=sample, **details)
        self.sample = sample


class Header:
    """The columns of the tables: matched by name where tables have names, and else by position."""

    def __init__(self, tables: tuple[Table, ...]) -> None:
        self.tables = tables
        first = next((table for table in tables if table.is_named), tables[0])
        self.names: Sequence[Hashable] = first.names
        self.is_named = first.is_named
        for table in tables:
            if not table.is_named and len(table.names) != len(self.names):
                one, other = (each for each in tables if each is table or each is first)
                raise InputError(
                    f"{one.name} has {len(one.names)} columns and {other.name} has "
                    f"{len(other.names)}. Pass the same columns in both."
                )
        self._positions = [
            {name: j for j, name in enumerate(table.names if table.is_named else self.names)}
            for table in (tables if self.is_named else ())
        ]

    def positions(self, name: Any) -> list[int | None]:
        """Where a column is in each table, if it is there."""
        if self.is_named:
            return [known.get(name) for known in self._positions]
        is_position = isinstance(name, Integral) and int(name) in self.names
        return [int(name) if is_position else None] * len(self.tables)

    def name_of(self, label: Hashable) -> str:
        """A column's name in reports. Labels that print alike, as 1 and "1" do, are kept apart."""
        return repr(label) if str(label) in self._ambiguous else str(label)

    @cached_property
    def _ambiguous(self) -> set[str]:
        labels = set[Hashable]().union(*self._positions)
        alike = {name for name, count in Counter(map(str, labels)).items() if count > 1}
        return alike | set(map(repr, alike))

    def is_name(self, given: Any) -> bool:
        """Tell a column's name from a pair of arrays. A tuple of words names a nested column."""
        parts = given if isinstance(given, tuple) else (given,)
        return all(
            isinstance(part, str) or not (part is None or isinstance(part, Iterable))
            for part in parts
        )

    def find(self, given: Any, option: str) -> Hashable:
        """Return the name of the column that is given by its name, or else by its position."""
        if isinstance(given, Hashable) and not isinstance(given, bool):
            if any(position is not None for position in self.positions(given)):
                return given
            if isinstance(given, Integral) and -len(self.names) <= int(given) < len(self.names):
                return self.names[int(given)]
        choices = f"a position from 0 to {len(self.names) - 1}"
        if not isinstance(self.names, range):
            choices = f"{listing(map(repr, self.names), 12)}, or {choices}"
        raise InputError(f"{option}: there is no column {given!r}. Choose from {choices}.")

    def find_all(self, given: Any, option: str) -> list[Hashable]:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        return list(
            dict.fromkeys(self.find(each, option) for each in ([given] if is_one else given))
        )

    def compared(self, chosen: list[Hashable] | None, apart: set[Hashable]) -> list[Hashable]:
        """The columns to read, in the first table's order. Those `apart` serve another end."""
        rows = sum(table.length for table in self.tables)
        width = len(self.names) - len(apart) if chosen is None else len(chosen)
        # A file has limits of its own, and may be too wide only for its constant columns.
        check_size(rows, 1 if self.tables[0].file else max(width, 1))
        everything = dict.fromkeys(name for known in self._positions for name in known)
        names = [
            n for n in ((everything or self.names) if chosen is None else chosen) if n not in apart
        ]
        if unmatched := sorted(repr(name) for name in names if None in self.positions(name)):
            some = "one sample has" if len(self.tables) == 2 else "some samples have"
            raise InputError(
                f"Columns are matched by name, and only {some} {', '.join(unmatched[:5])}. "
                "Select the same columns in each."
            )
        if not names:
            raise InputError("The samples have no columns to compare. Pass at least one.")
        return sorted(names, key=lambda name: self.positions(name)[0] or 0)


def check_rows(table: Table, left_out: dict[str, Any]) -> None:
    lost = sum(map(len, left_out.values()))
    if table.length - lost < MIN_ROWS:
        reasons = "".join(f" ({len(rows)} more have {reason})" for reason, rows in left_out.items())
        cure = "Bring more rows." if table.file or lost else "Pass one row for each observation."
        if any(reason.startswith("no value") for reason in left_out):
            cure = "Leave out the patchy columns, or run without `complete_rows=True`."
        raise TooFewRowsError(
            "{sample} has {rows}{reasons}, and at least {least} are needed. " + cure,
            sample=table.name,
            rows=count(table.length - lost, "usable row" if table.file or lost else "row"),
            reasons=reasons,
            least=MIN_ROWS,
        )


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise OptionError(
            "{columns} columns are more than the limit of {limit}. Select columns with `columns`, "
            "or project both samples on the same principal components.",
            columns=columns,
            limit=MAX_COLUMNS,
        )
    most_rows = min(MAX_ROWS, MAX_CELLS // columns)
    if rows > most_rows:
        raise InputError(
            f"{rows} rows in all are more than the limit of {most_rows} at this width. "
            "Take a random subsample."
        )
