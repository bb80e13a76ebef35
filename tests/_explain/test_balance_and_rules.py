"""The table of balance, and rules that go beyond one column at a time."""

import numpy as np
import pandas as pd
import pytest

import knndiv


def people(rng, rows, shift):
    return pd.DataFrame(
        {
            "age": rng.normal(40 + 5 * shift, 10, rows),
            "town": rng.choice(["Ayr", "Bath"], rows, p=[0.5 - shift / 5, 0.5 + shift / 5]),
        }
    )


def test_balance_is_the_textbooks():
    rng = np.random.default_rng(0)
    x0, x1 = people(rng, 300, 0), people(rng, 200, 1)
    weights = np.exp((x0.age - 40) / 20).to_numpy(), np.ones(200)
    result = knndiv.compare(x0, x1, weights=weights, rng=0)
    balance = result.explain().balance.set_index("column")
    assert list(balance.index) == ["age", "town = Ayr", "town = Bath"]
    for name, a, b in ("age", x0.age, x1.age), ("town = Ayr", x0.town == "Ayr", x1.town == "Ayr"):
        spread, weighted = np.sqrt((a.var() + b.var()) / 2), np.average(a, weights=weights[0])
        differences = (b.mean() - weighted) / spread, (b.mean() - a.mean()) / spread
        assert list(balance.loc[name]) == pytest.approx([weighted, b.mean(), *differences])
    assert "Without weights" in result.summary()

    plain = knndiv.compare(x0, x1, rng=0)
    assert "unweighted_difference" not in plain.explain().balance
    assert "Without weights" not in plain.summary()


def test_a_rule_compares_two_columns():
    rng = np.random.default_rng(0)
    beds = rng.lognormal(4, 0.7, (2, 800)).round()
    taken = (beds * rng.beta(5, 2, (2, 800))).round()
    taken[1, :120] = (beds[1, :120] * rng.uniform(1.05, 1.2, 120)).round() + 1
    order = rng.permutation(800)
    tables = [{"beds": b[order], "taken": t[order]} for b, t in zip(beds, taken, strict=True)]
    result = knndiv.compare(*tables, rng=0)
    region = result.explain().regions.set_index("rule").loc["taken > beds"]
    assert region.share0 == 0
    assert region.share1_low < 0.15 < region.share1_high
    assert "Rows where taken > beds" in result.summary()


def test_a_shift_of_one_column_is_not_told_as_an_order():
    rng = np.random.default_rng(0)
    x0, x1 = ({"a": rng.normal(mean, 1, 400), "b": rng.normal(6, 1, 400)} for mean in (0, 6))
    assert not knndiv.compare(x0, x1, rng=0).explain().regions.rule.str.contains("> b").any()


def test_gaps_that_moved_between_kinds_of_row():
    rng = np.random.default_rng(0)

    def survey(chances):
        table = people(rng, 1000, 0).assign(pay=rng.lognormal(size=1000))
        return table.assign(pay=table.pay.mask(rng.random(1000) < table.town.map(chances)))

    result = knndiv.compare(
        survey({"Ayr": 0.3, "Bath": 0.02}), survey({"Ayr": 0.16, "Bath": 0.16}), rng=0
    )
    assert "Where 'town' is 'Bath', 'pay' is more often missing" in " ".join(
        result.summary().split()
    )
