"""The figures and the table for a paper, with a user's awkward label."""

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from knndiv.experiments.scoring.summary import with_terms
from knndiv.experiments.scoring.tables import read_table
from workflow.plots.latex import summary_table
from workflow.plots.paper import paper_figures
from workflow.plots.style import look

LABEL = r"_50% of $\oops$ & more"


@pytest.fixture(scope="module")
def with_mine(configure, root):
    run = configure(f"estimators: {{mine: {{command: 'cat {{x0}} {{x1}}', label: '{LABEL}'}}}}")
    summary = read_table(root / "results/summary.csv")
    mine = summary.query("estimator == 'plugin'").assign(estimator="mine", mse=0.001, trials=990)
    return run, with_terms(run, pd.concat([summary, mine], ignore_index=True), run.counts)


@pytest.mark.parametrize("name", ["hellinger_estimates", "paper_figure"])
def test_a_narrow_figure_holds_its_text_at_a_readable_size(with_mine, name):
    figure = dict(paper_figures(*with_mine, width=3.3, caption=False))[name]
    FigureCanvasAgg(figure).draw()
    box = figure.get_tightbbox()
    assert figure.get_figwidth() == 3.3
    assert box.x0 >= 0
    assert box.x1 <= 3.3
    assert figure.get_figheight() < 9
    texts = [text for text in figure.findobj(Text) if text.get_text()]
    assert min(text.get_fontsize() for text in texts) >= 7
    assert not any("Monte Carlo" in text.get_text() for text in texts)
    assert r" _50% of \$\oops\$ & more" in [text.get_text() for text in figure.legends[0].texts]


def test_the_caption_says_that_the_plugin_is_negative(with_mine):
    signs = pd.DataFrame({"estimator": ["plugin", "plugin_reversed"], "negative_share": [1, 0.02]})
    caption = dict(paper_figures(*with_mine, signs))["hellinger_mse"].get_supxlabel()
    assert "negative in 100% of the trials in the order (f0, f1), and in 2.0%" in " ".join(
        caption.split()
    )


def test_the_latex_table_has_the_summarys_numbers_and_keeps_text_as_text(with_mine):
    rows = [line.split(" & ") for line in summary_table(*with_mine).splitlines() if " & " in line]
    assert {len(row) for row in rows} == {7}
    assert rows[0][-1] == r"10000 \\"
    assert rows[1][0::6] == ["Raw k-NN", r"4.04 (0.02) \\"]
    assert rows[-1][0] == r"\_50\% of \$\textbackslash{}oops\$ \& more"
    assert rows[-1][-1] == r"1.0 (0.3)$^{\dagger 10}$ \\"
    assert rows[-4][0::6] == [r"Ensemble, $\lambda$ = 1", r"\textbf{5.76 (0.12)} \\"]


def test_the_terms_of_the_contest_are_on_the_table_and_on_a_figure_with_no_caption(with_mine):
    legend = dict(paper_figures(*with_mine, caption=False))["hellinger_mse"].legends[0]
    assert "Some trials failed" in [text.get_text() for text in legend.texts]
    for text in " ".join(legend.get_title().get_text().split()), summary_table(*with_mine):
        assert "Each method gets 2N points, but a k-NN plug-in that is not marked 2N gets N" in text
        assert "more, 80 of 8000." in text


def test_a_narrow_table_takes_one_column_and_its_caption_gives_the_parameters(with_mine):
    table = summary_table(*with_mine, width=3.3)
    assert "table*" not in table
    assert r"f1: Gaussian, $\mu$ = 1, $\beta$ = 0.9" in table


def test_a_figure_has_the_curves_that_are_chosen(with_mine):
    figure = dict(paper_figures(*with_mine, estimators=["plugin", "raw"]))["hellinger_mse"]
    labels = [text.get_text() for text in figure.legends[0].texts]
    assert labels == ["Plug-in (f0, f1)", "Raw k-NN", "Slope of 1/N"]
    with pytest.raises(ValueError, match="has 'plugn', which the summary lacks"):
        dict(paper_figures(*with_mine, estimators=["plugn"]))


def test_many_curves_leave_a_narrow_figure_its_panel(with_mine):
    run, summary = with_mine
    names = ["bernstein", "mst", "ensemble_plugin", "gaussian", "kde_plugin", "plugin_all", "auto"]
    names += [f"{family}_{lam}" for family in ("averaged", "whitened", "whole") for lam in (0.1, 1)]
    looks = {
        (look(name)["color"], look(name)["marker"]) for name in [*names, *summary["estimator"]]
    }
    assert len(looks) == len(names) + summary["estimator"].nunique()
    copies = [summary.query("estimator == 'raw'").assign(estimator=name) for name in names]
    figure = dict(paper_figures(run, pd.concat([summary, *copies]), width=3.3))["hellinger_mse"]
    FigureCanvasAgg(figure).draw()
    assert figure.axes[0].get_position().height * figure.get_figheight() > 1.5


def test_a_label_is_mathematics_if_it_says_so(configure, with_mine):
    entry = "{command: 'cat {x0} {x1}', label: 'WKV $k_1$-NN, 5%', math: true}"
    run = configure(f"estimators: {{mine: {entry}}}")
    legend = dict(paper_figures(run, with_mine[1]))["hellinger_mse"].legends[0]
    assert "WKV $k_1$-NN, 5%" in [text.get_text() for text in legend.texts]
    assert "\n" + r"WKV $k_1$-NN, 5\% & " in summary_table(run, with_mine[1])
