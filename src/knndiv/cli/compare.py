"""``knndiv compare``, step by step."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console

import knndiv
from knndiv.cli.arguments import DEFAULT_FUNCTIONALS, READING_FLAGS
from knndiv.cli.errors import InputError
from knndiv.cli.findings import Findings, in_flag_terms
from knndiv.cli.output.as_json import format_json
from knndiv.cli.output.destination import check_plot_path
from knndiv.cli.output.report import format_report
from knndiv.cli.preparing.model import Prepared, Selection
from knndiv.cli.preparing.samples import prepare, to_matrices
from knndiv.cli.ranking import rank_columns
from knndiv.cli.reading.model import ReadOptions
from knndiv.cli.reading.table import read_table
from knndiv.cli.remarks import Remarks
from knndiv.functionals import resolve_all


def run_compare(arguments: argparse.Namespace) -> None:
    functionals = _functionals(arguments.functional, arguments.method)
    if arguments.plot is not None:
        check_plot_path(arguments.plot, arguments.files)
    remarks = Remarks()
    with _progress() as announce:
        announce("Reading")
        prepared = load_samples(arguments, remarks)
        x0, x1 = to_matrices(prepared.variables)
        announce(f"Comparing {len(x0):,} rows with {len(x1):,}")
        try:
            comparison = knndiv.compare(
                x0,
                x1,
                functionals=functionals,
                method=arguments.method,
                rng=arguments.seed,
                n_jobs=arguments.jobs,
            )
        except ValueError as error:
            raise InputError(in_flag_terms(str(error))) from error
        findings = Findings(prepared, comparison, rank_columns(prepared.variables), remarks)

    # The result goes out before the plot is drawn, so that a full disk cannot lose it.
    print(format_json(findings) if arguments.json else format_report(findings), flush=True)
    if arguments.plot is not None:
        from knndiv.cli.output.plot import save_plot

        with _progress() as announce:
            announce("Drawing")
            save_plot(findings, arguments.plot, arguments.seed)


def load_samples(arguments: argparse.Namespace, remarks: Remarks) -> Prepared:
    tables = []
    for index, path in enumerate(arguments.files):
        given = {flag: values for flag in READING_FLAGS if (values := getattr(arguments, flag))}
        options = ReadOptions(
            **{flag: values[index % len(values)] for flag, values in given.items()}
        )
        tables.append(read_table(path, options, remarks))
    selection = Selection(
        arguments.label,
        tuple(arguments.classes),
        tuple(arguments.columns),
        tuple(arguments.exclude),
    )
    return prepare(tables, selection, remarks)


def _functionals(arguments: list[str], method: str) -> list[str]:
    names = [name.strip() for argument in arguments for name in argument.split(",")]
    # The plug-in estimates only the Hellinger family.
    names = list(
        dict.fromkeys(names or (["hellinger2"] if method == "plugin" else DEFAULT_FUNCTIONALS))
    )
    try:
        resolve_all(names)
    except ValueError as error:
        raise InputError(f"--functional: {error}") from error
    return names


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    if not sys.stderr.isatty():
        yield lambda step: None
        return
    with Console(stderr=True).status("", spinner="line") as status:
        yield status.update
