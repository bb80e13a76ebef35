"""Rows with too many or too few cells. One is mended only if no cell can have slid sideways."""

from collections.abc import Callable, Sequence

from knndiv._data.tables.spelling import is_missing_number, looks_like_number, spell
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._text import row_listing
from knndiv.cli.reading.header import filled_length, number_value
from knndiv.cli.reading.layout import Layout
from knndiv.cli.reading.model import Rows

_JUDGED_ROWS, _JUDGED_CELLS = 200, 60
_MOST_UNSETTLED = 0.1


def too_long(rows: Sequence[int], width: int) -> InputError:
    return InputError(
        f"there are more than {width} cells in {row_listing(rows)}. Quote any cell that holds the "
        "separator, or set --separator."
    )


def check_ragged(rows: Rows, layout: Layout, is_spaced: bool, remarks: Remarks) -> None:
    """Refuse, unless these rows differ from the others only by empty cells at their end."""
    if long := [number for number, row in rows.items() if filled_length(row) > layout.width]:
        raise too_long(long, layout.width)
    width = filled_length(layout.names or []) or layout.width
    short = {number: row for number, row in rows.items() if len(row) < width and filled_length(row)}
    if not short:
        return
    full = [row for row in layout.body.values() if len(row) >= width][:_JUDGED_ROWS]
    fits = [_fits([row[j] for row in full]) for j in range(min(width, _JUDGED_CELLS))]
    unsettled, judged = [], list(short)[:: len(short) // _JUDGED_ROWS + 1]
    for number in judged:
        cells, lost = short[number][:_JUDGED_CELLS], width - len(short[number])
        # How many cells suit their column if those from each place on belong further right.
        scores = [
            sum(
                fit(cell)
                for fit, cell in zip(fits, [*cells[:at], *[""] * lost, *cells[at:]], strict=False)
            )
            for at in range(len(cells) + 1)
        ]
        # Between spaces an empty cell leaves no trace, so there the end is no likelier a place.
        if max(scores[:-1]) + is_spaced > scores[-1]:
            unsettled.append(number)
    # Among many short rows, a few hold an odd value by chance.
    if len(unsettled) > _MOST_UNSETTLED * len(judged):
        raise InputError(
            f"there are fewer than {width} cells in {row_listing(list(short))}, and in row "
            f"{unsettled[0]} it may not be the last that is missing. Write NA for each gap."
        )
    remarks.note("short_rows", width=width, rows=row_listing(list(short)))


def _fits(column: list[str]) -> Callable[[str], bool]:
    """A test of whether a cell is like these."""
    filled = [cell for cell in map(spell, column) if not is_missing_number(cell)]
    numbers = [number_value(cell) for cell in filled if looks_like_number(cell)]
    levels = set(filled)

    def fits(cell: str) -> bool:
        if is_missing_number(cell := spell(cell)) or not filled:
            return True
        if 2 * len(numbers) <= len(filled):
            return cell in levels or (2 * len(levels) > len(filled) and not looks_like_number(cell))
        low, high = min(numbers), max(numbers)
        return bool(low - (high - low) / 10 <= number_value(cell) <= high + (high - low) / 10)

    return fits
