"""The rules for the config's entries that name a user's file or program."""

import ast
import shlex
import shutil
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from knndiv.experiments.identity.source import source_digest
from knndiv.experiments.identity.users_files import is_our_code
from knndiv.experiments.loading import is_users_file, split_reference

SHELL_WORDS = {"|", "||", "&&", ";", "&", ">", ">>", "<", "2>", "2>&1"}
PLACEHOLDERS = ("x0", "x1", "functional", "seed")
# The names that the paper's estimators have in the tables, whole or before an underscore and a λ.
PAPER_NAMES = ("raw", "plugin", "plugin_reversed", "plugin_all", "plugin_reversed_all", "auto")
ENSEMBLE_FAMILIES = ("ensemble", "averaged", "whitened", "whole", "left_out", "whitened_left_out")


def estimator_mistakes(estimators: Mapping[str, Any], place: str = "estimators") -> Iterator[str]:
    for name, entry in estimators.items():
        key = f"{place}.{name}"
        if entry is None:
            continue
        if _is_taken(name):
            yield name_taken(key, name)
        if ("python" in entry) == ("command" in entry):
            yield f"{key} needs either python or command, and not both."
        elif "command" in entry:
            yield from _command_mistakes(key, entry)
        if entry.get("math") and entry.get("label", "").count("$") % 2:
            yield f"{key}.label has a dollar sign that opens a formula, and none that closes it."
        yield from file_mistakes(key, entry)


def name_taken(key: str, name: str) -> str:
    return f"{key} has the name of a shipped estimator. Rename it, as in my_{name}."


def file_mistakes(key: str, entry: Mapping[str, Any]) -> Iterator[str]:
    """Of an entry's `python` and `files`."""
    cure = f"Paths start from the working directory, {Path.cwd()}."
    for path in entry.get("files", []):
        if not Path(path).exists():
            yield f"{key}.files contains {path}, which does not exist. {cure}"
    if "python" not in entry:
        return
    path, _ = split_reference(entry["python"])
    if not is_users_file(entry["python"]):
        yield from _module_mistakes(key, entry["python"])
        return
    try:
        ast.parse(Path(path).read_bytes(), path)
    except OSError as error:
        yield f"{key}.python names {path}: {error.strerror}. {cure}"
    except SyntaxError as error:
        yield f"{key}.python names {path}, whose line {error.lineno} is not Python: {error.msg}."


def _module_mistakes(key: str, reference: str) -> Iterator[str]:
    package = split_reference(reference)[0].partition(".")[0]
    if is_our_code(reference):
        try:
            source_digest(reference.replace(":", "."))
        except ImportError as error:
            yield f"{key}.python: {error}"
    elif find_spec(package) is None:
        yield (
            f"{key}.python names the module {package}, which is not installed."
            f" For a file of your own, write {package}.py before the colon."
        )


def _is_taken(name: str) -> bool:
    family, _, lam = name.rpartition("_")
    is_ensemble = family in ENSEMBLE_FAMILIES and (lam == "exact" or lam[:1].isdigit())
    return is_ensemble or name in PAPER_NAMES


def _command_mistakes(key: str, entry: Mapping[str, Any]) -> Iterator[str]:
    try:
        program, *words = shlex.split(entry["command"])
    except ValueError:
        yield f"{key}.command is empty, or has a quotation mark that is never closed."
        return
    if operators := SHELL_WORDS.intersection(words):
        yield f"{key}.command has {min(operators)}, but no shell runs it. Put that in a script."
    for name in ("{x0}", "{x1}"):
        if name not in entry["command"]:
            yield f"{key}.command lacks {name}, which stands for the file of a sample."
    for name in entry.get("options", {}):
        if name in PLACEHOLDERS or f"{{{name}}}" not in entry["command"]:
            yield f"{key}.options.{name} is unused. Put {{{name}}} in the command, or rename it."
    if "{" not in program and shutil.which(program) is None:
        yield (
            f"{key}.command starts with {program}, which is not a program on the PATH."
            " Install it; or for a file of your own, make it executable and write ./ before it."
        )
