"""One look for each estimator in every figure, and the finishing that all figures share."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from matplotlib import colormaps, rc_context, rcParams
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser

from knndiv._files import writing
from knndiv._text import tidy

# Set on import, since a figure takes its style as it is built.
rcParams.update(
    {
        "font.size": 8.5,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "0.92",
        "legend.frameon": False,
        "lines.linewidth": 1.2,
        "lines.markersize": 4,
        "figure.constrained_layout.use": True,
        "pdf.fonttype": 42,  # journals refuse Type 3 fonts
        "figure.dpi": 200,
    }
)

# Okabe and Ito's colour-blind-safe palette.
LOOKS = {
    "raw": ("Raw k-NN", "#000000", "o"),
    "ensemble_0.1": ("Ensemble, λ = 0.1", "#56B4E9", "s"),
    "ensemble_1": ("Ensemble, λ = 1", "#0072B2", "D"),
    "ensemble_exact": ("Ensemble, exact weights", "#CC79A7", "X"),
    "plugin": ("Plug-in (f0, f1)", "#D55E00", "^"),
    "plugin_reversed": ("Plug-in (f1, f0)", "#E69F00", "v"),
    "leave_one_out": ("Leave one out", "#8C510A", "p"),
    "auto": ("knndiv default", "#009E73", "P"),
    # Peers that appear in the accuracy figure alone.
    "paper": ("The paper's ensemble, λ = 1", "#0072B2", "D"),
    "boosted": ("Boosted plug-in", "#000000", "h"),
    "calibrated_boosted": ("Calibrated boosted plug-in", "#CC79A7", "p"),
    "divergence": ("Package divergence", "#56B4E9", "<"),
    "infomeasure": ("Package infomeasure", "#777777", ">"),
}
# The rivals are dashed and hollow, as there are more estimators than safe colours.
RIVAL_LOOKS = {
    "plugin_all": ("Plug-in (f0, f1), 2N", "#D55E00", "<"),
    "plugin_reversed_all": ("Plug-in (f1, f0), 2N", "#E69F00", ">"),
    "bernstein": ("Bernstein basis", "#882255", "o"),
    "mst": ("Spanning tree", "#999933", "s"),
    "ensemble_plugin": ("Ensemble of plug-ins", "#AA4499", "^"),
    "gaussian": ("Gaussian plug-in", "#117733", "*"),
    "kde_plugin": ("Kernel density plug-in", "#332288", "h"),
}
# Ensembles that take the colour of the paper's own with the same λ, and what sets each apart.
VARIANTS = {
    "averaged": ("averaged", "--", "o"),
    "whitened": ("whitened", ":", "P"),
    "whole": ("with the whole set", "-.", "X"),
    "left_out": ("one left out", (0, (5, 1)), "v"),
    "whitened_left_out": ("whitened, one left out", (0, (1, 1)), "^"),
}
# For users' estimators, in turn: colours of Paul Tol's schemes that none of ours has.
OWN_COLORS = ("#EE3377", "#44AA99", "#7B3294", "#997700", "#CC3311", "#004488", "#225555")
OWN_MARKERS = ("*", "P", "X", "p", "d", "H", ">", "<")
QUANTITIES = {"r1": "R₁", "hellinger2": "H²"}
# For each quantity, its name in a title and its symbol on an axis.
NAMES = {
    "r1": ("the 1-NN error rate R₁", "R₁"),
    "hellinger2": ("squared Hellinger H²", "H²"),
    "total_variation": ("total variation", "TV"),
    "jensen_shannon": ("Jensen–Shannon", "JS"),
    "kl": ("KL(f₀‖f₁)", "KL"),
    "bhattacharyya": ("Bhattacharyya distance", "the distance"),
    "henze_penrose": ("Henze–Penrose", "the divergence"),
    "bayes_error": ("the Bayes error", "the Bayes error"),
}
CAPTION_POINTS = 7.5
# In inches: the room that a figure leaves for its legend and caption, and the width of one column.
LEGEND_HEIGHT, CAPTION_HEIGHT, NARROW_WIDTH = 0.6, 0.7, 4.0
# A narrower figure puts its panels one below the other, and its table takes one column of a page.
TWO_COLUMNS = 5.5
LONGEST_LABEL = 40  # letters on one line of a legend

Looks = Mapping[str, Mapping[str, Any]]


def names_of(quantity: str) -> tuple[str, str]:
    """
    >>> names_of("renyi_0.5")
    ('Rényi divergence, order 0.5', 'the divergence')
    """
    order = quantity.removeprefix("renyi_")
    return NAMES.get(quantity, (f"Rényi divergence, order {order}", "the divergence"))


def plain(text: str) -> str:
    """A user's text in the form in which matplotlib shows it as it is.

    A pair of dollar signs would start a formula, and a legend skips what starts with an underscore.
    """
    text = tidy(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def own_looks(settings: Mapping[str, Any]) -> Looks:
    """A look for each of the user's estimators in a run's settings."""
    estimators = settings.get("estimators", {})
    labels = [entry.get("label", name) for name, entry in estimators.items()]
    taken = [label for label, _, _ in (LOOKS | RIVAL_LOOKS).values()]
    looks = {}
    for place, (name, entry) in enumerate(estimators.items()):
        label = labels[place]
        if (labels + taken).count(label) > 1:
            label = f"{label} ({name})"  # a legend has one entry for each label
        looks[name] = {
            "label": _with_formulas(name, label) if entry.get("math") else plain(label),
            "color": entry.get("color", OWN_COLORS[place % len(OWN_COLORS)]),
            "marker": entry.get("marker", OWN_MARKERS[place % len(OWN_MARKERS)]),
            "ls": "-.",
            "ms": 6,
            "zorder": 3,
        }
    return looks


def _with_formulas(name: str, label: str) -> str:
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        raise ValueError(
            f"estimators.{name}.label has a formula that matplotlib cannot set. Simplify it."
        ) from None
    return f" {tidy(label)}" if label.startswith("_") else tidy(label)


def label_of(estimator: str, settings: Mapping[str, Any]) -> str:
    """Its name for a reader, as plain text."""
    own = settings.get("estimators", {})
    if estimator in own:
        return own[estimator].get("label", estimator)
    return look(estimator)["label"].replace(r"\$", "$")


def look(estimator: str, own: Looks | None = None) -> dict[str, Any]:
    """Keywords for matplotlib's `plot` or `errorbar`. `own` is from `own_looks`."""
    if own and estimator in own:
        return dict(own[estimator])
    if known := (LOOKS | RIVAL_LOOKS).get(estimator):
        style = dict(zip(("label", "color", "marker"), known, strict=True))
        return style | {"ls": "--", "mfc": "white"} if estimator in RIVAL_LOOKS else style
    family, _, lam = estimator.rpartition("_")
    if family in VARIANTS:
        twin, (words, line, marker) = look(f"ensemble_{lam}"), VARIANTS[family]
        return twin | {
            "label": f"{twin['label']}, {words}",
            "ls": line,
            "marker": marker,
            "mfc": "white",
        }
    if family != "ensemble":
        return {"label": plain(estimator), "color": "0.4", "marker": "."}
    # Any other λ takes its look from its value, so that it is the same in every figure.
    share = float(lam) / (1 + float(lam))
    color, marker = colormaps["viridis"](0.85 * share), "<>ph*8d"[int(share * 1e6) % 7]
    return {"label": f"Ensemble, λ = {lam}", "color": color, "marker": marker}


def finish(figure: Figure, caption: str, legend_columns: int = 3, terms: str = "") -> Figure:
    """Put one legend above the panels, under any `terms` of a contest, and any caption below.

    The figure grows if those need more room than is usual, so that the panels keep theirs.
    """
    letters = int(figure.get_figwidth() * 72 / (0.56 * CAPTION_POINTS))
    legend = _add_legend(figure, legend_columns, title=textwrap.fill(terms, letters))
    heights = [(legend, LEGEND_HEIGHT)] if legend else []
    if caption:
        style: dict[str, Any] = {"fontsize": CAPTION_POINTS, "color": "0.2", "parse_math": False}
        text = figure.supxlabel(textwrap.fill(caption, letters), x=0.01, ha="left", **style)
        heights.append((text, CAPTION_HEIGHT))
    extra = [
        max(each.get_window_extent().height / figure.dpi - usual, 0) for each, usual in heights
    ]
    figure.set_figheight(figure.get_figheight() + sum(extra))
    return figure


def _add_legend(figure: Figure, most_columns: int, title: str) -> Any:
    """In as many columns as fit. None if nothing has a label."""
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not entries:
        return None
    guides_last = sorted(entries, key=lambda label: _is_guide(entries[label]))
    handles = [entries[label] for label in guides_last]
    # A formula must stay on one line.
    labels = [
        label if "$" in label else textwrap.fill(label, LONGEST_LABEL, drop_whitespace=False)
        for label in guides_last
    ]
    style: dict[str, Any] = {"loc": "outside upper center", "columnspacing": 1.2}
    if figure.get_figwidth() < NARROW_WIDTH:
        style |= {"fontsize": 7, "columnspacing": 0.8, "labelspacing": 0.3, "handletextpad": 0.5}
    for columns in range(most_columns, 0, -1):
        legend = figure.legend(handles, labels, ncols=columns, title=title, **style)
        legend.get_title().set(fontsize=CAPTION_POINTS, parse_math=False, multialignment="center")
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return legend
        legend.remove()


def _is_guide(handle: Any) -> bool:
    return isinstance(handle, Line2D) and handle.get_marker() == "None"


def save(figures: Mapping[str, Figure], paths: Iterable[str | Path]) -> None:
    """Write to each path the figure that is named by its stem."""
    for path in map(Path, paths):
        figure = figures[path.stem]
        _fix_layout(figure)
        # Without a date, the same figure is the same bytes.
        metadata = {"CreationDate": None} if path.suffix == ".pdf" else None
        with writing(path, make_folders=True) as stream:
            figure.savefig(stream, format=path.suffix[1:], dpi="figure", metadata=metadata)


def _fix_layout(figure: Figure) -> None:
    """Lay it out once, for every format. With a layout engine, each save would draw it twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
            figure.set_layout_engine(None)
