"""The figures and the table for a paper, with a user's awkward label."""

import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from knndiv.experiments.scoring.tables import read_table
from workflow.plots.latex import summary_table
from workflow.plots.paper import paper_figures

LABEL = r"_50% of $\oops$ & more"


@pytest.fixture(scope="module")
def with_mine(configure, root):
    run = configure(f"estimators: {{mine: {{command: 'cat {{x0}} {{x1}}', label: '{LABEL}'}}}}")
    summary = read_table(root / "results/summary.csv")
    mine = summary.query("estimator == 'plugin'").assign(estimator="mine", mse=0.001, trials=990)
    return run, pd.concat([summary, mine], ignore_index=True)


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
    assert rows[-1][-1] == r"\textbf{1.0 (0.3)}$^\dagger$ \\"
