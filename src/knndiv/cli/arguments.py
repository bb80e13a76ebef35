"""The command's flags and help."""

import argparse
import io
import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.util import find_spec
from typing import Any, NoReturn

import knndiv
from knndiv._errors import InputError
from knndiv._text import tidy
from knndiv.cli.printing import print_result

DEFAULT_FUNCTIONALS = ("hellinger2", "total_variation", "jensen_shannon", "bayes_error")
METHODS = ("auto", "paper", "plugin", "bernstein", "mst", "ensemble_plugin", "gaussian", "kde")
_PERIODS = ("day", "week", "month", "quarter", "year")
READING_FLAGS = ("header", "separator", "decimal", "encoding", "sheet")

_SMALLEST_SAMPLE = 5  # the library's own limit, which --help must not wait to import
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_EXAMPLES = """\
examples:
  knndiv compare march.csv april.csv
  knndiv compare march.csv april.csv --html drift.html --fail-above 0.05
  knndiv compare real.parquet synthetic.csv --exclude notes --plot overlap.png
  knndiv compare trial.csv --label arm --fail-unless-below 0.05
  knndiv compare events_2023/ events_2024/ --sample 10000
  knndiv compare trial.xlsx --label arm --classes placebo high_dose
  knndiv compare visits.csv --label arm --groups patient --categories ward
  knndiv compare north.csv south.csv --given age sex
  knndiv compare orders.csv --by date --every month --html drift.html
  knndiv compare patients.csv --by site
  knndiv compare real.csv first_try.csv second_try.csv
  knndiv compare book.xlsx book.xlsx --sheet March --sheet April
  cat no_header.txt | knndiv compare - --label last --functional kl --json
"""
_PAIRED_EXAMPLES = {
    "information": "  knndiv information visits.csv --x dose age --y response --groups patient\n",
    "bayes-error": "  knndiv bayes-error flowers.csv --label species --exclude photographer\n",
}
_FILE_HELP = (
    "CSV, TSV, a table with spaces, xlsx, Parquet or a folder of it, Feather, JSON Lines, ARFF, "
    "Stata or .npy, gzipped or not; - is standard input"
)
_MANY: dict[str, Any] = {"nargs": "+", "action": "extend", "default": []}
_PACKAGES_OF_EXTRA = {
    "plot": ["matplotlib"],
    "workflow": ["snakemake", "matplotlib"],
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise _misuse(message, self.prog)

    def print_help(self, file: Any = None) -> None:
        # argparse would pass over a failure to write.
        print_result(self.format_help().rstrip("\n"))


def _misuse(message: str, program: str) -> InputError:
    return InputError(f"{message}\nSee '{program} --help'.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print_result(f"knndiv {knndiv.__version__}")
        parser.exit()


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    arguments, extra = _build_parser().parse_known_args(argv)
    # argparse does not expect a flag between the two files.
    arguments.files += extra
    if unknown := [word for word in extra if word.startswith("-") and word != "-"]:
        raise _misuse(f"unknown flag {unknown[0]}", f"knndiv {arguments.command}")
    if mistake := _mistake(arguments):
        raise _misuse(mistake, f"knndiv {arguments.command}")
    return arguments


def _mistake(arguments: argparse.Namespace) -> str | None:
    files = len(arguments.files)
    if arguments.command != "compare":
        if files != 1:
            return "give one file, before any flags"
    elif mistake := _mistake_in_samples(arguments):
        return mistake
    elif arguments.files.count("-") > 1:
        return "only one of the files can be standard input"
    elif arguments.classes and arguments.label is None:
        return "--classes goes with --label"
    repeated = [
        flag for flag in READING_FLAGS if len(getattr(arguments, flag)) not in (0, 1, files)
    ]
    return f"give --{repeated[0]} once, or once for each file" if repeated else None


def has_many_samples(arguments: argparse.Namespace) -> bool:
    """Whether `knndiv compare` is to make a table of comparisons, and not just one."""
    return arguments.by is not None or bool(arguments.reference) or len(arguments.files) > 2


def _mistake_in_samples(arguments: argparse.Namespace) -> str | None:
    files, names = len(arguments.files), arguments.names
    if arguments.label is not None and (arguments.by is not None or arguments.reference):
        return "--label picks two samples. For more, or for a --reference, give --by in its place"
    if arguments.every and arguments.by is None:
        return "--every goes with --by, which names the column of dates"
    if arguments.by is not None and files != 1:
        return "give one file with --by, before any flags"
    if arguments.by is None and (files < 2 if arguments.label is None else files != 1):
        return "give two files, or one file and --label COLUMN, before any other flags"
    if names and arguments.by is not None:
        return "--by takes the names from its column, so leave out --names"
    if names and (len(names) != max(files, 2) or not all(map(tidy, names))):
        return "--names takes a name for each sample, as in --names January July"
    if has_many_samples(arguments) and (arguments.plot or arguments.rows):
        return "--plot and --rows are for two samples. For more, use --html or --json"
    return None


def _build_parser() -> argparse.ArgumentParser:
    style: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        # An abbreviation that works today would break when a flag is added.
        "allow_abbrev": False,
    }
    parser = _Parser(
        prog="knndiv",
        description="How different are two samples?",
        epilog=_EXAMPLES + "".join(_PAIRED_EXAMPLES.values()) + "  knndiv experiment --cores 4\n",
        **style,
    )
    # The flags that only some commands have.
    parser.set_defaults(label=None, by=None, weights=None, rows=None, given=[], y=[])
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    compare = commands.add_parser(
        "compare",
        help="compare two or more tables, or the groups or periods of one table",
        usage="%(prog)s A B [C ...] [options]\n       %(prog)s FILE --label COLUMN [options]"
        "\n       %(prog)s FILE --by COLUMN [--every PERIOD] [options]",
        description="Say how different two or more samples are, and where.",
        epilog=_EXAMPLES,
        **style,
    )
    compare.add_argument("files", nargs="*", metavar="FILE", help=_FILE_HELP)
    for command in parser, compare:
        command.add_argument("--version", action=_Version, nargs=0, help="show the version")
    _add_selection(compare.add_argument_group("rows and columns").add_argument)
    _add_many(compare.add_argument_group("many samples").add_argument)
    _add_design(compare.add_argument_group("how the rows were drawn").add_argument)
    _add_estimation(compare.add_argument_group("estimation").add_argument)
    _add_output(compare.add_argument_group("output").add_argument)
    reading = compare.add_argument_group(
        "reading", "These are detected. Give one once for all files, or once for each."
    )
    _add_reading(reading.add_argument)

    for name, usage, purpose in (
        ("information", "--x COLUMNS --y COLUMNS", "the mutual information of two sets of columns"),
        ("bayes-error", "--label COLUMN", "the least error with which a label can be predicted"),
    ):
        paired = commands.add_parser(
            name,
            help=f"estimate {purpose}",
            usage=f"%(prog)s FILE {usage} [options]",
            description=f"Estimate {purpose}.",
            epilog=f"examples:\n{_PAIRED_EXAMPLES[name]}",
            **style,
        )
        _add_paired(paired.add_argument, name)
        _add_reading(paired.add_argument_group("reading", "These are detected.").add_argument)
    # Only for the help: its arguments are Snakemake's, and never reach this parser.
    commands.add_parser(
        "experiment", help="run the paper's experiment here, with Snakemake's flags"
    )
    return parser


def _add_paired(add: Callable[..., object], command: str) -> None:
    add("files", nargs="*", metavar="FILE", help=_FILE_HELP)
    if command == "information":
        x_help = "the first set (default: all others, but for ids)"
        add("--x", "--columns", dest="columns", metavar="COLUMN", help=x_help, **_MANY)
        add("--y", required=True, metavar="COLUMN", help="the second set", **_MANY)
        given_help = "columns to allow for: what does x still tell about y once these are known?"
        add("--given", metavar="COLUMN", help=given_help, **_MANY)
    else:
        label_help = "the column of classes: a name, a position from 1, or 'last'"
        add("--label", required=True, metavar="COLUMN", help=label_help)
        _add_columns(add)
    for add_shared in _add_exclusions, _add_groups, _add_sample, _add_running, _add_json:
        add_shared(add)


def _add_selection(add: Callable[..., object]) -> None:
    add(
        "--label",
        metavar="COLUMN",
        help="the column that tells the samples apart: a name, a position from 1, or 'last'",
    )
    add("--classes", metavar="LABEL", help="the two labels to compare, in order", **_MANY)
    _add_columns(add)
    _add_exclusions(add)
    given_help = "columns to allow for: do the others differ among rows that are alike in these?"
    add("--given", metavar="COLUMN", help=given_help, **_MANY)
    add("--complete-rows", action="store_true", help="leave out rows with gaps")
    _add_sample(add)


def _add_many(add: Callable[..., object]) -> None:
    add("--by", metavar="COLUMN", help="each value of this column is a sample")
    add(
        "--every",
        choices=_PERIODS,
        metavar="PERIOD",
        help=f"cut the dates of --by into periods: {', '.join(_PERIODS)}",
    )
    add(
        "--reference",
        metavar="LABEL",
        help="compare each other sample with these, pooled (default: the first period or file; "
        "for other samples, all pairs are compared)",
        **_MANY,
    )


def _add_sample(add: Callable[..., object]) -> None:
    add(
        "--sample",
        type=_sample_size,
        metavar="ROWS",
        help="use this many rows for each sample, drawn fairly from a file of any size",
    )


def _add_columns(add: Callable[..., object]) -> None:
    add("--columns", metavar="COLUMN", help="use just these, even ids or date stamps", **_MANY)


def _add_exclusions(add: Callable[..., object]) -> None:
    add("--exclude", metavar="COLUMN", help="leave these out", **_MANY)
    add("--categories", metavar="COLUMN", help="the numbers in these are codes", **_MANY)


def _add_groups(add: Callable[..., object]) -> None:
    add(
        "--groups",
        metavar="COLUMN",
        help="rows with one value here, such as a patient, are related",
    )
    add("--independent", action="store_true", help="no row depends on another, however they look")


def _add_design(add: Callable[..., object]) -> None:
    _add_groups(add)
    add("--ordered", action="store_true", help="the rows are in time order")
    add("--weights", metavar="COLUMN", help="each row's survey or importance weight")


def _add_estimation(add: Callable[..., object]) -> None:
    add(
        "--functional",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help=f"what to estimate (default: {', '.join(DEFAULT_FUNCTIONALS)}); also kl, "
        "bhattacharyya, henze_penrose, and renyi_0.5 or another order between 0 and 1",
    )
    add(
        "--method",
        choices=METHODS,
        metavar="NAME",
        default="auto",
        help=f"auto (default) is the most accurate; {', '.join(METHODS[1:])} are those of the "
        "replication",
    )
    _add_running(add)


def _add_running(add: Callable[..., object]) -> None:
    add("--seed", type=_seed, default=0, metavar="N", help="the random seed (default: 0)")
    add(
        "--jobs",
        type=_jobs,
        metavar="N",
        help="cores to use (default: all); the result is the same",
    )


def _add_json(add: Callable[..., object]) -> None:
    add("--json", action="store_true", help="print one JSON object in place of the report")


def _add_output(add: Callable[..., object]) -> None:
    names_help = "what to call the samples (default: their files or labels)"
    add("--names", metavar="NAME", help=names_help, **_MANY)
    _add_json(add)
    add("--plot", metavar="FILE", help="also draw the samples, as .png, .pdf or .svg")
    add("--html", metavar="FILE", help="also write one offline page that explains the result")
    add("--rows", metavar="FILE", help="also write the rows with their log ratios, as .csv")
    add(
        "--fail-above",
        type=_limit,
        metavar="H2",
        help="exit with 1 if the whole 95%% interval of hellinger2 is above this",
    )
    add(
        "--fail-unless-below",
        type=_upper_limit,
        metavar="H2",
        help="exit with 1 unless that whole interval is below this, so too few rows fail too",
    )


def _add_reading(add: Callable[..., object]) -> None:
    each: dict[str, Any] = {"action": "append", "default": []}
    add("--header", type=_header, metavar="ROW", help="the row of names, or 'none'", **each)
    add(
        "--separator",
        type=_separator,
        metavar="SEP",
        help="comma, semicolon, tab, space, or one character",
        **each,
    )
    add(
        "--decimal",
        type=_decimal,
        metavar="MARK",
        help="point or comma: settles numbers such as 1,234",
        **each,
    )
    add(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="the code page of a file that is not Unicode, such as cp1251",
        **each,
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook", **each)


def _refusal(text: str, expected: str) -> argparse.ArgumentTypeError:
    return argparse.ArgumentTypeError(f"expected {expected}, not {text!r}")


def _seed(text: str) -> int:
    if not text.isdecimal():
        raise _refusal(text, "a whole number from 0")
    return int(text)


def _sample_size(text: str) -> int:
    """Take 10000, 10_000, 10,000 or 1e4."""
    if re.fullmatch(r"\d{1,12}|\d{1,3}([_,]\d{3}){1,3}|\d[eE]\d", text):
        size = int(float(text.replace(",", "")))
        if size >= _SMALLEST_SAMPLE:
            return size
    raise _refusal(text, f"a number of rows from {_SMALLEST_SAMPLE}, such as 10000")


def _jobs(text: str) -> int:
    if text != "-1" and not (text.isdecimal() and int(text) > 0):
        raise _refusal(text, "a whole number from 1, or -1")
    return min(int(text), os.cpu_count() or 1)


def _limit(text: str) -> float:
    with suppress(ValueError):
        if 0 <= float(text) <= 1:
            return float(text)
    raise _refusal(text, "a number from 0 to 1, such as 0.05")


def _upper_limit(text: str) -> float:
    limit = _limit(text)
    if limit == 0:
        raise _refusal(text, "a number above 0, since no interval is below 0")
    return limit


def _header(text: str) -> int:
    if text.casefold() == "none":
        return 0
    if not (text.isdecimal() and int(text) > 0):
        raise _refusal(text, "a row number from 1, or 'none'")
    return int(text)


def _separator(text: str) -> str:
    separator = _SEPARATORS.get(text.casefold(), text)
    if len(separator) != 1 or separator in '"\r\n':
        raise _refusal(text, "comma, semicolon, tab, space or one character")
    return separator


def _decimal(text: str) -> str:
    if text.casefold() not in _DECIMAL_MARKS:
        raise _refusal(text, "point or comma")
    return _DECIMAL_MARKS[text.casefold()]


def _encoding(text: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding=text)
    except (LookupError, ValueError):
        raise _refusal(text, "an encoding such as cp1252 or shift_jis") from None
    return text


def require_extra(extra: str, purpose: str) -> None:
    """Stop with the install command unless the packages behind ``extra`` are present."""
    if missing := [package for package in _PACKAGES_OF_EXTRA[extra] if find_spec(package) is None]:
        command = f"python -m pip install {' '.join(missing)}"
        if extra == "workflow":
            command = 'python -m pip install ".[workflow]", in a clone of knndiv'
        raise InputError(f"{purpose} needs the '{extra}' extra. Install it with: {command}")
