"""The guide and the worked examples run as printed."""

import doctest
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"
WORKED_EXAMPLES = [
    pytest.param(page, marks=pytest.mark.site) for page in sorted(DOCS.glob("examples/*.md"))
]


@pytest.mark.parametrize("page", [DOCS / "guide.md", *WORKED_EXAMPLES], ids=lambda page: page.name)
def test_the_examples_run_as_printed(page):
    result = doctest.testfile(
        str(page), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8"
    )
    assert result.attempted
    assert not result.failed
