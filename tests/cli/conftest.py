"""A small clean table, and ways to save it and to run the command on it.

A fit costs seconds, so most tests stop at the Dataset, which decides the result.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from knndiv._data.dataset import Dataset
from knndiv._data.inputs import to_dataset
from knndiv._report.findings import Findings
from knndiv.cli import main
from knndiv.cli.arguments import parse_arguments
from knndiv.cli.compare import load_samples
from knndiv.results import Comparison


@dataclass
class Loaded:
    findings: Findings
    dataset: Dataset
    notes: str
    warnings: str

    @property
    def numbers(self):
        """Both samples as rows, with a 0/1 column for each level, and None for a gap."""
        matrix = np.column_stack(
            [
                np.equal.outer(c.values, range(len(c.levels))) if c.levels else c.values
                for c in self.dataset.columns
            ]
        ).astype(float)
        matrix = np.where(np.isnan(matrix), None, matrix)
        return [side.tolist() for side in np.split(matrix, [len(self.dataset.rows[0])])]

    @property
    def columns(self):
        return list(dict.fromkeys(column.whole or column.name for column in self.dataset.columns))

    @property
    def left_out(self):
        return self.findings.columns_left_out

    def __getitem__(self, name):
        return self.dataset.columns[self.columns.index(name)]


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def table():
    """30 rows of 'control', then 30 of 'treated', which weighs more."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "weight": (rng.normal(size=60) + np.repeat([-0.5, 1.0], 30)).round(2),
            "unit price": rng.uniform(500, 5000, 60).round(2),
            "visits": rng.integers(0, 9, 60),
            "colour": rng.choice(["red", "light green", "blue"], 60),
            "group": np.repeat(["control", "treated"], 30),
        }
    )


@pytest.fixture
def expected(table):
    """The matrices that `table` must become, worked out without the command's code."""
    matrix = pd.get_dummies(table.drop(columns="group")).to_numpy(float)
    return [matrix[:30].tolist(), matrix[30:].tolist()]


@pytest.fixture
def save(tmp_path):
    def write(content, name="data.csv"):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def load():
    def prepare(*arguments):
        split = load_samples(parse_arguments(["compare", *arguments]))
        dataset = to_dataset(*split.tables, **split.options)
        found = Findings(split.source, Comparison({}, 1, dataset.warnings, dataset.notes), dataset)
        warnings = found.doubts + found.cautions
        return Loaded(found, dataset, "\n".join(found.notes), "\n".join(warnings))

    return prepare


@pytest.fixture
def by_group(save, load):
    return lambda content, *flags: load(save(content), "--label", "group", *flags)


@pytest.fixture
def refusal(capsys):
    """Run the command on bad input, check the form of the refusal, and return its message."""

    def run(*arguments):
        code = main(["compare", *arguments])
        output, message = capsys.readouterr()
        assert (code, output) == (2, "")
        assert message.startswith("knndiv: error: ")
        assert len(message.splitlines()) <= 2
        return message

    return run
