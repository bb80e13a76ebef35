"""The report and the chart of made-up tables."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from knndiv._many.model import Sentence
from knndiv._many.report.charts import timeline
from knndiv._many.report.records import overview_record
from knndiv._many.report.sentences import Words
from knndiv._many.result import Comparisons
from knndiv._messages import Remark


def text_of(overview):
    return " ".join(Comparisons(overview).summary().split())


@pytest.mark.parametrize(
    ("values", "headline", "when"),
    [
        ([0, 0, 0.2, 0.2], "2 of 4 periods differ from '1'.", "began in '4', and has not ended"),
        ([0, 0.2, 0.2, 0], "2 of 4 periods differ", "began in '3', and lasted through '4'"),
        ([0, 0.2, 0, 0], "1 of 4 periods differs", "was in '3' alone"),
        ([0.3, 0.3, 0, 0.4], "3 of 4 periods differ", "It is not clear in '4'"),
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

    figure = timeline(Words(overview))
    chart, *strips = figure.charts
    marks = dict(chart.plot.marks)
    shapes = {name: marks[style] for style, name in figure.legend}
    top = 1.05 * (0.2 + 1.96 * 0.004)
    assert shapes["differs"] == [[pytest.approx((90, 100 * 0.2 / top), abs=0.1)]]
    assert shapes["ordinary variation"][0][0] == pytest.approx((0, 100 * 0.05 / top), abs=0.1)
    assert shapes["the main change began"] == [[(80, 0), (80, 100)]]
    assert len(chart.plot.marks[2][1]) == 2  # the line breaks at the empty period
    leads = [(each.title, bool(each.plot.marks[0][1])) for each in strips]
    assert leads == [("b", True), ("a", False)]


@pytest.mark.parametrize(
    ("second", "sentence"),
    [(0.2, "their order is settled"), (0.101, "the order is not settled: 'b' could be")],
)
def test_candidates(second, sentence, made_up):
    copier = {"value": 0.0, "near_copies": 0.6}
    overview = made_up({"copy": copier, "b": second, "a": 0.1}, reference=["real"])
    report = text_of(overview)
    assert re.search(f"Closest Of those that have a rank, 'a' .* {sentence}", report)
    assert re.search(r"copy 500 0.000 0.000 to 0.0078? none 60%", report.replace("0.0000", "0.000"))
    assert [each["rank"] for each in overview_record(overview)["ranking"]] == [1, 2, None]


def test_like_samples_stand_side_by_side_in_the_matrix(made_up):
    overview = made_up({("a", "b"): 0.3, ("a", "c"): 0.001, ("b", "c"): 0.31})
    report = text_of(overview)
    assert re.search(r"No clear difference was found among '[ac]' and '[ac]'", report)
    assert "".join(re.findall(r"\d\. ([abc]) ", report)) in ("acb", "cab", "bac", "bca")
    assert (report.count("0.300*"), report.count("0.0010 ")) == (2, 2)
    assert Comparisons(overview).to_html().count(">0.310*<") == 2


OUTCOMES = st.fixed_dictionaries(
    {
        "value": st.sampled_from([0, 0.002, 0.03, 0.17, 0.6, 0.95]),
        "error": st.sampled_from([0.0005, 0.02, 0.5]),
        "columns": st.permutations("uvwxy").map(tuple),
        "near_copies": st.sampled_from([0, 0, 0.49, 1.0]),
    }
)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=300)
@given(st.lists(OUTCOMES, min_size=1, max_size=7), st.booleans())
def test_no_sentence_contradicts_its_table(made_up, outcomes, are_periods):
    values = {f"s{number}": each for number, each in enumerate(outcomes, 1)}
    overview = made_up(values, reference=["s0"], are_periods=are_periods)
    report, table = text_of(overview), Comparisons(overview).table.set_index("sample")
    differ = table[table.status == "differs"]

    assert int(re.match(r"\d*", report)[0] or 0) == len(differ)
    assert ("cannot tell" in report) == (differ.empty and table.ci_high.min() > 0.4)
    for name in re.findall(r"largest clear difference is that of '(\w+)'", report):
        assert differ.value[name] == differ.value.max()
        assert ("but that could be chance" in report) == (table.value.max() > differ.value.max())
    for high in re.findall(r"reach up to ([\d.]+\d)", report):
        assert float(high) == pytest.approx(table.ci_high.max(), abs=6e-4)
    for column, times in re.findall(r"'(\w)' \(in (\d+)\)", report):
        assert int(times) == sum(column in own[:3] for own in differ["columns"])
    for name in re.findall(r"(?:began in|was in|lasted through) '(\w+)'", report):
        assert name in differ.index
    if "has not ended" in report:
        assert table.index[-1] in differ.index
    if "order is settled" in report:
        ranking = Comparisons(overview).ranking
        assert (ranking.best_rank == ranking.worst_rank).all()
        assert ("that have a rank" in report) == ranking["rank"].isna().any()


def test_one_samples_figure_is_not_lent_to_another(made_up):
    values = {
        name: {"value": 0.0, "warnings": (Sentence.of(Remark("copies", share=share)),)}
        for name, share in (("a", 1.0), ("b", 0.49))
    }
    report = text_of(made_up(values, reference=["real"]))
    assert "'a': About 100%" in report
    assert "'b': About 49%" in report
