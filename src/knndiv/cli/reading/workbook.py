"""A sheet of an xlsx workbook, as CSV. From there on it is read as any text is."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections import Counter
from typing import IO, Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from knndiv._data.tables.spelling import spell, spell_in_full
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import label_key, listing, quote, tidy
from knndiv.cli.reading import limits
from knndiv.cli.reading.model import library_errors
from knndiv.cli.reading.signatures import unread_zip

_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
# A formula, and its saved value if it has one. An empty text counts as saved.
_FORMULA = re.compile(
    rb'<c r="([A-Z]+)\d+"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^<]*</f>)(?:<v>([^<]*))?'
)
_DECIMAL_COMMA = re.compile(r"\d,\d")
_FEWEST_FORMULAS = 5  # in a column; fewer are likely to be totals
_SIDE_SHARE = 0.1  # a sheet with so few of the largest one's cells holds notes


def sheet_as_csv(file: IO[bytes], wanted: str | None, remarks: Remarks) -> str:
    """The sheet that is named, or else the only one that holds a table."""
    with library_errors("xlsx"):
        archive = zipfile.ZipFile(file)
        if "xl/workbook.xml" not in archive.namelist():
            raise unread_zip(archive.namelist())
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        file.seek(0)
        book, paths = CalamineWorkbook.from_filelike(file), _sheet_paths(archive)
        sheets = {
            name: _read_sheet(book, name, archive.read(paths[name]))
            for name in _candidates(book, wanted)
        }
        name = _only_table(sheets, remarks)
        _check_formulas(archive.read(paths[name]))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(sheets[name])
    return text.getvalue()


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/xl/") for link in links}
    return {
        sheet.attrib["name"]: f"xl/{targets[link]}"
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _candidates(book: Any, wanted: str | None) -> list[str]:
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
    for sheet in sheets:
        if label_key(tidy(sheet.name)) == label_key(tidy(wanted)):
            return [sheet.name]
    titles = listing(quote(sheet.name) for sheet in sheets)
    raise InputError(f"it has no sheet {quote(wanted)}. Give --sheet one of {titles}.")


def _read_sheet(book: Any, name: str, xml: bytes) -> list[list[str]]:
    # The library makes room for every cell up to the last, so one stray cell can fill the memory.
    columns, height = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = int(cell[2])
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    limits.check_shape(height, sum((letter - 64) * 26**k for k, letter in enumerate(last[::-1])))

    sheet = book.get_sheet_by_name(name, load_merged_cells=True)
    values = sheet.to_python(skip_empty_area=False)
    has_commas = any(isinstance(v, str) and _DECIMAL_COMMA.search(v) for row in values for v in row)
    rows = [[_as_text(value, has_commas) for value in row] for row in values]
    for (top, left), (bottom, right) in sheet.merged_cell_ranges:
        value = "".join(cell for row in rows[top : top + 1] for cell in row[left : left + 1])
        for row in rows[top : bottom + 1]:
            # A title that is merged across the table stays one cell, and a tall record one record.
            if any(row[:left]) or any(row[right + 1 :]):
                row[left : right + 1] = [value] * len(row[left : right + 1])
    return rows


def _as_text(value: Any, has_commas: bool) -> str:
    if isinstance(value, dt.timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return (spell_in_full(value) if has_commas else repr(value)).removesuffix(".0")
    # On one line, so that a row keeps its number.
    return spell(str(value))


def _only_table(sheets: dict[str, list[list[str]]], remarks: Remarks) -> str:
    filled = {name: [row for row in rows if any(row)] for name, rows in sheets.items()}
    sizes = {name: sum(sum(map(bool, row)) for row in rows) for name, rows in filled.items()}
    largest = max(sizes, key=sizes.__getitem__)
    others = [name for name in sizes if name != largest and sizes[name]]
    if any(
        sizes[name] > _SIDE_SHARE * sizes[largest] or filled[name][0] == filled[largest][0]
        for name in others
    ):
        titles = listing(quote(name) for name in sizes if sizes[name])
        raise InputError(f"several of its sheets hold a table. Give --sheet one of {titles}.")
    if others:
        remarks.note("other_sheets", sheet=quote(largest), sheets=listing(map(quote, others)))
    return largest


def _check_formulas(xml: bytes) -> None:
    """A program that writes formulas saves no values for them, or else 0 for every one."""
    formulas = _FORMULA.findall(xml)
    none = (b"", b"0") if all(value == b"0" for _, value in formulas) else (b"",)
    for column, count in Counter(c for c, value in formulas if value in none).most_common(1):
        if count >= _FEWEST_FORMULAS:
            raise InputError(
                f"the formulas in column {column.decode()} have never been calculated. Open the "
                "workbook in a spreadsheet program, and save it."
            )
