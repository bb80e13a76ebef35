"""Each guard speaks in `compare` and for paired rows alike, and is silent on independent rows."""

import numpy as np
import pandas as pd
import pytest

from knndiv._data.diagnostics import diagnose
from knndiv._data.inputs import to_dataset
from knndiv._data.paired import to_paired
from knndiv._data.pool import pool_rows
from knndiv._information.doubts import find_giveaways, find_groups
from knndiv._information.sides import to_sides

N = 480
HALVES = np.arange(N) >= N // 2


@pytest.fixture
def table(rng):
    return lambda **columns: pd.DataFrame({"noise": rng.normal(size=N), **columns})


def of_samples(table, is_second, **options):
    dataset = to_dataset(table[~is_second], table[is_second], **options)
    pool = pool_rows(dataset)
    found = diagnose(dataset, pool)
    signs = tuple(reading.sign for reading in found.readings)
    warnings = dataset.warnings + pool.warnings + found.warnings + signs
    return {warning.code: warning for warning in warnings}


def of_pairs(x, y, labelled=True, categories=None):
    paired = to_paired(x, y, None, categories, None, labelled=labelled)
    sides = to_sides(paired, symmetric=not labelled)
    signs = tuple(sign for sign, _ in find_groups(sides))
    warnings = paired.warnings + sides.warnings + find_giveaways(sides) + signs
    return {warning.code: warning for warning in warnings}


@pytest.mark.parametrize(
    "mark",
    [
        lambda rng: rng.normal(170, 9, 40),
        lambda rng: np.datetime64("1950-01-01") + rng.choice(20_000, 40, replace=False),
        lambda rng: np.array([f"Dr {each}" for each in range(40)]),
    ],
    ids=["height", "birthday", "name"],
)
def test_a_column_that_marks_the_subject(mark, table, rng):
    subject = rng.permutation(N) % 40
    rows, is_second = table(mark=mark(rng)[subject]), subject % 2 == 1
    for warning in (
        of_samples(rows, is_second)["marks_subjects"],
        of_pairs(rows, subject % 4)["marks_subjects"],
    ):
        assert "'mark'" in warning
    groups = subject[~is_second], subject[is_second]
    for options in {"groups": groups}, {"categories": "mark"}:
        assert "marks_subjects" not in of_samples(rows, is_second, **options)
    assert "marks_subjects" not in of_pairs(rows, is_second, categories="mark")


def test_a_subject_that_sets_a_continuous_outcome(table, rng):
    subject = rng.permutation(N) % 40
    height, outcome = rng.normal(size=(2, 40))[:, subject]
    x, y = table(height=height), outcome + 0.1 * rng.normal(size=N)
    assert "marks_subjects" in of_pairs(x, y, labelled=False)
    assert "marks_subjects" in of_pairs(y, x, labelled=False)


def test_a_rounded_number_that_decides_the_label_marks_no_subject(table, rng):
    age = rng.integers(18, 70, N)
    is_second = (age > 30) & (age < 50)
    assert of_samples(table(age=age), is_second) == of_pairs(table(age=age), is_second) == {}


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("convert", [pd.DataFrame, np.asarray])
def test_a_leaked_record_number(labelled, convert, table, rng):
    order = rng.permutation(N)
    y = order // 160 if labelled else np.sort(rng.normal(size=N))[order]
    rows = convert(table(record=np.sort(rng.choice(10**6, N, replace=False))[order]))
    title = "'record'" if convert is pd.DataFrame else "column 1"
    assert of_pairs(rows, y, labelled)["gives_away"].startswith(title)


def test_a_measurement_that_follows_y_closely_gives_nothing_away(table, rng):
    y = rng.normal(size=N)
    assert of_pairs(table(x=np.exp(y)), y, labelled=False) == {}


@pytest.mark.parametrize("levels", [2, 6, 40])
def test_a_category_in_runs(levels, table, rng):
    shares = rng.dirichlet(np.ones(levels), 2)
    batches = np.concatenate([rng.choice(levels, N // 16, p=each) for each in shares])
    rows = table(shift=pd.Categorical(batches.repeat(8)))
    assert "'shift'" in of_samples(rows, HALVES)["serial_correlation"]
    assert "'shift'" in of_pairs(rows, HALVES)["serial_correlation"]
    assert "serial_correlation" not in of_samples(rows, HALVES, ordered=True)


def test_runs_that_do_no_harm(table, rng):
    by_design = np.tile(np.repeat(list("abcd"), 10), N // 40)
    assert of_samples(table(shift=by_design), HALVES) == {}
    is_sorted = np.concatenate(
        [np.sort(rng.choice(list(each), N // 2)) for each in ("abc", "abcc")]
    )
    assert of_samples(table(site=is_sorted), HALVES) == {}
    assert of_pairs(table(), rng.integers(4, size=N // 10).repeat(10)) == {}


@pytest.mark.parametrize("classes", [2, 4])
def test_copies_in_one_class_stay_in_one_fold(classes, rng):
    many, few = rng.normal(size=(1000, 3)), rng.normal(size=(20, 3))
    y = np.r_[1 + np.arange(1000) % (classes - 1), np.zeros(400)]
    paired = to_paired(np.r_[many, few.repeat(20, axis=0)], y, None, None, None, labelled=True)
    sides = to_sides(paired, symmetric=False)
    assert (sides.units.max() + 1, sides.warnings[0].code) == (1020, "copied_pairs")


def test_resampled_pairs_of_numbers_are_not_classes(rng):
    x, y = rng.normal(size=(2, 60))[:, rng.permutation(1800) % 60]
    sides = to_sides(to_paired(x, y, None, None, None, labelled=False), symmetric=True)
    assert (sides.units.max() + 1, sides.y.is_discrete) == (60, False)
