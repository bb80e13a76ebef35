"""Weka's ARFF, dense or sparse.

scipy.io.arff cannot serve: it has no text columns or sparse rows, fails on a level that is not
ASCII or that is quoted when the first row's is not, and drops the extra cells of a long row.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from knndiv._data.tables.vectors import as_objects
from knndiv._errors import InputError
from knndiv._text import quote
from knndiv.cli.reading.model import Batch, Grid, Reader, row_numbers

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
# Commas and spaces both separate, and % starts a comment.
_TOKEN = re.compile(rf"{_QUOTED}|%.*|[{{}}]|[^\s,{{}}%]+", re.ASCII)
_NEEDS_TOKENS = re.compile(r"""['"%{]""")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
# Java's codes for the parts of a date, and those of strptime.
_DATE_CODES = {"yyyy": "%Y", "yy": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "M": "%m"}
_DATE_CODES |= {"dd": "%d", "d": "%d", "HH": "%H", "H": "%H", "mm": "%M", "ss": "%S", "SSS": "%f"}
_GAP = "?"


@dataclass(frozen=True)
class _Attribute:
    name: str
    kind: str  # numeric, nominal, string or date
    default: str = "0"  # of a cell that a sparse row leaves out
    date_pattern: str = ""


class ArffReader(Reader):
    def __init__(self, blocks: Iterator[str]) -> None:
        self._blocks = blocks
        self._attributes: list[_Attribute] = []

    def batches(self) -> Iterator[Batch]:
        number, in_data = 0, False
        for block in self._blocks:
            rows, records = [], []
            for line in map(str.strip, block.split("\n")[:-1]):
                number += 1
                if not line or line.startswith("%"):
                    continue
                if in_data:
                    rows.append(number)
                    records.append(line)
                elif line.lower().startswith("@attribute"):
                    self._attributes.append(_read_attribute(line, number))
                    self.width = len(self._attributes)
                else:
                    in_data = line.lower().startswith("@data")
            yield Batch(np.array(rows, int), as_objects(records))

    def grid(self, batches: Sequence[Batch]) -> Grid:
        rows = row_numbers(batches)
        lines = (line for batch in batches for line in batch.records)
        cells = np.empty((len(rows), len(self._attributes)), object)
        for index, line in enumerate(lines):
            cells[index] = self._split(line, rows[index])
        columns = [
            _read_column(attribute, column, rows)
            for attribute, column in zip(self._attributes, cells.T, strict=True)
        ]
        return Grid([attribute.name for attribute in self._attributes], columns)

    def _split(self, line: str, row: int) -> list[str]:
        width = len(self._attributes)
        if not _NEEDS_TOKENS.search(line) and line.count(",") == width - 1:
            return [cell.strip() or _GAP for cell in line.split(",")]
        tokens = _tokens(line)
        if "{" in tokens[1:]:
            raise InputError(f"row {row} has a weight in braces. Give the weights a column.")
        if tokens[:1] == ["{"]:
            return self._fill_sparse(tokens, row)
        if len(tokens) != width:
            raise InputError(
                f"row {row} has {len(tokens)} values for {width} attributes. Quote any value that "
                "holds a comma or a space, and write ? for one that is missing."
            )
        return [_unquote(token) for token in tokens]

    def _fill_sparse(self, tokens: list[str], row: int) -> list[str]:
        cells = [attribute.default for attribute in self._attributes]
        indexes, values = tokens[1:-1:2], tokens[2:-1:2]
        are_indexes = all(index.isdecimal() and int(index) < len(cells) for index in indexes)
        if tokens[-1] != "}" or len(indexes) != len(values) or not are_indexes:
            raise InputError(f"row {row} is not a sparse row such as {{0 1.5, 3 red}}. Mend it.")
        for index, value in zip(indexes, values, strict=True):
            cells[int(index)] = _unquote(value)
        return cells


def _tokens(line: str) -> list[str]:
    return [token for token in _TOKEN.findall(line) if not token.startswith("%")]


def _unquote(token: str) -> str:
    if not re.fullmatch(_QUOTED, token):
        return token
    if token[1:-1] == _GAP:
        return '"?"'  # a word, and it must not pass for a gap
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), token[1:-1])


def _read_attribute(line: str, row: int) -> _Attribute:
    _, name, kind, detail, *_ = *map(_unquote, _tokens(line)), "", "", ""
    kind = kind.lower()
    if kind == "{":
        return _Attribute(name, "nominal", default=detail)
    if kind.startswith(("numeric", "real", "integer")):
        return _Attribute(name, "numeric")
    if kind in ("string", "date"):
        return _Attribute(name, kind, default=_GAP, date_pattern=detail)
    raise InputError(
        f"row {row} gives attribute {quote(name)} the type {quote(kind)}, which is not read. "
        "Use numeric, string, date or a list of levels, and quote a name that holds a space."
    )


def _read_column(attribute: _Attribute, cells: np.ndarray, rows: np.ndarray) -> Any:
    cells[cells == _GAP] = None
    if attribute.kind == "nominal":
        return pd.Categorical(cells)
    if attribute.kind == "date":
        return _read_dates(cells, attribute.date_pattern)
    if attribute.kind == "string":
        return cells
    numbers = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            numbers[index] = np.nan if cell is None else float(cell)
        except ValueError:
            raise InputError(
                f"row {rows[index]} has {quote(cell)} in the numeric attribute "
                f"{quote(attribute.name)}. Write a number, or ? if it is missing."
            ) from None
    return numbers


def _read_dates(cells: np.ndarray, java_pattern: str) -> np.ndarray:
    """Dates that the pattern does not settle stay text, to be read as in any other file."""

    def translate(piece: re.Match[str]) -> str:
        return piece[1] if piece[1] is not None else _DATE_CODES[piece[0]]

    try:
        pattern = re.sub(r"'([^']*)'|([A-Za-z])\2*", translate, java_pattern)
        dates = pd.to_datetime(cells, format=pattern or "ISO8601")
    except (KeyError, ValueError):
        return cells
    if "%y" in pattern:
        # Java takes two digits for a year from 80 years back to 20 ahead.
        is_late = dates > pd.Timestamp.now() + pd.DateOffset(years=20)
        dates = dates.where(~is_late, dates - pd.DateOffset(years=100))
    return dates.to_numpy()
