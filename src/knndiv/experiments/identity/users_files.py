"""Which of a user's code a result depends on. When in doubt, a change counts."""

import ast
import hashlib
import shlex
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from importlib.machinery import PathFinder
from itertools import takewhile
from pathlib import Path
from typing import Any

from knndiv.experiments.identity.source import is_ours, serialise
from knndiv.experiments.loading import is_users_file, split_reference

# With one of these in a file, any of its functions may be called without being named.
REFLECTION = {
    "globals",
    "locals",
    "vars",
    "eval",
    "exec",
    "getattr",
    "__import__",
    "__name__",
    "sys",
}
# Those whose version can change a result of the library.
LIBRARY_PACKAGES = ("numpy", "scipy", "scikit-learn", "numba")
# An interpreter that lives here may differ from node to node.
SYSTEM_FOLDERS = ("/usr", "/bin")


@dataclass(frozen=True)
class Footprint:
    digest: str
    packages: tuple[str, ...]  # the installed ones that it imports


def is_our_code(reference: str) -> bool:
    return not is_users_file(reference) and is_ours(reference)


def footprint(entry: Mapping[str, Any]) -> Footprint:
    """Of an estimator, a distribution or a problem that has `python` or `command`, and `files`."""
    parts = [_contents_digest(Path(path)) for path in entry.get("files", [])]
    packages: tuple[str, ...] = ()
    if "command" in entry:
        parts += [_contents_digest(path) for path in _programs(entry["command"])]
    elif "python" in entry and not is_our_code(entry["python"]):
        code = _python_footprint(entry["python"])
        parts.append(code.digest)
        packages = code.packages
    return Footprint(_digest(parts) if parts else "", packages)


def _programs(command: str) -> Iterator[Path]:
    """The files that a command names before its samples, which `files` therefore need not list.

    The value of an option may be a file that the program writes, so only the first one counts, as
    in `awk -f script`.
    """
    words = takewhile(lambda word: "{x0}" not in word and "{x1}" not in word, shlex.split(command))
    previous, has_script = "", False
    for word in words:
        # A long word is a program's text, and is refused as a file's name.
        is_file = len(word) < 250 and Path(word).is_file() and not word.startswith(SYSTEM_FOLDERS)
        if is_file and not (previous.startswith("-") and has_script):
            has_script = True
            yield Path(word)
        previous = word


def _python_footprint(reference: str) -> Footprint:
    """The part of a file that the function can use, and whatever uninstalled code that imports."""
    place, name = split_reference(reference)
    path = Path(place).absolute()
    text = path.read_bytes() if is_users_file(reference) else f"from {place} import {name}".encode()
    statements = _statements_behind(_parse(text), name)
    parts, packages = [serialise(statements, []), *map(ast.unparse, _imports(statements))], set()
    pending, seen = sorted(_imported_packages(statements)), set()
    for module in pending:  # It grows as it is read.
        if module in seen or module in sys.stdlib_module_names:
            continue
        seen.add(module)
        source = _uninstalled_source(module, path.parent)
        if source is None:
            packages.update(_distributions().get(module, [module]))
            continue
        files = sorted(source.rglob("*.py")) if source.is_dir() else [source]
        parts += [_contents_digest(file) for file in files]
        if module == "knndiv":
            packages.update(LIBRARY_PACKAGES)
            continue
        for file in files:
            if file.suffix == ".py":
                pending += sorted(_imported_packages(_parse(file.read_bytes()).body))
    return Footprint(_digest(parts), tuple(sorted(packages)))


@cache
def _parse(text: bytes) -> ast.Module:
    """A file that is not Python imports nothing. Running it will say what is wrong."""
    try:
        return ast.parse(text)
    except SyntaxError:
        return ast.parse("")


def _statements_behind(tree: ast.Module, name: str) -> list[ast.stmt]:
    """All but the plain functions, classes and imports that only the file's other parts use."""
    body = [each for each in tree.body if serialise([each], []) or _imports([each])]
    kept = [each for each in body if not _only_binds(each)]
    while True:
        used = [name]
        serialise(kept, used)
        if REFLECTION.intersection(used):
            return body
        more = [each for each in body if each not in kept and _only_binds(each) & {*used}]
        if not more:
            return [each for each in body if each in kept]
        kept += more


def _only_binds(statement: ast.stmt) -> set[str]:
    """The names that a statement defines, if that is all that it does. Otherwise none."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        # A decorator or a base class may register it somewhere.
        has_effect = statement.decorator_list or getattr(statement, "bases", [])
        return set() if has_effect else {statement.name}
    if isinstance(statement, ast.Import | ast.ImportFrom):
        names = {alias.asname or alias.name.partition(".")[0] for alias in statement.names}
        return set() if "*" in names else names
    return set()


def _imports(statements: Iterable[ast.stmt]) -> list[ast.Import | ast.ImportFrom]:
    nodes = (node for statement in statements for node in ast.walk(statement))
    return [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]


def _imported_packages(statements: Iterable[ast.stmt]) -> set[str]:
    names: set[str] = set()
    for node in _imports(statements):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif node.module and node.level == 0:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}


def _uninstalled_source(module: str, folder: Path) -> Path | None:
    """The file or folder of a module that can be edited without its version changing."""
    finders = [finder for finder in sys.meta_path if finder is not PathFinder]
    specs = [finder.find_spec(module, None) for finder in finders]
    specs.insert(0, PathFinder.find_spec(module, [*sys.path, str(folder)]))
    spec = next(filter(None, specs), None)
    if spec is None:
        return None
    source = Path(next(iter(spec.submodule_search_locations or []), spec.origin or ""))
    is_installed = {"site-packages", "dist-packages"}.intersection(source.parts)
    if is_installed or source.is_relative_to(sysconfig.get_path("stdlib")) or not source.exists():
        return None
    return source


@cache
def _distributions() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


def _contents_digest(path: Path) -> str:
    if path.is_dir():
        files = sorted(each for each in path.rglob("*") if "__pycache__" not in each.parts)
        return _digest(_contents_digest(file) for file in files if file.is_file())
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _digest(parts: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
