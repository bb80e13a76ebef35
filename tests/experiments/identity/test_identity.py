"""What a trial's hash notices, and that the release's trials are still today's."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from knndiv.experiments.batch import run_trials
from knndiv.experiments.design import Design
from knndiv.experiments.identity import source
from knndiv.experiments.identity.digests import REWRITTEN, design_code
from knndiv.experiments.trial_file import read_batch

PACKAGE = {
    "trial": "from knndiv.low import low\nfrom knndiv import high\n"
    "def run(x: int):\n    'Doc.'\n    return low(x) + high.high(x)  # why\n",
    "low": "import numpy as np\nSIZE = 1\nTABLE = {}\nTABLE['a'] = 5\n"
    "def low(x):\n    return np.exp(x) * SIZE * TABLE['a']\ndef idle():\n    return 7\n",
    "high": "SIZE = 2\ndef high(x):\n    return x - SIZE\n",
}


def forget():
    for cached in (
        source.source_digest,
        source._parse,
        source._resolve,
        source._read_definition,
        source._file_of,
    ):
        cached.cache_clear()


@pytest.fixture
def digest(tmp_path_factory, monkeypatch):
    def of(*edits):
        root = tmp_path_factory.mktemp("source")
        (root / "knndiv").mkdir()
        for name, text in PACKAGE.items():
            path = f"knndiv.{name}"
            for old, new in edits:
                path, text = path.replace(old, new), text.replace(old, new)
            (root / f"{path.replace('.', '/')}.py").write_text(text)
        monkeypatch.setitem(source.ROOTS, "knndiv", root)
        forget()
        return source.source_digest("knndiv.trial.run")

    yield of
    forget()


@pytest.mark.parametrize(
    "edit",
    [
        ("# why", "# because"),
        ("'Doc.'", "'Other.'"),
        ("x: int", "x: float"),
        ("return 7", "return 8"),
        ("knndiv.low", "knndiv.moved"),
        ("x - SIZE", "(x\n - SIZE)"),
    ],
)
def test_what_cannot_change_a_number_keeps_the_hash(digest, edit):
    assert digest(edit) == digest()


@pytest.mark.parametrize(
    "edits",
    [
        [("x - SIZE", "x + SIZE")],
        [("SIZE = 1", "SIZE = 1.0")],
        [("= 5", "= 6")],
        [("import numpy as np", "import math as np")],
        [("SIZE = 1", "SIZE = 9"), ("SIZE = 2", "SIZE = 1"), ("SIZE = 9", "SIZE = 2")],
    ],
)
def test_what_can_change_a_number_changes_the_hash(digest, edits):
    assert digest(*edits) != digest()


@pytest.mark.parametrize("edit", [("from knndiv.low", "from knndiv.lost"), ("def low", "def lost")])
def test_a_name_that_leads_nowhere_is_an_error(digest, edit):
    with pytest.raises(ImportError, match="names no module"):
        digest(edit)


def test_a_misspelt_module_is_an_error():
    with pytest.raises(ImportError, match=r"knndiv\.experiments\.sumary names no module"):
        source.source_files("knndiv.experiments.sumary")


def stored_batch(path):
    with np.load(path) as archive:
        design = Design(**json.loads(str(archive["header"]))["design"])
    return design, read_batch(path, design, 200, range(2))


REFERENCE = Path(__file__).parents[2] / "reference"
STORED = [
    *(
        REFERENCE / f"release_81eeae7/{name}.npz"
        for name in ("rates_paper", "rates_beta", "averaged_paper")
    ),
    *sorted(REFERENCE.glob("release_6946a33/folder/results/trials/*/n200/0-2.npz")),
]


@pytest.mark.parametrize("path", STORED, ids=lambda path: "/".join(path.parts[-3:]))
def test_the_releases_trials_are_filed_and_computed_as_before(path, monkeypatch):
    monkeypatch.chdir(REFERENCE / "release_6946a33/folder")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    stored, arrays = stored_batch(path)
    assert design_code(stored.kind, stored.options) == stored.code
    results = run_trials(stored, 200, range(2))
    assert results.keys() - {"seconds", "error"} == arrays.keys() - {"seconds", "error"}
    for key in results.keys() - {"seconds", "error"}:
        np.testing.assert_allclose(results[key], arrays[key], rtol=1e-9)


def test_a_stored_trial_of_a_kind_that_is_no_longer_run_opens(reference):
    _, arrays = stored_batch(reference / "release_81eeae7/peer_paper.npz")
    assert all(((values > 0) & (values < 1)).all() for values in arrays.values())


@pytest.mark.parametrize("root", REWRITTEN)
def test_no_hash_of_rewritten_code_is_out_of_date(root):
    today = source.source_digest(root)
    assert REWRITTEN[root][0] == today, f"if no number can change, write {today} in REWRITTEN"


STUDIES = """
extra_estimators: [rivals, auto]
accuracy: {a: {families: [checker, shift], contenders: [boosted]}}
"""


@pytest.fixture
def rerun_by(planner, root, tmp_path, monkeypatch):
    """Which designs an edit to a copy of the package reruns, as "problem-estimator"."""

    def names():
        forget()
        plan = planner(STUDIES)
        return {design.name for name in ("", "accuracy/a/") for design in plan.run(name).designs}

    def rerun(*edits):
        before = names()
        for module, old, new in edits:
            path = tmp_path / module
            text = path.read_text("utf-8")
            assert old in text
            path.write_text(text.replace(old, new, 1), "utf-8")
        return {name.rpartition("-")[0] for name in names() - before}

    for name, folder in {"knndiv": root / "src", "workflow": root}.items():
        shutil.copytree(folder / name, tmp_path / name, ignore=shutil.ignore_patterns("*.pyc"))
        monkeypatch.setitem(source.ROOTS, name, tmp_path)
    yield rerun
    forget()


def test_a_new_family_scenario_estimator_or_truth_reruns_nothing(rerun_by):
    new_function = ("\ndef ", "\ndef new():\n    return 1\n\n\ndef ")
    assert not rerun_by(
        ("workflow/evidence/accuracy/families/core.py", *new_function),
        ("knndiv/paper/scenarios.py", *new_function),
        ("knndiv/experiments/running/builtin.py", "\nR1 = ", "\nNEW = 1\nR1 = "),
        ("knndiv/experiments/running/problems.py", '== "beta"', 'in ("beta", "new")'),
        ("knndiv/experiments/batch.py", '"rates": ', '"new": None, "rates": '),
        ("knndiv/experiments/truths.py", "BLOCKS = ", "BLOCKS = 2 * "),
    )


def test_an_edit_to_a_family_or_to_the_default_estimator_reruns_that_alone(rerun_by):
    assert rerun_by(
        ("workflow/evidence/accuracy/families/core.py", "0.49", "0.4"),
        ("knndiv/_fit/driver.py", "FOLDS = ", "FOLDS = 1 + "),
    ) == {"checker-boosted", "paper-auto"}


def test_new_compiler_flags_rerun_the_trials_that_search(rerun_by):
    rerun = rerun_by(("knndiv/_jit.py", "nogil=True", "nogil=True, fastmath=True"))
    assert {"paper-rates", "paper-bernstein"} <= rerun
    assert "checker-boosted" not in rerun
