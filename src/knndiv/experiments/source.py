"""Which of our source files a module depends on. Snakemake cannot see imports by itself."""

import ast
import hashlib
from functools import cache
from pathlib import Path

SOURCE_ROOT = Path(__file__).parents[2]


def source_files(*modules: str) -> list[Path]:
    """The files of these modules and of all that they import from knndiv, at any depth."""
    found: set[Path] = set()
    pending = list(modules)
    while pending:
        path = _file_of(pending.pop())
        if path and path not in found:
            found.add(path)
            pending += _imports(path)
    return sorted(found)


@cache
def source_digest(*modules: str) -> str:
    """A hash of `source_files`, the same wherever the checkout is and whatever ends its lines."""
    digest = hashlib.sha256()
    for path in source_files(*modules):
        digest.update(path.relative_to(SOURCE_ROOT).as_posix().encode() + b"\0")
        digest.update(path.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()[:16]


def _file_of(module: str) -> Path | None:
    if module.partition(".")[0] != "knndiv":
        return None
    stem = SOURCE_ROOT.joinpath(*module.split("."))
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@cache
def _imports(path: Path) -> list[str]:
    """Every name in the file that may be a module, imports inside functions included."""
    names = []
    for node in ast.walk(ast.parse(path.read_bytes(), path)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            package = path.relative_to(SOURCE_ROOT).parts[: -node.level]
            base = ".".join([*package, node.module] if node.module else package)
            members = [f"{base}.{alias.name}" for alias in node.names]
            # `from package import module` runs the module, not its siblings.
            names += [member if _file_of(member) else base for member in members]
    return names
