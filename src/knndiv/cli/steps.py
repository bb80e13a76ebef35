"""What every command does: read its files, and show that it is at work."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from rich.console import Console

from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv._report.findings import in_flag_terms
from knndiv.cli._sampling.drawing import Plan, sample_table
from knndiv.cli.arguments import READING_FLAGS
from knndiv.cli.reading.model import ReadOptions, Table
from knndiv.cli.reading.table import read_table


def read_files(
    arguments: argparse.Namespace,
    remarks: Remarks,
    keep_cells: bool = False,
    keep_parsed: bool = False,
) -> list[Table]:
    """Return a table for each file: all its rows, or those that --sample draws."""
    given = {flag: values for flag in READING_FLAGS if (values := getattr(arguments, flag))}
    plan = _sampling_plan(arguments)
    use_threads = getattr(arguments, "jobs", None) != 1
    tables: list[Table] = []
    for index, path in enumerate(arguments.files):
        own = {flag: values[index % len(values)] for flag, values in given.items()}
        options = ReadOptions(
            **own, keep_cells=keep_cells, keep_parsed=keep_parsed, use_threads=use_threads
        )
        if plan is None:
            tables.append(read_table(path, options, remarks))
        else:
            tables.append(sample_table(path, options, plan, tables, remarks))
    return tables


def _sampling_plan(arguments: argparse.Namespace) -> Plan | None:
    # A program may pass arguments of its own making, without the flag.
    if getattr(arguments, "sample", None) is None:
        return None
    plan = Plan(arguments.sample, arguments.seed, groups=arguments.groups)
    if arguments.command != "compare":
        # The Bayes error depends on the shares of the classes, so they are not drawn apart.
        return plan
    return replace(
        plan,
        label=arguments.label,
        classes=arguments.classes,
        ordered=arguments.ordered,
        by=getattr(arguments, "by", None),
        every=getattr(arguments, "every", None),
    )


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda step: None
        return
    with Console(stderr=True).status("", spinner="line") as status:
        yield status.update


@contextmanager
def _errors_in_flag_terms() -> Iterator[None]:
    """An estimator's own refusal names arguments, and the command has flags."""
    try:
        yield
    except InputError as error:
        if type(error.__cause__) is not ValueError:
            raise
        quoted = str(error.__cause__)
        raise InputError(error.for_command().replace(quoted, in_flag_terms(quoted))) from error
    except ValueError as error:
        raise InputError(in_flag_terms(str(error))) from error
