"""What an edit to a user's files or config reruns."""

import pytest

FILES = {
    "mine.py": '''
import numpy as np
from helper import WIDTH
SCALE = 2

def kernel(x):
    return np.exp(x)  # why

def first(x0, x1, functional, rng):
    """Doc."""
    return kernel(SCALE) * WIDTH

def second(x0, x1, functional, rng, k=1):
    return 0.5

def law(d):
    return "a law"
''',
    "helper.py": "from deeper import DEPTH\nWIDTH = 3\n",
    "deeper.py": "DEPTH = 4\n",
    "my script.awk": "END { print 0.25 }\n",
    "table.txt": "7\n",
    "config": """
scenario: own
scenarios: {own: {d: 1, f0: {scipy: norm}, f1: {python: "mine.py:law"}}}
estimators:
  first: {python: "mine.py:first", label: One}
  second: {python: "mine.py:second", options: {k: 1}, timeout: 9}
  program: {command: "awk -f 'my script.awk' {x0} {x1}", files: [table.txt]}
""",
}
EVERY = {"rates", "plugin_all", "first", "second", "program"}
NEW_ESTIMATOR = "import scipy\ndef third(x0, x1, functional, rng):\n    return scipy.pi\n\ndef law"


@pytest.mark.parametrize(
    ("file", "old", "new", "rerun"),
    [
        ("mine.py", "# why", "# because", set()),
        ("mine.py", "Doc.", "Other.", set()),
        ("mine.py", "def law", NEW_ESTIMATOR, set()),
        ("config", "label: One", "label: Two, marker: s", set()),
        ("config", "estimators:", "estimators:\n  new: {python: 'mine.py:first'}", {"new"}),
        (
            "config",
            "scenarios: {",
            "scenarios: {b: {d: 1, f0: {scipy: t}, f1: {scipy: t}}, ",
            set(),
        ),
        ("mine.py", "np.exp", "np.log", {"first"}),
        ("mine.py", "import numpy as np", "import math as np", {"first"}),
        ("helper.py", "3", "5", {"first"}),
        ("deeper.py", "4", "5", {"first"}),
        ("mine.py", "0.5", "0.6", {"second"}),
        ("config", "k: 1", "k: 2", {"second"}),
        ("config", "timeout: 9", "timeout: 90", {"second"}),
        ("my script.awk", "0.25", "0.35", {"program"}),
        ("table.txt", "7", "8", {"program"}),
        ("mine.py", "a law", "another law", EVERY),
        ("mine.py", "SCALE = 2", "SCALE = 3", EVERY),
    ],
)
def test_an_edit_reruns(configure, folder, file, old, new, rerun):
    def designs():
        return {
            design.name: design for design in configure((folder / "config").read_text()).designs
        }

    for name, text in FILES.items():
        (folder / name).write_text(text)
    before = designs()
    assert old in FILES[file]
    (folder / file).write_text(FILES[file].replace(old, new))
    assert {design.kind for name, design in designs().items() if name not in before} == rerun


@pytest.mark.parametrize(
    "text",
    [
        "def f(*_): return globals()['g']()\ndef g(): return 1",
        "T = []\ndef f(*_): return T[0]()\n@T.append\ndef g(): return 1",
        "T = {}\ndef f(*_): return T['a']\ndef g(): T['a'] = 1\ng()",
    ],
)
def test_a_function_that_is_reached_without_its_name_counts(configure, folder, text):
    names = set()
    for version in text, text.replace("1", "2"):
        (folder / "mine.py").write_text(version)
        names.add(configure("estimators: {f: {python: 'mine.py:f'}}").designs[-1].name)
    assert len(names) == 2


def test_the_versions_of_imported_packages_are_part_of_the_design(configure, folder):
    (folder / "mine.py").write_text("def f(*_):\n    from sklearn import svm\n    import os\n")
    design = configure("estimators: {f: {python: 'mine.py:f'}}").designs[-1]
    assert design.packages.keys() == {"numpy", "scikit-learn"}


@pytest.mark.parametrize(("file", "counts"), [("e.py", True), ("log", False), ("out", False)])
def test_a_commands_script_counts_and_the_files_that_it_writes_do_not(
    configure, folder, file, counts
):
    config = "estimators: {gaussian: {command: 'env A=1 sh e.py --log log {x0} {x1} out'}}"
    (folder / "e.py").write_text("1")
    before = configure(config).designs[-1]
    (folder / file).write_text("2")
    assert (configure(config).designs[-1] != before) == counts


def test_a_module_counts_by_its_text_or_by_its_version(configure, folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    names = set()
    for value in 1, 2:
        (folder / "my_fits.py").write_text(f"def f(*_): return {value}")
        names.add(configure("estimators: {f: {python: 'my_fits:f'}}").designs[-1].name)
    assert len(names) == 2
    installed = configure("estimators: {f: {python: 'scipy.stats:ks_2samp'}}").designs[-1]
    assert installed.packages.keys() == {"numpy", "scipy"}
