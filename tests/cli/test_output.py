"""The report, the JSON and the plot, for findings that are given rather than fitted."""

import json
import math
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from knndiv.cli.findings import Findings
from knndiv.cli.output.as_json import format_json
from knndiv.cli.output.overlap import held_out_scores
from knndiv.cli.output.plot import save_plot
from knndiv.cli.output.report import format_report
from knndiv.cli.output.wording import format_interval
from knndiv.cli.ranking import rank_columns
from knndiv.cli.remarks import Remarks
from knndiv.results import Comparison, Estimate

AWKWARD_NAMES = {"weight": "[bold]", "unit price": r"$x_1 \frac$", "visits": ":smile: [/] <b>"}


@pytest.fixture
def findings(by_group):
    def build(table, p_value=0.002):
        prepared = by_group(table).prepared
        estimates = {
            "total_variation": Estimate("total_variation", 0.4, 0.05, bounds=(0, 1)),
            "kl": Estimate("kl", 2.0, 0.1, bias_allowance=(0, math.inf)),
        }
        comparison = Comparison(estimates, p_value, ("Collect more rows for x1.",))
        remarks = Remarks(["A note."], ["A doubt."])
        return Findings(prepared, comparison, rank_columns(prepared.variables), remarks)

    return build


def test_report(table, findings):
    table.loc[3, "weight"] = np.nan
    report = " ".join(format_report(findings(table.assign(id=range(60)))).split())
    quartiles = np.quantile(table.weight[30:], (0.5, 0.25, 0.75), method="nearest")
    for part in (
        "Sample 0 group = control 29 of 30 rows used",
        "total_variation 0.400 0.302 to 0.498",
        "kl 2.000 1.804 to inf",
        "The samples differ (p = 0.002)",
        "about 70% of the time",
        "Sample 1 weight 0.",
        "{:g} ({:g} to {:g})".format(*quartiles),
        "Used 4 columns: weight, unit price, visits, colour (category)",
        "Left out id: an id",
        "Left out 1 row of sample 0: no value for 'weight' (row 5)",
        "Note A note. Warning A doubt. Warning Collect more rows for sample 1.",
    ):
        assert part in report


def test_large_p_value_is_not_called_proof(table, findings):
    assert "no clear difference (p = 0.4)" in format_report(findings(table, p_value=0.4))


def test_json_is_strict_and_lists_what_was_left_out(table, findings):
    table.loc[3, "weight"] = np.nan
    result = json.loads(format_json(findings(table)), parse_constant=pytest.fail)
    assert (result["n0"], result["n1"]) == (29, 30)
    assert result["estimates"]["kl"]["ci_high"] is None
    assert result["samples"][0]["rows_left_out"] == {"no value for 'weight'": [5]}
    assert result["warnings"] == ["A doubt.", "Collect more rows for sample 1."]


def test_names_stay_text_in_the_report_and_the_plot(table, findings):
    table["group"] = table.group.replace({"control": "_[red]", "treated": "$a$\x1b[2J"})
    found = findings(table.rename(columns=AWKWARD_NAMES))
    save_plot(found, "plot.svg", seed=0)
    drawn = "\n".join(ElementTree.parse("plot.svg").getroot().itertext())
    for shown in format_report(found), drawn:
        assert "\x1b" not in shown
        for name in (*AWKWARD_NAMES.values(), "group = _[red]", "group = $a$"):
            assert name in shown


def test_plot_says_when_its_font_lacks_letters(table, findings, capsys):
    save_plot(findings(table[["weight", "group"]].rename(columns={"weight": "体重"})), "p.png", 0)
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert "Save it as .svg" in capsys.readouterr().err


@pytest.mark.parametrize(("shift", "least", "most"), [(0, -0.03, 0.03), (3, 0.6, 1)])
def test_overlap_is_honest_about_many_noise_columns(shift, least, most):
    x0, x1 = np.random.default_rng(0).normal(size=(2, 150, 20))
    x1[:, :4] += shift
    first, second = held_out_scores(x0, x1, seed=0)
    assert least < second.mean() - first.mean() < most


def test_tiny_estimate_gets_more_decimals():
    assert format_interval(Estimate("hellinger2", 0.0004, 0.0001)) == "0.00020 to 0.00060"
