"""Compare complete rows only: which columns to give up, which rows are lost, and what to say."""

import numpy as np
from scipy.stats import fisher_exact

from knndiv._data.schema.column import Column
from knndiv._data.schema.left_out import differ
from knndiv._messages import Remarks
from knndiv._text import count, listing, percent, quote

_MOST = 0.5
# A column emptier than this is given up to save rows; a fuller one is not.
_PATCHY = 0.2
_NOTABLE_GAP_IN_SHARES = 0.05


def too_empty(columns: list[Column], labels: np.ndarray, remarks: Remarks) -> dict[str, str]:
    """Choose the columns to leave out so that most rows are complete, with the reason for each."""

    def shares(is_counted: np.ndarray) -> np.ndarray:
        return np.bincount(labels, is_counted) / np.bincount(labels)

    empty = {column.name: shares(np.isnan(column.values)) for column in columns}
    gaps_in_row = np.sum([np.isnan(column.values) for column in columns], axis=0)
    reasons = {}
    # The fullest column always stays.
    for column in sorted(columns, key=lambda column: -empty[column.name].max())[:-1]:
        own = empty[column.name]
        if shares(gaps_in_row == 0).min() >= _MOST or own.max() <= _PATCHY:
            break
        reason = "mostly empty" if own.max() > _MOST else "often empty"
        reasons[column.name] = (
            f"{reason}: no value in {_by_sample(list(map(percent, own)), remarks)}"
        )
        gaps_in_row -= np.isnan(column.values)
        if differ([column], labels):
            remarks.warn("left_out_differs", column=quote(column.name), reason=reason)
    return reasons


def incomplete_rows(
    columns: list[Column], labels: np.ndarray, remarks: Remarks
) -> list[tuple[np.ndarray, str]]:
    """For each sample, which rows have a gap, and the reason to give for leaving them out."""
    found = []
    for side in range(labels.max() + 1):
        rows = np.flatnonzero(labels == side)
        gaps = {column.name: np.isnan(column.values[rows]) for column in columns}
        culprits = sorted((n for n in gaps if gaps[n].any()), key=lambda name: -gaps[name].sum())
        reason = f"no value for {listing(map(quote, culprits), most=4)}"
        found.append((np.any(list(gaps.values()), axis=0), reason))
    _remark_on_losses([lost for lost, _ in found], remarks)
    return found


def _remark_on_losses(lost: list[np.ndarray], remarks: Remarks) -> None:
    counts, shares = [int(rows.sum()) for rows in lost], [rows.mean() for rows in lost]
    if not sum(counts):
        return
    remarks.note(
        "incomplete_rows", rows=_by_sample([count(each, "row") for each in counts], remarks)
    )
    extremes = lost[np.argmin(shares)], lost[np.argmax(shares)]
    beyond_chance = fisher_exact([[rows.sum(), (~rows).sum()] for rows in extremes]).pvalue < 0.05
    first, *others = map(percent, shares)
    shown = _by_sample([f"{first} of the rows", *others], remarks)
    if beyond_chance or (np.ptp(shares) >= _NOTABLE_GAP_IN_SHARES and sum(counts) > 1):
        remarks.warn("unequal_losses", shares=shown)
    elif max(shares) > _MOST:
        remarks.warn("heavy_losses", shares=shown)


def _by_sample(amounts: list[str], remarks: Remarks) -> str:
    """As in "3 rows of 'May' and 1 row of 'June'"."""
    *first, last = (f"{amount} of {remarks.sample(side)}" for side, amount in enumerate(amounts))
    return f"{listing(first)} and {last}" if first else last
