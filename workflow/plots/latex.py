"""The summary as a LaTeX table, to go into a paper."""

import math
import unicodedata

import numpy as np
import pandas as pd

from knndiv._text import tidy
from knndiv.experiments.runs import Run
from knndiv.paper.settings import prior_of
from workflow.plots.captions import lacks_trials, trial_counts
from workflow.plots.names import drawn_quantities
from workflow.plots.style import look, names_of

MOST_SIZES = 6  # as many as fit across a page
SCALE = 1000
# LaTeX names these as Unicode does, but for "lamda". The other Greek letters look like Latin ones.
GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").lower()
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
GREEK |= {letter: GREEK[letter.lower()].capitalize() for letter in "ΓΔΘΛΞΠΣΦΨΩ"}
ESCAPES = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    | {letter: f"${letter}$" for letter in "<>|"}
    | {letter: f"$\\{name}$" for letter, name in GREEK.items()}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    # After the end of a row, LaTeX would take these two for that command's arguments.
    | {"[": "{[}", "*": "{*}"}
    | {"²": "$^2$", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$"}
    | {"₀": "$_0$", "₁": "$_1$", "‖": r"$\|$"}
)


def escape(text: str) -> str:
    r"""
    >>> print(escape("50% of \\x_1, λ"))
    50\% of \textbackslash{}x\_1, $\lambda$
    """
    return tidy(text).translate(ESCAPES)


def summary_table(run: Run, summary: pd.DataFrame) -> str:
    """A `table*` of each estimator's MSE at some of the sizes. It needs the package booktabs."""
    every_size = np.sort(summary["n"].unique())
    sizes = every_size[
        np.unique(np.linspace(0, len(every_size) - 1, MOST_SIZES).round().astype(int))
    ]
    summary = summary[summary["n"].isin(sizes)]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        r"\begin{table*}",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{_caption(run, summary)}}}",
        rf"\label{{tab:mse-{run.settings['scenario'].replace('_', '-')}}}",
        r"\smallskip",
        rf"\begin{{tabular}}{{l{'r' * len(sizes)}}}",
        r"\toprule",
        _row("$N$", [str(n) for n in sizes]),
    ]
    for quantity in drawn_quantities(run.settings):
        lines += _section(run, summary, quantity, len(sizes))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", r"\end{table*}", ""])


def _caption(run: Run, summary: pd.DataFrame) -> str:
    trials = trial_counts(summary)
    settings = run.settings
    prior = f", prior {prior_of(settings):g}" if prior_of(settings) != 0.5 else ""
    text = (
        rf"Mean squared error $\times {SCALE}$ in the scenario ``{escape(settings['scenario'])}''"
        f" ($d = {settings['definition']['d']}${prior}), from {trials} trials at each $N$."
        " The Monte Carlo standard error is in brackets, and the least error is in bold."
    )
    if lacks_trials(summary).any():
        text += r" $^\dagger$Some trials gave no estimate, and are left out."
    return text


def _section(run: Run, summary: pd.DataFrame, quantity: str, size_count: int) -> list[str]:
    rows = summary[summary["quantity"] == quantity]
    heading = f"Estimates of {escape(names_of(quantity)[0])} (truth {rows['truth'].iloc[0]:.4f})"
    lines = [r"\midrule", rf"\multicolumn{{{size_count + 1}}}{{l}}{{\emph{{{heading}}}}} \\"]
    rows = rows.assign(
        is_least=rows["mse"] == rows.groupby("n")["mse"].transform("min"),
        is_short=lacks_trials(summary),
    )
    own = run.settings.get("estimators", {})
    for name, line in rows.groupby("estimator", sort=False):
        label = own[name].get("label", name) if name in own else look(name)["label"]
        lines.append(_row(escape(label), [_cell(row) for _, row in line.iterrows()]))
    return lines


def _cell(row: pd.Series) -> str:
    if not math.isfinite(row["mse"]):
        return "--"
    text = with_error(SCALE * row["mse"], SCALE * row["mse_mcse"])
    if row["is_least"]:
        text = rf"\textbf{{{text}}}"
    return text + r"$^\dagger$" if row["is_short"] else text


def with_error(value: float, error: float) -> str:
    r"""Both rounded to the first digit of the error, or its second if the first is 1.

    >>> with_error(10.912, 0.083), with_error(1234.5, 140.0), with_error(4.2e7, 3e6)
    ('10.91 (0.08)', '1230 (140)', '42 (3)$\\times 10^{6}$')
    """
    if not error > 0:
        return f"{value:.3g}"
    place = math.floor(math.log10(error / 2))
    if not -5 < place < 3:
        return rf"{with_error(value / 10**place, error / 10**place)}$\times 10^{{{place}}}$"
    decimals = max(0, -place)
    return f"{round(value, -place):.{decimals}f} ({round(error, -place):.{decimals}f})"


def _row(heading: str, cells: list[str]) -> str:
    return " & ".join([heading, *cells]) + r" \\"
