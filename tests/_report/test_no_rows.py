"""What people forward or store holds no cell of any one row."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import knndiv
from knndiv.cli import main

WORD, DIGITS = "Zéphyrine", "8675309"
# Each is planted in one row, which is extreme in its column.
PLANTED = {
    "salary": float(DIGITS),
    "debt": -float(DIGITS),
    "rating": int(DIGITS),
    "team": WORD,
    "grade": WORD,
    "height": f"ask {WORD}",
    "level": f">{DIGITS}",
    "bonus": float(DIGITS),
}


def staff(seed, rows, shift=0.0):
    rng = np.random.default_rng(seed)
    years = rng.gamma(3, size=rows)
    return pd.DataFrame(
        {
            "years": years,
            "salary": (1 + shift * years + rng.lognormal(size=rows)).round(2),
            "debt": rng.normal(shift, size=rows),
            "rating": rng.binomial(4, 0.3 + shift / 3, rows),
            "team": rng.choice(["red", "blue"], rows, p=[0.5 - shift / 3, 0.5 + shift / 3]),
            "grade": rng.choice(["1", "2", "many"], rows),
            "height": rng.normal(170, 9, rows).round(1),
            "level": rng.normal(50, 9, rows).round(1),
            "bonus": np.nan,
        }
    ).astype(object)


def planted(rows):
    table = staff(1, rows, shift=1.0)
    table.loc[3, list(PLANTED)] = list(PLANTED.values())
    return table


def assert_no_cell(content):
    text = content if isinstance(content, str) else content.decode("utf-8", "replace")
    assert not re.search(rf"phyrine|{DIGITS}|8\.6[78]\d*e\+?0?6", text)


@pytest.mark.parametrize("rows", [12, 300])
def test_the_commands_page_plot_and_json(rows, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    staff(0, rows).to_csv("a.csv", index=False)
    planted(rows).to_csv("b.csv", index=False, encoding="cp1252")
    assert main(["compare", "a.csv", "b.csv", "--html", "p.html", "--plot", "p.svg", "--json"]) == 0
    page = (tmp_path / "p.html").read_text("utf-8")
    assert all(f"<h3>{name}</h3>" in page for name in list(PLANTED)[:-1])
    for content in capsys.readouterr().out, page, (tmp_path / "p.svg").read_bytes():
        assert_no_cell(content)


def test_a_result_and_its_pickle():
    result = knndiv.compare(staff(0, 200), planted(200), weights="years", rng=0)
    for content in result.summary(), repr(result), pickle.dumps((result, result.explain())):
        assert_no_cell(content)


def test_many_samples_of_which_one_is_refused_for_a_cell():
    refused = staff(2, 100).assign(height=[f"{DIGITS}.{n}k" if n < 5 else n for n in range(100)])
    samples = {"old": staff(0, 100), "new": planted(100), "odd": refused}
    result = knndiv.compare_many(samples, reference="old", rng=0, n_jobs=1)
    assert result.table.status.tolist() == ["differs", "not compared"]
    assert "'height'" in result.table.warnings[1][0]
    for content in result.to_html(), pickle.dumps(result):
        assert_no_cell(content)
