"""``knndiv compare``, step by step."""

import argparse
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import knndiv
from knndiv._errors import InputError
from knndiv._messages import Remark, Remarks
from knndiv._report.as_html import format_page
from knndiv._report.as_json import format_json
from knndiv._report.as_text import format_details, format_headline
from knndiv._report.findings import Findings
from knndiv._text import sample_names
from knndiv.cli.arguments import DEFAULT_FUNCTIONALS
from knndiv.cli.destination import SUFFIXES, check_path, write_file
from knndiv.cli.extras import require_extra
from knndiv.cli.gates import Gates
from knndiv.cli.printing import print_message, print_result
from knndiv.cli.rows_file import format_rows
from knndiv.cli.splitting.by_file import pair_files
from knndiv.cli.splitting.by_label import split_by_label
from knndiv.cli.splitting.choosing import Selection, Split
from knndiv.cli.steps import errors_in_flag_terms, progress, read_files
from knndiv.functionals import resolve_all


def run_compare(arguments: argparse.Namespace) -> bool:
    """Return whether the result passes --fail-above and --fail-unless-below."""
    functionals, gates = (
        chosen_functionals(arguments.functional, arguments.method),
        Gates.of(arguments),
    )
    if gates.are_set and "hellinger2" not in functionals:
        functionals.append("hellinger2")
    paths = {flag: path for flag in SUFFIXES if (path := getattr(arguments, flag)) is not None}
    for flag, path in paths.items():
        check_path(flag, path, arguments.files)
    if "plot" in paths:
        require_extra("plot", "--plot")
    if "rows" in paths and arguments.method != "auto":
        raise InputError("--rows needs the log ratios of --method auto. Leave out one of the two.")
    with progress() as announce:
        announce("Reading")
        split = load_samples(arguments)
        x0, x1 = split.tables
        announce(f"Comparing {x0.length:,} rows with {x1.length:,}")
        with errors_in_flag_terms():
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
    _print_report(findings, as_json=arguments.json)
    for flag, path in paths.items():
        with progress() as announce:
            announce("Writing")
            content, warnings = _render(flag, path, findings, split)
            write_file(flag, path, content)
        for warning in warnings:
            print_message(f"knndiv: warning: {warning}")
    failures = gates.judge_two(findings, has_classes=bool(arguments.classes))
    for failure in failures:
        print_message(f"knndiv: {failure}")
    return not failures


def _print_report(findings: Findings, as_json: bool) -> None:
    """The verdict comes as soon as it is known, since the explanation takes longer than the fit."""
    if as_json:
        print_result(_explained(format_json, findings))
        return
    print_result(_explained(format_headline, findings) + "\n\n", end="")
    details = _explained(format_details, findings)
    # A reader such as `head -1` leaves with the verdict. The files and the exit code are still due.
    with suppress(BrokenPipeError):
        print_result(details)


def _explained(format_part: Callable[[Findings], str], findings: Findings) -> str:
    with progress() as announce:
        announce("Explaining")
        return format_part(findings)


def _render(flag: str, path: str, findings: Findings, split: Split) -> tuple[bytes, list[Remark]]:
    if flag == "html":
        return format_page(findings).encode(), []
    if flag == "rows":
        return format_rows(split, findings.comparison.log_ratios), []
    from knndiv._report.plot import render_plot

    return render_plot(findings, Path(path).suffix[1:].lower())


def load_samples(arguments: argparse.Namespace) -> Split:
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
