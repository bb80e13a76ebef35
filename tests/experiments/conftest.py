import pytest

from knndiv.experiments.batch import main
from knndiv.experiments.schedule import batch_path


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working directory of the test's own, with a space in its name."""
    (tmp_path / "my study").mkdir()
    monkeypatch.chdir(tmp_path / "my study")
    return tmp_path / "my study"


@pytest.fixture
def run_all(folder):
    """Store a run's trials in `folder`, as its jobs would."""

    def run_all(run):
        for design in run.designs:
            for n in run.settings["sample_sizes"]:
                for trials in run.batches(design, n):
                    path = batch_path(design, n, trials)
                    main(design.to_json(), n, trials.start, trials.stop, path)

    return run_all
