"""The entry point: every way that the command can end, and its exit code."""

import argparse
import gc
import io
import os
import sys
import traceback
from collections.abc import Callable, Sequence

from knndiv._errors import InputError, unreadable
from knndiv._text import tidy
from knndiv.cli.arguments import has_many_samples, parse_arguments
from knndiv.cli.printing import check_output, print_message

ABOVE_LIMIT = 1
BAD_INPUT = 2
OWN_FAULT = 3
# What a shell reports for a program that SIGINT or SIGPIPE has ended.
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    argv = sys.argv[1:] if argv is None else list(argv)
    try:
        if argv[:1] == ["experiment"]:
            from knndiv.cli.experiment import run_experiment

            run_experiment(argv[1:])
        arguments = parse_arguments(argv)
        check_output()
        _check_inputs(arguments.files)
        passes = _load_command(arguments)(arguments)
    except InputError as error:
        # The library has no argument for this, so its own cure is to do it by hand.
        cure = "Take a random subsample."
        return _refuse(error.for_command().replace(cure, "Draw fewer with --sample ROWS."))
    except MemoryError:
        return _refuse("the memory ran out. Use fewer rows, with --sample ROWS.")
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except Exception:
        # Python's own code for this is 1, which a script would take for a difference.
        print_message(traceback.format_exc().rstrip())
        return OWN_FAULT
    return 0 if passes else ABOVE_LIMIT


def _load_command(arguments: argparse.Namespace) -> Callable[[argparse.Namespace], bool]:
    """Import it late, so that --help and a mistyped path do not wait for pandas."""
    # What is imported stays, and searching it for garbage would take a quarter of a short run.
    gc.disable()
    try:
        if arguments.command != "compare":
            from knndiv.cli.information import run_information as run
        elif has_many_samples(arguments):
            from knndiv.cli.many import run_many as run
        else:
            from knndiv.cli.compare import run_compare as run
    finally:
        gc.freeze()
        gc.enable()
    return run


def _check_inputs(paths: list[str]) -> None:
    for path in paths:
        try:
            if path != "-":
                os.stat(path)
        except OSError as error:
            raise InputError(f"{tidy(path)}: {unreadable(error)}") from error


def _refuse(message: str) -> int:
    print_message("knndiv: error: " + "\n".join(map(tidy, message.split("\n"))))
    return BAD_INPUT
