"""Find the function that an entry of the config names: "mine.py:kde", or "package.module:kde"."""

import sys
from functools import cache
from importlib import import_module
from importlib.machinery import SourceFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any

from knndiv.experiments import PIPELINE


def split_reference(reference: str) -> tuple[str, str]:
    """The file or module, and the name within it.

    >>> split_reference("C:/my work/mine.py:kde")
    ('C:/my work/mine.py', 'kde')
    """
    place, _, name = reference.rpartition(":")
    return place, name


def is_users_file(reference: str) -> bool:
    return split_reference(reference)[0].endswith(".py")


def load(reference: str) -> Any:
    """The object that the reference names. A file's path starts from the working directory."""
    place, name = split_reference(reference)
    if place.startswith("workflow.") and str(PIPELINE) not in sys.path:
        sys.path.append(str(PIPELINE))
    module = _run_file(Path(place).absolute()) if is_users_file(reference) else import_module(place)
    if not hasattr(module, name):
        raise ValueError(f"{place} defines no {name}. Correct the name after the colon.")
    return getattr(module, name)


class _SourceOnly(SourceFileLoader):
    """Reads no cached bytecode, which misses an edit of equal length made within a second."""

    def get_code(self, fullname: str) -> Any:
        return self.source_to_code(self.get_data(self.path), self.path)


@cache
def _run_file(path: Path) -> ModuleType:
    """Run a user's file as a module that can import its neighbours, as a script can."""
    # A file called random.py or kde.py must not take the place of a module that is in use.
    name = path.stem
    while name in sys.modules or name in sys.stdlib_module_names:
        name += "_"
    sys.path.append(str(path.parent))
    loader = _SourceOnly(name, str(path))
    spec = spec_from_loader(name, loader)
    assert spec is not None
    module = sys.modules[name] = module_from_spec(spec)
    loader.exec_module(module)
    return module
