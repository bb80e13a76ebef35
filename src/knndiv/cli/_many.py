"""``knndiv compare`` with --by, --reference, or three or more files."""

import argparse
import sys
from dataclasses import dataclass, replace
from typing import Any

from knndiv._errors import InputError
from knndiv._many.api import compare_many
from knndiv._many.model import Overview, Sentence
from knndiv._many.report.as_html import format_page
from knndiv._many.report.as_json import format_json
from knndiv._many.report.as_text import format_report
from knndiv._messages import Remarks
from knndiv._text import quote, tidy
from knndiv.cli._gates import Gates
from knndiv.cli._printing import print_message, print_result
from knndiv.cli.compare import _functionals
from knndiv.cli.destination import check_path, write_file
from knndiv.cli.reading.model import Table
from knndiv.cli.splitting.by_file import _choose_among_files, _match_files
from knndiv.cli.splitting.choosing import choose
from knndiv.cli.splitting.model import Selection
from knndiv.cli.splitting.names import find_column
from knndiv.cli.steps import _errors_in_flag_terms, progress, read_files


@dataclass(frozen=True)
class _Loaded:
    options: dict[str, Any]  # for `compare_many`: the samples, and all that names their columns
    left_out: dict[str, str]


def run_many(arguments: argparse.Namespace) -> bool:
    """Return whether every comparison passes --fail-above and --fail-unless-below."""
    functionals = _functionals(arguments.functional, arguments.method)
    if arguments.html is not None:
        check_path("html", arguments.html, arguments.files)
    remarks = Remarks()
    with progress() as announce:
        announce("Reading")
        tables = read_files(arguments, remarks, keep_parsed=True)
    if arguments.by is None:
        loaded = _from_files(tables, arguments, remarks)
    else:
        loaded = _from_column(tables[0], arguments)
    with _errors_in_flag_terms():
        result = compare_many(
            functional=functionals[0],
            functionals=functionals,
            ordered=arguments.ordered,
            complete_rows=arguments.complete_rows,
            method=arguments.method,
            rng=arguments.seed,
            n_jobs=arguments.jobs,
            progress=sys.stderr is not None and sys.stderr.isatty(),
            **loaded.options,
        )
    overview = _with_reading(result._overview, loaded, remarks)

    # The result goes out before the page is written, so that a full disk cannot lose it.
    print_result(
        format_json(overview) if arguments.json else format_report(overview, for_command=True)
    )
    if arguments.html is not None:
        page = format_page(overview, result._work, for_command=True)
        write_file("html", arguments.html, page.encode())
    failures = Gates.of(arguments).failures(overview)
    for failure in failures:
        print_message(f"knndiv: {failure}")
    return not failures


def _from_column(table: Table, arguments: argparse.Namespace) -> _Loaded:
    by = find_column(arguments.by, table, "--by")
    others = [(column,) for column in table.columns if column is not by]
    choice = choose([*others], [table], Selection._of(arguments))
    options = {
        "samples": choice.cut(table, 0, table.name, slice(None)),
        "by": table.frame[by.name],
        "every": arguments.every,
        "reference": arguments.reference or None,
    }
    return _Loaded(options | choice.options, {by.name: "named in --by"} | choice.left_out)


def _from_files(tables: list[Table], arguments: argparse.Namespace, remarks: Remarks) -> _Loaded:
    matches = _match_files(tables, remarks)
    choice = _choose_among_files(matches, tables, Selection._of(arguments), remarks)
    names = [tidy(name) for name in arguments.names] or [table.name for table in tables]
    samples = {}
    for side, (name, table) in enumerate(zip(names, tables, strict=True)):
        if name in samples:
            raise InputError(f"two samples are named {quote(name)}. Tell them apart with --names.")
        samples[name] = choice.cut(table, side, name, slice(None))
    options = {"samples": samples, "reference": arguments.reference or names[0]}
    return _Loaded(options | choice.options, choice.left_out)


def _with_reading(overview: Overview, loaded: _Loaded, remarks: Remarks) -> Overview:
    """Add what the command did and noticed before it called the library."""
    return replace(
        overview,
        columns_left_out=loaded.left_out | overview.columns_left_out,
        warnings=(*map(Sentence.of, remarks.warnings), *overview.warnings),
        notes=(*map(Sentence.of, remarks.notes), *overview.notes),
    )
