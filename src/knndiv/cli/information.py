"""``knndiv information`` and ``knndiv bayes-error``."""

import argparse
from dataclasses import replace
from typing import Any

from knndiv._data.paired import Paired, to_paired
from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.as_text import as_text
from knndiv._report.paired import describe_paired
from knndiv._report.records import as_json, paired_record
from knndiv._text import quote
from knndiv.cli.printing import print_result
from knndiv.cli.reading.model import File
from knndiv.cli.splitting.choosing import Choice, Selection, choose
from knndiv.cli.splitting.names import find_column, find_columns
from knndiv.cli.steps import progress, read_files
from knndiv.information import _estimate


def run_information(arguments: argparse.Namespace) -> bool:
    """Return True, since these commands have no gate to fail."""
    name = "mutual_information" if arguments.command == "information" else "bayes_error"
    with progress("Reading") as announce:
        remarks = Remarks()
        (file,) = read_files(arguments, remarks)
        paired = load_paired(file, arguments, remarks)
        announce(f"Learning from {len(paired.rows):,} rows")
        estimate = _estimate(name, paired, arguments.seed, arguments.jobs)
    rows = file.table.row_labels.to_numpy()
    if arguments.json:
        print_result(as_json(paired_record(estimate, paired, rows)))
    else:
        print_result(as_text(describe_paired(estimate, paired, len(rows))))
    return True


def load_paired(file: File, arguments: argparse.Namespace, remarks: Remarks) -> Paired:
    labelled = arguments.command == "bayes-error"
    x_flag = "--columns" if labelled else "--x"
    flags = {
        "--groups": [] if arguments.groups is None else [arguments.groups],
        x_flag: arguments.columns,
        "--y": arguments.y,
        "--exclude": arguments.exclude,
        "--given": arguments.given,
    }
    named = {flag: find_columns(wanted, [file], flag)[0] for flag, wanted in flags.items()}
    in_y = {find_column(arguments.label, file, "--label")} if labelled else named["--y"]
    if not in_y:
        raise InputError("--y names no column. Give at least one.")
    clashes = [
        ("--groups", "--y"),
        (x_flag, "--y"),
        *((other, "--given") for other in list(flags)[:-1]),
    ]
    if labelled:
        named["--label"], clashes = in_y, [("--groups", "--label")]
    for one, other in clashes:
        if both := named[one] & named[other]:
            raise InputError(f"{quote(min(both))} is in both {one} and {other}. Choose one.")

    def chosen(among: set[str], **flags: Any) -> Choice:
        matches = [(name,) for name in file.positions if name in among]
        return choose(matches, [file], Selection(categories=arguments.categories, **flags))

    in_x = set(file.positions) - in_y - named["--given"]
    x = chosen(in_x, columns=arguments.columns, exclude=arguments.exclude, groups=arguments.groups)
    # The columns of --y and --given are wanted even if they look like ids.
    others = [chosen(among) for among in (in_y, named["--given"]) if among]
    paired = to_paired(
        x.cut(file),
        others[0].cut(file),
        x.options.get("groups"),
        [name for each in (x, *others) for name in each.options["categories"]],
        (x.options["columns"] or []) + [name for each in others for name in each.matches],
        labelled=labelled,
        independent=arguments.independent,
        given=others[1].cut(file) if others[1:] else None,
    )
    left_out = {name: why.replace("--columns", x_flag) for name, why in x.left_out.items()}
    return replace(
        paired,
        columns_left_out=left_out | paired.columns_left_out,
        notes=(*remarks.notes, *paired.notes),
        warnings=(*remarks.warnings, *paired.warnings),
    )
