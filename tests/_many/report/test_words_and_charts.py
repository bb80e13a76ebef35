"""The report and the chart of made-up tables."""

import json
import re

import pytest

from knndiv._many.report.as_html import format_page
from knndiv._many.report.as_json import format_json
from knndiv._many.report.as_text import format_report
from knndiv._many.report.charts import timeline


def text_of(overview):
    return " ".join(format_report(overview).split())


@pytest.mark.parametrize(
    ("values", "headline", "when"),
    [
        ([0, 0, 0.2, 0.2], "2 of 4 periods differ from '1'.", "began in '4', and has not ended"),
        ([0, 0.2, 0.2, 0], "2 of 4 periods differ", "began in '3', and lasted through '4'"),
        ([0, 0.2, 0, 0], "1 of 4 periods differs", "was in '3' alone"),
        ([0.3, 0.3, 0, 0.4], "3 of 4 periods differ", "Not every later period shows it"),
        ([0, 0, None, 0], "None of 3 periods clearly differs", "does not prove"),
    ],
)
def test_periods(values, headline, when, made_up):
    report = text_of(made_up(dict(enumerate(values, 2)), reference=[1], are_periods=True))
    assert report.startswith(headline)
    assert when in report


def test_drift_is_told_and_drawn_against_ordinary_variation(made_up):
    values = {1: 0.05, 2: 0.04, 3: 0.05, 4: None, 5: {"value": 0.2, "columns": ("b", "a")}}
    overview = made_up(values, reference=[1, 2], are_periods=True)
    report = text_of(overview)
    assert report.startswith("1 of 2 periods differs from the reference ('1' to '2') by more than")
    assert "4 0 no rows" in report

    chart = timeline(overview)
    top = 1.05 * (0.2 + 1.96 * 0.004)
    (alarm,) = re.findall(r"M(\S+) (\S+)h", chart.alarms)
    assert list(map(float, alarm)) == pytest.approx([90, 100 - 100 * 0.2 / top], abs=0.1)
    assert chart.ordinary == f"M0 {100 - 100 * 0.05 / top:.1f}H100"
    assert chart.began == "M80.00 0V100"
    assert chart.line.count("M") == 2  # it breaks at the empty period
    assert [(each.column, bool(each.first)) for each in chart.strips] == [("b", True), ("a", False)]


@pytest.mark.parametrize(
    ("second", "sentence"),
    [(0.2, "the whole order is settled"), (0.101, "the order is not settled: 'b' could be")],
)
def test_candidates(second, sentence, made_up):
    copier = {"value": 0.0, "near_copies": 0.6}
    overview = made_up({"copy": copier, "b": second, "a": 0.1}, reference=["real"])
    report = text_of(overview)
    assert re.search(f"Closest 'a' .* {sentence}", report)
    assert re.search(r"copy 500 0.000 0.000 to 0.0078? none 60%", report.replace("0.0000", "0.000"))
    assert [each["rank"] for each in json.loads(format_json(overview))["ranking"]] == [1, 2, None]


def test_like_samples_stand_side_by_side_in_the_matrix(made_up):
    overview = made_up({("a", "b"): 0.3, ("a", "c"): 0.001, ("b", "c"): 0.31})
    report = text_of(overview)
    assert re.search(r"No clear difference was found among '[ac]' and '[ac]'", report)
    assert "".join(re.findall(r"\d\. ([abc]) ", report)) in ("acb", "cab", "bac", "bca")
    assert (report.count("0.300*"), report.count("0.001 ")) == (2, 2)
    assert format_page(overview, work=None).count(">0.310*<") == 2
