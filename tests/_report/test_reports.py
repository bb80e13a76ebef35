"""The report, the JSON and the plot."""

import json
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from knndiv._messages import Remark
from knndiv._report.as_image import as_image
from knndiv._report.as_text import as_text
from knndiv._report.charts import round_ticks
from knndiv._report.records import as_json, comparison_record
from knndiv._report.two_samples import describe
from knndiv._report.wording import format_estimate, format_interval
from knndiv.results import Estimate

AWKWARD_NAMES = {"weight": "[bold]", "unit price": r"$x_1 \frac$", "visits": ":smile: [/] <b>"}


def text_of(findings):
    return " ".join(as_text(describe(findings)).split())


def test_report(table, findings):
    table.loc[3, "weight"] = np.nan
    found = findings(table.assign(id=range(60)), warnings=("Take care.",), complete_rows=True)
    report = text_of(found)
    quartiles = np.quantile(table.weight[30:], (0.5, 0.25, 0.75), method="nearest")
    for part in (
        "The samples differ: the difference between 'control' and 'treated' is",
        "control: 29 of 30 rows used",
        "total_variation 0.400 0.302 to 0.498",
        "kl 2.000 1.804 or more",
        "The test gives p = 0.002",
        "at least 65% of the time (estimate 70%, range 65% to 75%)",
        "'weight' is higher in 'treated'",
        "{:g} ({:g} to {:g})".format(*quartiles),
        "Used 4 columns: weight, unit price, visits, colour (category)",
        "Left out id: an id",
        "Left out 1 row of 'control': no value for 'weight' (row 5)",
        "Warning Take care.",
    ):
        assert part in report
    assert "~" not in report
    assert "ample 0" not in report


def test_large_p_value_is_not_called_proof(table, findings):
    report = text_of(findings(table.drop(columns="weight"), p_value=0.4))
    assert report.startswith("The test finds no clear difference between 'control' and 'treated'.")
    assert "does not prove that these are the same" in report
    assert "columns that matter" not in report


def test_region_that_the_test_missed_is_part_of_the_verdict(table, findings):
    report = text_of(findings(table.assign(colour=np.repeat(["a", "b"], 30)), p_value=0.4))
    assert "a closer search" in report
    assert "colour is 'a' 100% (78% to 100%) 0% (0% to 22%)" in report


def test_doubts_stand_beside_the_verdict(table, findings):
    doubt = Remark("method_needs_independence", sign=Remark("clumps", share=0.5))
    warnings = Remark("still_rising"), doubt, Remark("no_upper_limit")
    report = text_of(findings(table, warnings=warnings))
    assert "puts it in doubt. Warning Rows come in clumps" in report
    places = [report.index(part) for part in ("--independent", "still rising", "Measure", "cap an")]
    assert places == sorted(places)


def test_a_column_of_mostly_zeros_is_summed_up_by_its_zeros_and_the_rest(findings):
    rng = np.random.default_rng(0)
    is_spent = np.concatenate([np.arange(300) < 15, np.arange(300) < 72])
    table = pd.DataFrame({"spent": is_spent * rng.lognormal(3, 0.3, 600).round(2)})
    report = text_of(findings(table))
    assert "95% are 0, the rest" in report
    assert "76% are 0, the rest" in report


@given(st.floats(-1e9, 1e9), st.floats(1e-3, 1e9))
def test_ticks_are_round_and_within_the_range(low, span):
    ticks = round_ticks(low, low + span)
    slack = 1e-6 * span + 1e-12 * abs(low)
    assert 1 <= len(ticks) <= 5
    assert low - slack <= ticks[0] <= ticks[-1] <= low + span + slack
    if len(ticks) > 1:
        assert f"{ticks[1] - ticks[0]:.1e}"[:3] in ("1.0", "2.0", "5.0")


def test_json_is_strict_and_lists_what_was_left_out(table, findings):
    table.loc[3, "weight"] = np.nan
    found = findings(table, warnings=("Take care.",), complete_rows=True)
    result = json.loads(as_json(comparison_record(found)), parse_constant=pytest.fail)
    assert (result["n0"], result["n1"]) == (29, 30)
    assert result["estimates"]["kl"]["ci_high"] is None
    assert result["samples"][0]["rows_left_out"] == {"no value for 'weight'": [5]}
    assert result["warnings"] == ["Take care."]


def test_names_stay_text_in_the_report_and_the_plot(table, findings):
    names = "group = _[red]", "group = $a$"
    table[["unit price", "visits"]] *= np.repeat([[1], [20]], 30, axis=0)
    found = findings(table.rename(columns=AWKWARD_NAMES), names=names)
    drawn = "\n".join(ElementTree.fromstring(as_image(describe(found), "svg")[0]).itertext())
    for shown in as_text(describe(found)), drawn:
        for name in (*AWKWARD_NAMES.values(), *names):
            assert name in shown


def test_plot_says_when_its_font_lacks_letters(table, findings):
    found = findings(table[["weight"]].set_axis(["体重"], axis=1))
    image, warnings = as_image(describe(found), "png")
    assert image.startswith(b"\x89PNG")
    assert "Save it as .svg" in warnings[0]


def test_tiny_estimate_gets_more_decimals():
    assert format_interval(Estimate("hellinger2", 0.0004, 0.0001)) == "0.00020 to 0.00060"


@pytest.mark.parametrize("p_value", [0.0499, 0.01, 1e-9])
@pytest.mark.parametrize("size", [1e-2, 4e-4, 1e-7])
@pytest.mark.parametrize(("null", "sign"), [(0, 1), (0.5, -1)])
def test_significant_difference_never_reads_as_none(p_value, size, null, sign):
    value = null + sign * size
    estimate = Estimate("any", value, 0.05, bounds=(0, 0.5), _test=(p_value, null, value))
    for shown in format_estimate(estimate), *format_interval(estimate).split(" to "):
        assert sign * (float(shown) - null) > 0
