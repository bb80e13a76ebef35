"""A gate passes only on what was compared."""

import numpy as np
import pandas as pd
import pytest

from knndiv.cli import main

SAME, NO_DRIFT = ("--fail-unless-below", "0.3"), ("--fail-above", "0.05")


def parcels(seed, rows=200):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "kg": rng.gamma(2, size=rows).round(3),
            "km": rng.lognormal(4, 1, rows).round(2),
            "depot": rng.choice(["north", "south"], rows),
        }
    )


@pytest.fixture
def gate(save, capsys):
    def run(first, second, *flags):
        code = main(["compare", save(first, "a.csv"), save(second, "b.csv"), "--jobs", "1", *flags])
        return code, capsys.readouterr().err

    return run


@pytest.mark.parametrize("flags", [SAME, NO_DRIFT])
def test_an_ordinary_export_passes(gate, flags):
    stamps = pd.date_range("2024-01-01", periods=400, freq="37min")
    first = parcels(0).assign(parcel_id=range(200), sent=stamps[:200])
    second = parcels(1).assign(parcel_id=range(200, 400), sent=stamps[200:])
    assert gate(first, second, *flags) == (0, "")


@pytest.mark.parametrize("flags", [SAME, NO_DRIFT])
def test_a_lost_column_stops_the_gate_until_it_is_excluded(gate, flags):
    first, second = parcels(0), parcels(1).drop(columns="km")
    code, message = gate(first, second, *flags)
    assert (code, "--exclude" in message) == (2, True)
    assert gate(first, second, *flags, "--exclude", "km")[0] == 0


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_copies_are_not_close_enough(gate, noise):
    first = parcels(0)
    second = first.sample(frac=1, random_state=0).assign(kg=lambda rows: rows.kg + noise)
    code, message = gate(first, second, *SAME)
    assert (code, "copies" in message) == (2, True)


def test_rows_without_a_label_stop_the_gate(save, capsys):
    table = parcels(0, rows=400)
    table.loc[:60, "depot"] = None
    command = ["compare", save(table), "--label", "depot", *SAME]
    assert main(command) == 2
    assert "--classes" in capsys.readouterr().err
    assert main([*command, "--classes", "north", "south"]) == 0


def test_a_gate_on_which_two_readings_disagree_asks_for_one(gate):
    walks = np.random.default_rng(3).normal(size=(2, 300, 2)).cumsum(axis=1)
    first, second = (pd.DataFrame(walk, columns=["a", "b"]) for walk in walks)
    code, message = gate(first, second, *NO_DRIFT)
    assert (code, "--independent" in message) == (2, True)
    assert gate(first, second, *NO_DRIFT, "--independent")[0] == 1
    assert gate(first, second, *NO_DRIFT, "--ordered")[0] == 0


def test_a_gate_takes_only_the_default_method(gate):
    code, message = gate(parcels(0), parcels(1), *SAME, "--method", "gaussian")
    assert (code, "Leave out --method" in message) == (2, True)
