"""The account of columns and regions as plain records, for the JSON and for `Explanation`."""

from dataclasses import astuple
from typing import Any

from knndiv._explain.account import Account

COLUMN_FIELDS = (
    *("column", "kind", "importance"),
    *("alone", "alone_low", "alone_high"),
    *("loss", "loss_low", "loss_high", "copies", "loss_measured"),
)
REGION_FIELDS = (
    *("rule", "share0", "share0_low", "share0_high"),
    *("share1", "share1_low", "share1_high"),
)


def column_records(account: Account) -> list[dict[str, Any]]:
    rows = [
        (
            *(role.name, role.alone.column.kind, role.importance),
            *(role.alone.hellinger2, role.alone.low, role.alone.high),
            *(role.loss.value, role.loss.low, role.loss.high, role.copies, role.loss.is_measured),
        )
        for role in account.roles
    ]
    return [dict(zip(COLUMN_FIELDS, row, strict=True)) for row in rows]


def region_records(account: Account) -> list[dict[str, Any]]:
    rows = [(r.rule, *astuple(r.shares[0]), *astuple(r.shares[1])) for r in account.regions]
    return [dict(zip(REGION_FIELDS, row, strict=True)) for row in rows]
