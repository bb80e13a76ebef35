import json
import re
import runpy
from pathlib import Path

import pandas as pd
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


def test_no_committed_result_is_from_uncommitted_code():
    assert UPDATER["without_clean_commit"](ROOT / "results") == []


@pytest.mark.parametrize(("commit", "is_dirty"), [("abc", True), (None, False)])
def test_a_result_that_no_commit_reproduces_is_named(tmp_path, commit, is_dirty):
    for name, code in {"good": ("abc", False), "bad": (commit, is_dirty)}.items():
        record = dict(zip(["git_commit", "uncommitted_source"], code, strict=True))
        for folder in name, "benchmarks":
            (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / name / "provenance.json").write_text(json.dumps({"code": record}))
        pd.DataFrame([record]).to_csv(tmp_path / f"benchmarks/{name}_time.csv")
    found = UPDATER["without_clean_commit"](tmp_path)
    assert found == [tmp_path / "bad", tmp_path / "benchmarks/bad_time.csv"]


def test_a_timing_must_name_its_commit_and_the_table_of_a_study_need_not(tmp_path):
    for folder in "benchmarks", "power":
        (tmp_path / folder).mkdir()
    for name in "power", "search":
        (tmp_path / f"benchmarks/{name}.csv").write_text("trials,seconds\n20,1.5\n")
    assert UPDATER["without_clean_commit"](tmp_path) == [tmp_path / "benchmarks/search.csv"]


@pytest.mark.parametrize("cell", ["0.1 ± nan", float("nan")])
def test_a_missing_cell_stops_the_update(monkeypatch, cell):
    monkeypatch.setitem(UPDATER["TABLES"], "holed", lambda: pd.DataFrame({"rmse": ["0.2", cell]}))
    with pytest.raises(SystemExit, match="holed has a missing cell"):
        UPDATER["updated"]("<!-- table: holed -->\n<!-- end -->")
