"""Every example in a docstring runs as printed."""

import doctest
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    .removeprefix("src.")
    .removesuffix(".__init__")
    for path in sorted([*ROOT.glob("src/**/*.py"), *ROOT.glob("workflow/**/*.py")])
    if ">>> " in path.read_text("utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_of(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.testmod(import_module(name), optionflags=flags, verbose=False)
    assert result.attempted
    assert not result.failed
