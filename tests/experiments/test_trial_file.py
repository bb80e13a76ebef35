import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from knndiv.experiments import batch, trial_file
from knndiv.experiments.design import Design
from knndiv.experiments.trial_file import read_batch, write_batch

DESIGN = Design("rates", 1, "paper", {"ks": [1, 3]}, "0123", {"numpy": "2.0"})
RATES = np.arange(6).reshape(3, 2) / 10
CURE = "Delete that file and run again"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("batch") / "5-8.npz"
    write_batch(path, DESIGN, 100, range(5, 8), {"raw_rates": RATES})
    return path


def test_a_file_of_format_1_opens(reference):
    arrays = read_batch(reference / "trials_format_1.npz", DESIGN, 100, range(5, 8))
    np.testing.assert_equal(arrays, {"raw_rates": RATES})


@given(st.floats(0, 1, exclude_max=True), st.booleans())
def test_damage_is_refused_unless_it_is_harmless(stored, place, truncate):
    content = bytearray(stored.read_bytes())
    at = int(place * len(content))
    content[at:] = b"" if truncate else bytes([content[at] ^ 0x55]) + content[at + 1 :]
    damaged = stored.with_name("damaged.npz")
    damaged.write_bytes(content)
    try:
        outcome = read_batch(damaged, DESIGN, 100, range(5, 8))
    except ValueError as error:
        outcome = str(error)
    if truncate or isinstance(outcome, str):
        assert outcome.startswith(str(damaged))
        assert CURE in outcome
    else:
        np.testing.assert_equal(outcome, {"raw_rates": RATES})


@pytest.mark.parametrize(
    ("design", "n", "trials", "fault"),
    [
        (dataclasses.replace(DESIGN, seed=2), 100, range(5, 8), "another seed"),
        (dataclasses.replace(DESIGN, code="4567"), 100, range(5, 8), "version of the code"),
        (DESIGN, 200, range(5, 8), "another seed, scenario, N"),
        (DESIGN, 100, range(8, 11), "does not hold trials 8 to 10"),
    ],
)
def test_a_foreign_batch_is_refused(stored, design, n, trials, fault):
    with pytest.raises(ValueError, match=f"5-8.npz .*{fault}.*{CURE}"):
        read_batch(stored, design, n, trials)


def test_another_format_or_archive_is_refused(stored, monkeypatch, tmp_path):
    np.savez(tmp_path / "other.npz", x=RATES)
    with pytest.raises(ValueError, match="not a trial file"):
        read_batch(tmp_path / "other.npz", DESIGN, 100, range(5, 8))
    monkeypatch.setattr(trial_file, "FORMAT_VERSION", 0)
    with pytest.raises(ValueError, match="has format 1, and this version of knndiv reads 0"):
        read_batch(stored, DESIGN, 100, range(5, 8))


@pytest.mark.parametrize("change", [{"code": "edited"}, {"packages": {"numpy": "0.1"}}])
def test_a_job_refuses_code_that_differs_from_the_plan(configure, tmp_path, change):
    design = dataclasses.replace(configure().designs[0], **change)
    with pytest.raises(SystemExit, match="differ from those that this run started with"):
        batch.main(design.to_json(), "100", "0", "1", str(tmp_path / "0-1.npz"))
    assert not list(tmp_path.iterdir())
