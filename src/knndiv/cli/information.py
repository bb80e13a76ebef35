"""``knndiv information`` and ``knndiv bayes-error``."""

import argparse
from dataclasses import replace

import numpy as np

from knndiv._data.paired import Paired, to_paired
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.paired import format_paired, format_paired_json
from knndiv._text import quote
from knndiv.cli._printing import print_result
from knndiv.cli.reading.model import Table
from knndiv.cli.splitting.choosing import Choice, choose
from knndiv.cli.splitting.model import Selection
from knndiv.cli.splitting.names import find_column, find_columns
from knndiv.cli.steps import progress, read_files
from knndiv.information import _estimate


def run_information(arguments: argparse.Namespace) -> None:
    name = "mutual_information" if arguments.command == "information" else "bayes_error"
    with progress() as announce:
        announce("Reading")
        remarks = Remarks()
        (table,) = read_files(arguments, remarks, keep_parsed=True)
        paired = load_paired(table, arguments, remarks)
        announce(f"Learning from {len(paired.rows):,} rows")
        estimate = _estimate(name, paired, arguments.seed, arguments.jobs)
    formatter = format_paired_json if arguments.json else format_paired
    print_result(formatter(estimate, paired, table.frame.index.to_numpy()))


def load_paired(table: Table, arguments: argparse.Namespace, remarks: Remarks) -> Paired:
    def positions(wanted: list[str], flag: str) -> set[int]:
        return find_columns(wanted, [table], flag)[0]

    labelled = arguments.command == "bayes-error"
    x_flag, y_flag = ("--columns", "--label") if labelled else ("--x", "--y")
    if labelled:
        in_y = {find_column(arguments.label, table, y_flag).position}
    elif not (in_y := positions(arguments.y, y_flag)):
        raise InputError("--y names no column. Give at least one.")
    groups = [] if arguments.groups is None else [arguments.groups]
    # A program may pass arguments of its own making, without the newer flag.
    given = getattr(arguments, "given", [])
    in_given = positions(given, "--given")
    # As with compare, --columns may name the label.
    named = {"--groups": groups, x_flag: [] if labelled else arguments.columns}
    for taken, flag in (in_y, y_flag), (in_given, "--given"):
        for other, wanted in named.items():
            if both := [c for c in table.columns if c.position in taken & positions(wanted, other)]:
                raise InputError(
                    f"{quote(both[0].name)} is in both {other} and {flag}. Choose one."
                )
        named |= {y_flag: [] if labelled else arguments.y, "--exclude": arguments.exclude}

    def chosen(among: set[int], selection: Selection) -> Choice:
        return choose([(c,) for c in table.columns if c.position in among], [table], selection)

    shared = Selection(categories=arguments.categories)
    own = {name: getattr(arguments, name) for name in ("columns", "exclude", "groups")}
    in_x = {column.position for column in table.columns} - in_y - in_given
    x, y = chosen(in_x, replace(shared, **own)), chosen(in_y, shared)
    # The columns of --y and --given are wanted even if they look like ids.
    others = [y, chosen(in_given, shared)] if in_given else [y]
    paired = to_paired(
        x.cut(table, 0, table.name, np.s_[:]),
        y.cut(table, 0, table.name, np.s_[:]),
        x.options.get("groups"),
        [name for each in (x, *others) for name in each.options["categories"]],
        (x.options["columns"] or []) + [name for each in others for name in each.matches],
        labelled=labelled,
        given=others[1].cut(table, 0, table.name, np.s_[:]) if in_given else None,
    )
    left_out = {name: why.replace("--columns", x_flag) for name, why in x.left_out.items()}
    return replace(
        paired,
        columns_left_out=left_out | paired.columns_left_out,
        notes=(*remarks.notes, *paired.notes),
        warnings=(*remarks.warnings, *paired.warnings),
    )
