"""What every command does: read its files, and show that it is at work."""

import argparse
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import Any

from rich.console import Console

from knndiv._errors import InputError
from knndiv._messages import Remarks
from knndiv.cli.arguments import READING_FLAGS
from knndiv.cli.reading.decoding import WORD, Decoder
from knndiv.cli.reading.files import open_file
from knndiv.cli.reading.model import File, ReadOptions
from knndiv.cli.sampling.drawing import Plan, draw_sample
from knndiv.cli.splitting.names import wanted_positions

_SAMPLE_WORDS = 2000  # of a column


def read_files(arguments: argparse.Namespace, remarks: Remarks) -> list[File]:
    """Return each file's table: all its rows, or those that --sample draws."""
    given = {flag: values for flag in READING_FLAGS if (values := getattr(arguments, flag))}
    plan, wanted = _sampling_plan(arguments), partial(wanted_positions, _named_columns(arguments))
    files: list[File] = []

    def read(index: int, **settled: Any) -> tuple[File, Decoder]:
        flags = {flag: values[index % len(values)] for flag, values in given.items()} | settled
        options = ReadOptions(**flags, wanted=wanted)
        with open_file(arguments.files[index], options, is_sampled=plan is not None) as opened:
            file = opened.whole() if plan is None else draw_sample(opened, plan, files[:index])
        return file, opened.decoder

    decoders = []
    for index in range(len(arguments.files)):
        file, decoder = read(index)
        files.append(file)
        decoders.append(decoder)
    # A code page is a guess until the words of another file bear it out.
    for index, decoder in enumerate(decoders):
        others = files[:index] + files[index + 1 :]
        if decoder.guess and others and (better := decoder.better_guess(_foreign_words(others))):
            if not os.path.isfile(arguments.files[index]):
                raise InputError(
                    f"{files[index].name} seems to be in {better}. Add --encoding {better}."
                )
            files[index], _ = read(index, encoding=better)
    for file in files:
        remarks.extend(file.remarks)
    return files


def _foreign_words(files: list[File]) -> set[str]:
    """The words of these files that are not ASCII."""
    texts: list[str] = []
    for file in files:
        texts += file.positions
        for position in range(len(file.positions)):
            texts += islice(file.table.cells(position).tally, _SAMPLE_WORDS)
    return set(re.findall(WORD, " ".join(text for text in texts if not text.isascii()).casefold()))


def _named_columns(arguments: argparse.Namespace) -> list[str]:
    """What the flags name, if no other column will be used."""
    if not arguments.columns or arguments.rows:
        return []
    single = arguments.label, arguments.by, arguments.groups, arguments.weights
    lists = arguments.columns, arguments.given, arguments.y, arguments.exclude, arguments.categories
    return [*filter(None, single), *chain(*lists)]


def _sampling_plan(arguments: argparse.Namespace) -> Plan | None:
    if arguments.sample is None:
        return None
    plan = Plan(arguments.sample, arguments.seed, groups=arguments.groups)
    if arguments.command != "compare":
        # The Bayes error depends on the shares of the classes, so they are not drawn apart.
        return plan
    names = "label", "classes", "ordered", "by", "every"
    return replace(plan, **{name: getattr(arguments, name) for name in names})


@contextmanager
def progress(step: str) -> Iterator[Callable[[str], None]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda next_step: None
        return
    with Console(stderr=True).status(step, spinner="line") as status:
        yield status.update


@contextmanager
def refusing() -> Iterator[None]:
    """The paper's estimators refuse samples with a plain ValueError, which is no fault of ours."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(str(error)) from error
