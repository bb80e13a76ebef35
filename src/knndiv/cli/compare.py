"""``knndiv compare``, step by step."""

import argparse
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import knndiv
from knndiv._errors import InputError
from knndiv._messages import Remark, Remarks
from knndiv._report.as_html import as_html
from knndiv._report.as_text import as_text
from knndiv._report.findings import Findings
from knndiv._report.records import as_json, comparison_record
from knndiv._report.two_samples import describe
from knndiv._text import sample_names
from knndiv.cli.arguments import DEFAULT_FUNCTIONALS, require_extra
from knndiv.cli.destination import SUFFIXES, check_path, write_file
from knndiv.cli.gates import Gates
from knndiv.cli.printing import print_message, print_result
from knndiv.cli.rows_file import format_rows
from knndiv.cli.splitting.by_file import pair_files
from knndiv.cli.splitting.by_label import split_by_label
from knndiv.cli.splitting.choosing import Selection, TwoTables
from knndiv.cli.steps import progress, read_files, refusing
from knndiv.functionals import resolve_all


def run_compare(arguments: argparse.Namespace) -> bool:
    """Return whether the result passes --fail-above and --fail-unless-below."""
    functionals = chosen_functionals(arguments.functional, arguments.method)
    gates = Gates.of(arguments)
    if gates.are_set and "hellinger2" not in functionals:
        functionals.append("hellinger2")
    paths = {flag: path for flag in SUFFIXES if (path := getattr(arguments, flag)) is not None}
    for flag, path in paths.items():
        check_path(flag, path, arguments.files)
    if "plot" in paths:
        require_extra("plot", "--plot")
    if "rows" in paths and arguments.method != "auto":
        raise InputError("--rows needs the log ratios of --method auto. Leave out one of the two.")
    with progress("Reading") as announce:
        split = load_samples(arguments)
        x0, x1 = split.tables
        announce(f"Comparing {x0.length:,} rows with {x1.length:,}")
        with refusing():
            comparison = knndiv.compare(
                x0,
                x1,
                functionals=functionals,
                names=split.source.names,
                method=arguments.method,
                rng=arguments.seed,
                n_jobs=arguments.jobs,
                **split.options,
            )
        findings = Findings.of(comparison, split.source)

    # The result goes out before the files are written, so that a full disk cannot lose it.
    _print_report(findings, is_json=arguments.json)
    for flag, path in paths.items():
        with progress("Writing"):
            content, warnings = _render(flag, path, findings, split)
            write_file(flag, path, content)
        for warning in warnings:
            print_message(f"knndiv: warning: {warning}")
    failures = gates.judge_two(findings, has_classes=bool(arguments.classes))
    for failure in failures:
        print_message(f"knndiv: {failure}")
    return not failures


def _print_report(findings: Findings, is_json: bool) -> None:
    """The verdict comes as soon as it is known, since the explanation takes longer than the fit."""
    document = describe(findings)
    with progress("Explaining"):
        start = as_json(comparison_record(findings)) if is_json else as_text(islice(document, 1))
    print_result(start + ("\n" if is_json else "\n\n"), end="")
    if not is_json:
        with progress("Explaining"):
            details = as_text(document)
        # A reader such as `head -1` leaves with the verdict. The files and the exit code are due.
        with suppress(BrokenPipeError):
            print_result(details)


def _render(
    flag: str, path: str, findings: Findings, split: TwoTables
) -> tuple[bytes, list[Remark]]:
    if flag == "html":
        return as_html(describe(findings)).encode(), []
    if flag == "rows":
        return format_rows(split, findings.comparison.log_ratios), []
    from knndiv._report.as_image import as_image

    return as_image(describe(findings), Path(path).suffix[1:].lower())


def load_samples(arguments: argparse.Namespace) -> TwoTables:
    """Read the files and cut out the two samples."""
    remarks, selection = Remarks(), Selection.of(arguments)
    files = read_files(arguments, remarks)
    if arguments.label is None:
        split = pair_files(files, selection, remarks)
    else:
        split = split_by_label(files[0], arguments.label, arguments.classes, selection, remarks)
    split.options.update(
        ordered=arguments.ordered,
        independent=arguments.independent,
        complete_rows=arguments.complete_rows,
    )
    if arguments.names:
        first, second = sample_names(arguments.names)
        split = replace(split, source=replace(split.source, names=(first, second)))
    return split


def chosen_functionals(arguments: list[str], method: str) -> list[str]:
    names = [name.strip() for argument in arguments for name in argument.split(",")]
    if not names and method != "auto":
        from knndiv.paper._methods import METHODS

        offered = METHODS[method].default_functionals
        names = [name for name in DEFAULT_FUNCTIONALS if name in offered] or list(offered)
    names = list(dict.fromkeys(names or DEFAULT_FUNCTIONALS))
    try:
        resolve_all(names)
    except ValueError as error:
        raise InputError(f"--functional: {error}") from error
    return names
