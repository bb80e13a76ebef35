"""`knndiv experiment`: hand the arguments to Snakemake, with our Snakefile."""

import argparse
import json
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from knndiv._errors import InputError
from knndiv.cli.arguments import require_extra
from knndiv.experiments import PIPELINE


def run_experiment(arguments: Sequence[str]) -> NoReturn:
    """Become Snakemake, which then has the terminal, the signals and the exit code."""
    require_extra("workflow", "knndiv experiment")
    # With -P, a file such as random.py in the user's folder is not imported by mistake.
    command = [sys.executable, "-P", "-m", "snakemake", f"--snakefile={PIPELINE / 'Snakefile'}"]
    arguments = [_with_shipped_path(word) for word in arguments]
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", action="extend", default=[])
    for path in map(Path, parser.parse_known_args(arguments)[0].configfile):
        if path.is_file():
            _check_syntax(path)
    os.execv(sys.executable, [*command, *arguments])


def _check_syntax(path: Path) -> None:
    """Name the line of a fault, for which Snakemake says only "not valid JSON or YAML"."""
    import yaml

    try:
        text = path.read_text("utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not in UTF-8. Save it again in that encoding.") from None
    with suppress(ValueError):
        json.loads(text)
        return
    for number, line in enumerate(text.split("\n"), start=1):
        # YAML would take these for letters, and often read something else without a word.
        if found := re.search(
            r"^ *(?P<tab>\t)\s*[^\s#]|(^ *|^[^#'\"]*[:,]|^ *-)[\xa0\u202f]", line
        ):
            what = "a tab" if found["tab"] else "a no-break space"
            raise InputError(f"Line {number} of {path} has {what}. Put plain spaces in its place.")
    try:
        yaml.compose(text)
    except yaml.MarkedYAMLError as error:
        line_number = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"Line {line_number} of {path} is not YAML: {error.problem}.") from None


def _with_shipped_path(word: str) -> str:
    """Let a path such as workflow/smoke.yaml name our file, unless the user has one there."""
    flag, equals, path = word.partition("=") if word.startswith("--") else ("", "", word)
    if path.startswith("workflow/") and not os.path.exists(path) and (PIPELINE / path).exists():
        return f"{flag}{equals}{PIPELINE / path}"
    return word
