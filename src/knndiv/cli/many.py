"""``knndiv compare`` with --by, --reference, or three or more files."""

import argparse
import sys
from dataclasses import dataclass, replace
from typing import Any

from knndiv._errors import InputError
from knndiv._many.api import compare_many
from knndiv._many.model import Overview, Sentence
from knndiv._many.report.document import describe_many
from knndiv._many.report.records import overview_record
from knndiv._messages import Remarks
from knndiv._report.as_html import as_html
from knndiv._report.as_text import as_text
from knndiv._report.records import as_json
from knndiv._text import quote, tidy
from knndiv.cli.compare import chosen_functionals
from knndiv.cli.destination import check_path, write_file
from knndiv.cli.gates import Gates
from knndiv.cli.printing import print_message, print_result
from knndiv.cli.reading.model import File
from knndiv.cli.splitting.by_file import choose_among_files
from knndiv.cli.splitting.choosing import Selection, choose
from knndiv.cli.splitting.names import find_column
from knndiv.cli.steps import progress, read_files, refusing


@dataclass(frozen=True)
class _Loaded:
    options: dict[str, Any]  # for `compare_many`: the samples, and all that names their columns
    left_out: dict[str, str]


def run_many(arguments: argparse.Namespace) -> bool:
    """Return whether every comparison passes --fail-above and --fail-unless-below."""
    functionals = chosen_functionals(arguments.functional, arguments.method)
    gates = Gates.of(arguments)
    if arguments.html is not None:
        check_path("html", arguments.html, arguments.files)
    remarks = Remarks()
    with progress("Reading"):
        files = read_files(arguments, remarks)
    if arguments.by is None:
        loaded = _from_files(files, arguments, remarks)
    else:
        loaded = _from_column(files[0], arguments)
    with refusing():
        result = compare_many(
            functional=functionals[0],
            functionals=functionals,
            ordered=arguments.ordered,
            independent=arguments.independent,
            complete_rows=arguments.complete_rows,
            method=arguments.method,
            rng=arguments.seed,
            n_jobs=arguments.jobs,
            progress=sys.stderr is not None and sys.stderr.isatty(),
            **loaded.options,
        )
    overview = _with_reading(result._overview, loaded, remarks)

    # The result goes out before the page is written, so that a full disk cannot lose it.
    document = list(describe_many(overview, result._work, for_command=True))
    print_result(as_json(overview_record(overview)) if arguments.json else as_text(document))
    if arguments.html is not None:
        write_file("html", arguments.html, as_html(document).encode())
    failures = gates.judge_many(overview)
    for failure in failures:
        print_message(f"knndiv: {failure}")
    return not failures


def _from_column(file: File, arguments: argparse.Namespace) -> _Loaded:
    by = find_column(arguments.by, file, "--by")
    others = [(name,) for name in file.positions if name != by]
    choice = choose(others, [file], Selection.of(arguments))
    options = {
        "samples": replace(choice, matches=choice.matches | {by: (by,)}).cut(file),
        "by": by,
        "every": arguments.every,
        "reference": arguments.reference or None,
    }
    return _Loaded(options | choice.options, {by: "named in --by"} | choice.left_out)


def _from_files(files: list[File], arguments: argparse.Namespace, remarks: Remarks) -> _Loaded:
    choice = choose_among_files(files, Selection.of(arguments), remarks)
    names = [tidy(name) for name in arguments.names] or [file.name for file in files]
    samples = {}
    for side, (name, file) in enumerate(zip(names, files, strict=True)):
        if name in samples:
            raise InputError(f"two samples are named {quote(name)}. Tell them apart with --names.")
        samples[name] = choice.cut(file, side, name)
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
