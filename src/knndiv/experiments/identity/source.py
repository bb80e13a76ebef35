"""Which of our source a result depends on. Snakemake cannot see imports by itself."""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from knndiv.experiments import PACKAGE, PIPELINE

# The folder that holds each of our two packages.
ROOTS = {"knndiv": PACKAGE.parent, "workflow": PIPELINE}
# Code that runs beside the numbers of a trial and cannot change them, with all that lies below each
# name. Where it only chooses among other code, digests.py hashes the choice as a root of its own.
BYSTANDERS = (
    "knndiv._jit.cache_directory",
    "knndiv._jit._turn_at",
    "knndiv._messages",
    "knndiv._report",
    "knndiv._threads",
    "knndiv.experiments.batch.STAGES",
    "knndiv.experiments.loading",
    "knndiv.experiments.running.problems.build_side",
    "knndiv.experiments.truths",
)
_UNHASHED_FIELDS = {"annotation", "returns", "type_comment", "kind", "ctx"}


def is_ours(dotted: str) -> bool:
    return dotted.partition(".")[0] in ROOTS


def source_files(*modules: str) -> list[Path]:
    """The files of these modules and of all that they import of ours, at any depth."""
    found: set[Path] = set()
    pending = list(modules)
    while pending:
        module = _parse(pending.pop())
        if module.path not in found:
            found.add(module.path)
            pending += [_split(name)[0] for names in module.imports.values() for name in names]
    return sorted(found)


@cache
def source_digest(*roots: str) -> str:
    """A hash of these modules or definitions, and of every definition that they use.

    It is taken of syntax trees, so paths, layout, comments, docstrings and annotations do not
    count, nor does a definition that the roots never name.
    """
    # A definition is known by its place in this list, which grows as it is read.
    found = [definition for root in roots for definition in _resolve(root)]
    places = {definition: place for place, definition in enumerate(found)}
    digest = hashlib.sha256()
    for module_name, name in found:
        text, needed = _read_definition(module_name, name)
        for each in needed:
            if each not in places:
                places[each] = len(found)
                found.append(each)
        digest.update(f"{text}{[places[each] for each in needed]}\n".encode())
    return digest.hexdigest()[:16]


@cache
def _read_definition(module_name: str, name: str) -> tuple[str, list[tuple[str, str]]]:
    """Its text without what cannot matter, and the definitions that it uses, in order."""
    module, used = _parse(module_name), [""]
    text = serialise(module.statements[name], used)
    known = module.names()
    names = [f"{module_name}.{each}" for each in used if each in known]
    return text, [definition for dotted in names for definition in _resolve(dotted)]


@cache
def _resolve(dotted: str) -> list[tuple[str, str]]:
    """The (module, name) of each definition that a dotted name stands for, imports followed."""
    if f"{dotted}.".startswith(tuple(f"{each}." for each in BYSTANDERS)):
        return []
    module_name, name = _split(dotted)
    module = _parse(module_name)
    if name is None:
        own, further = [], [f"{module_name}.{each}" for each in sorted(module.names())]
    elif name in module.names():
        own = [(module_name, name)] if name in module.statements else []
        further = module.imports[name]
    else:
        raise ImportError(f"{dotted} names no module or definition of ours.")
    return own + [definition for each in further for definition in _resolve(each)]


@dataclass
class _Module:
    path: Path
    # Both by the name that they bind, which is empty for a statement that only has an effect.
    # `imports` holds our own dotted names.
    statements: dict[str, list[ast.stmt]] = field(default_factory=lambda: defaultdict(list))
    imports: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def names(self) -> set[str]:
        return {*self.statements, *self.imports}


@cache
def _file_of(module: str) -> Path | None:
    parts = module.split(".")
    # Some file systems ignore case, and would take the class Design for the module design.
    if parts[0] not in ROOTS or not module.islower() or module.endswith("."):
        return None
    stem = ROOTS[parts[0]].joinpath(*parts)
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


def _split(dotted: str) -> tuple[str, str | None]:
    """The module, and the name within it if there is one."""
    module, _, name = dotted.rpartition(".")
    return (dotted, None) if _file_of(dotted) else (module, name)


@cache
def _parse(name: str) -> _Module:
    path = _file_of(name)
    if path is None:
        raise ImportError(f"{name} names no module of ours.")
    module, tree = _Module(path), ast.parse(path.read_bytes(), path)
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for bound, dotted in _imported(node):
                if is_ours(dotted):
                    module.imports[bound].append(dotted)
                else:
                    module.statements[bound].append(ast.Expr(ast.Name(f"{dotted} as {bound}")))
    for statement in filter(_can_matter, tree.body):
        for bound in _bound_names(statement):
            module.statements[bound].append(statement)
    return module


def _imported(node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, str]]:
    for alias in node.names:
        if isinstance(node, ast.Import):
            yield alias.asname or alias.name.partition(".")[0], alias.name
        else:
            yield alias.asname or alias.name, f"{node.module}.{alias.name}"


def _bound_names(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    targets = getattr(statement, "targets", None) or [getattr(statement, "target", None)]
    parts = [part for target in targets for part in getattr(target, "elts", [target])]
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        return [part.id if isinstance(part, ast.Name) else "" for part in parts]
    return [""]


def _can_matter(node: object) -> bool:
    """False for a docstring, an import (which is followed by name) and a script's entry."""
    if isinstance(node, ast.If):
        return ast.unparse(node.test) not in ("__name__ == '__main__'", "TYPE_CHECKING")
    if isinstance(node, ast.Expr):
        return not isinstance(node.value, ast.Constant)
    return not isinstance(node, ast.Import | ast.ImportFrom)


def serialise(node: object, used: list[str]) -> str:
    """Like `ast.dump`, whose text changes between versions of Python. Collects the names used."""
    if isinstance(node, list):
        return ",".join(serialise(each, used) for each in node if _can_matter(each))
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return "" if node is None else str(node)
    if isinstance(node, ast.Name):
        used.append(node.id)
    fields = (pair for pair in ast.iter_fields(node) if pair[0] not in _UNHASHED_FIELDS)
    parts = [f"{key}={text}" for key, value in fields if (text := serialise(value, used))]
    return f"{type(node).__name__}({';'.join(parts)})"
