"""The summary as a LaTeX table, to go into a paper."""

import math
import unicodedata

import numpy as np
import pandas as pd

from knndiv._text import tidy
from knndiv.experiments.runs import Run
from workflow.plots.captions import contest_terms, missing_trials, scenario_words, trial_counts
from workflow.plots.names import drawn_quantities
from workflow.plots.style import TWO_COLUMNS, label_of, names_of

# As many as fit across a page, and across one of its two columns.
MOST_SIZES, MOST_SIZES_IN_A_COLUMN = 6, 2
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


def summary_table(run: Run, summary: pd.DataFrame, width: float | None = None) -> str:
    """Each estimator's MSE at some of the sizes, as wide as the figures. It needs booktabs."""
    is_narrow = width is not None and width < TWO_COLUMNS
    environment, most = ("table", MOST_SIZES_IN_A_COLUMN) if is_narrow else ("table*", MOST_SIZES)
    every_size = np.sort(summary["n"].unique())
    sizes = every_size[np.unique(np.linspace(0, len(every_size) - 1, most).round().astype(int))]
    lines = [
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{{environment}}}",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{_caption(run, summary)}}}",
        rf"\label{{tab:mse-{run.settings['scenario'].replace('_', '-')}}}",
        r"\smallskip",
        rf"\begin{{tabular}}{{l{'r' * len(sizes)}}}",
        r"\toprule",
        _row("$N$", [str(n) for n in sizes]),
    ]
    for quantity in drawn_quantities(run.settings):
        lines += _section(run, summary[summary["n"].isin(sizes)], quantity, len(sizes))
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", rf"\end{{{environment}}}", ""])


def _caption(run: Run, summary: pd.DataFrame) -> str:
    name, trials = run.settings["scenario"], trial_counts(summary)
    text = (
        rf"Mean squared error $\times {SCALE}$ in the scenario ``{escape(name)}''"
        f" ({escape(scenario_words(run.settings))}), from {trials} trials at each $N$."
        " The Monte Carlo standard error is in brackets, and the least error is in bold."
    )
    if terms := contest_terms([(run, summary)]):
        text += f" {escape(terms)}"
    if missing_trials(summary).any():
        text += r" $^{\dagger k}$: $k$ trials gave no estimate, so the cell is never bold."
    return text


def _section(run: Run, summary: pd.DataFrame, quantity: str, size_count: int) -> list[str]:
    rows = summary.assign(missing=missing_trials(summary))[summary["quantity"] == quantity]
    heading = f"Estimates of {escape(names_of(quantity)[0])} (truth {rows['truth'].iloc[0]:.4f})"
    lines = [r"\midrule", rf"\multicolumn{{{size_count + 1}}}{{l}}{{\emph{{{heading}}}}} \\"]
    # An estimator could win by failing on its bad trials.
    whole = rows["mse"].where(rows["missing"] == 0)
    rows = rows.assign(is_least=whole == whole.groupby(rows["n"]).transform("min"))
    for name, line in rows.groupby("estimator", sort=False):
        lines.append(_row(_label(name, run), [_cell(row) for _, row in line.iterrows()]))
    return lines


def _label(estimator: str, run: Run) -> str:
    label = label_of(estimator, run.settings)
    if not run.settings.get("estimators", {}).get(estimator, {}).get("math"):
        return escape(label)
    # Every second part lies between dollar signs.
    parts = label.split("$")
    return "".join(
        f"${part}$" if i % 2 else part.translate(ESCAPES) for i, part in enumerate(parts)
    )


def _cell(row: pd.Series) -> str:
    text = "--"
    if math.isfinite(row["mse"]):
        text = with_error(SCALE * row["mse"], SCALE * row["mse_mcse"])
    if row["is_least"]:
        text = rf"\textbf{{{text}}}"
    return text + rf"$^{{\dagger {row['missing']}}}$" if row["missing"] else text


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
