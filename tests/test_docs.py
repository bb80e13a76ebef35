import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
UPDATER = runpy.run_path(str(ROOT / "docs" / "update_tables.py"))
each_page = pytest.mark.parametrize("page", UPDATER["PAGES"], ids=lambda page: page.name)


@each_page
def test_tables_are_those_of_the_committed_results(page):
    text = page.read_text("utf-8")
    assert text == UPDATER["updated"](text), "run `make docs`"


@each_page
def test_links_lead_to_files_that_define_what_they_name(page):
    for label, target in re.findall(
        r"\[([^\]]*)\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")
    ):
        path = page.parent / target
        assert path.exists(), target
        if path.suffix == ".py" and re.fullmatch(r"`\w+`", label):
            name = label.strip("`")
            assert re.search(rf"(def|class) {name}\b|\n{name} =", path.read_text("utf-8")), label
