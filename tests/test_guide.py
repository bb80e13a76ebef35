"""The guide and the worked examples run as printed."""

import doctest
from pathlib import Path

import pytest

pytestmark = pytest.mark.site

DOCS = Path(__file__).parents[1] / "docs"
PAGES = [DOCS / "guide.md", DOCS / "explain.md", *sorted(DOCS.glob("examples/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run_as_printed(page):
    result = doctest.testfile(
        str(page), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8"
    )
    assert result.attempted
    assert not result.failed
