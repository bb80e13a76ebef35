"""The figure of the information study."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from knndiv.experiments._problems.catalogues.information import CZYZ_TASKS
from knndiv.experiments._studies.figures.style import finish, look
from knndiv.experiments._studies.information.scores import CLOSE_NATS, CLOSE_SHARE, tolerance

PEERS = {
    "ksg": ("KSG", "#D55E00", "^"),
    "cca": ("CCA", "#0072B2", "s"),
    "cca_of_ranks": ("CCA of ranks", "#56B4E9", "D"),
    "knn": ("k-NN, conditional", "#882255", "v"),
    "best_classifier": ("Best classifier", "#000000", "o"),
    "nn_lower": ("1-NN, lower bound", "#E69F00", "<"),
    "nn_upper": ("1-NN, upper bound", "#E69F00", ">"),
    "tree_lower": ("Spanning tree, lower bound", "#CC79A7", "<"),
    "tree_upper": ("Spanning tree, upper bound", "#CC79A7", ">"),
}
# The error beyond which a point is drawn at the edge.
INFORMATION_EDGE, BAYES_ERROR_EDGE = 0.5, 0.25


def information_figure(tasks: pd.DataFrame) -> Figure:
    """From `task_scores`. Independent tasks are left out, and each task has its largest N."""
    is_largest = tasks["n"] == tasks.groupby("scenario")["n"].transform("max")
    tasks = tasks[is_largest & (tasks["truth"] > 0)]
    is_information = tasks["quantity"] == "mutual_information"
    is_czyz = tasks["scenario"].isin(CZYZ_TASKS)
    panels = {
        "Information, in nats: 40 tasks": (is_czyz, INFORMATION_EDGE),
        "Further and conditional tasks": (is_information & ~is_czyz, INFORMATION_EDGE),
        "Bayes error": (~is_information, BAYES_ERROR_EDGE),
    }
    figure = Figure(figsize=(12.5, 8.5))
    for axes, (title, (is_shown, edge)) in zip(figure.subplots(1, 3), panels.items(), strict=True):
        _draw_errors(axes, tasks[is_shown], edge)
        axes.set(title=title, xlabel="Mean estimate − truth", xlim=(-1.05 * edge, 1.05 * edge))
    caption = (
        f"Grey bars reach {CLOSE_SHARE:.0%} of the truth, or {CLOSE_NATS} nats if that is more."
        " Errors beyond an axis are drawn at its end. A real table's name ends in the percentage"
        " of its labels that were drawn anew."
    )
    return finish(figure, caption)


def _draw_errors(axes: Axes, tasks: pd.DataFrame, edge: float) -> None:
    rows = {name: row for row, name in enumerate(tasks["scenario"].unique())}
    judged = tasks.dropna(subset="close").drop_duplicates("scenario")
    reach = tolerance(judged["truth"])
    axes.barh(judged["scenario"].map(rows), 2 * reach, left=-reach, color="0.88")
    axes.axvline(0, color="0.4", lw=0.8)
    looks = {"auto": look("auto") | {"ms": 7, "zorder": 3}} | {
        name: {"label": label, "color": color, "marker": marker, "mfc": "none", "ms": 4.5}
        for name, (label, color, marker) in PEERS.items()
    }
    for name, style in looks.items():
        if len(own := tasks[tasks["estimator"] == name]):
            axes.plot(own["bias"].clip(-edge, edge), own["scenario"].map(rows), ls="", **style)
    axes.set_yticks(list(rows.values()), list(rows))
    axes.set_ylim(len(rows), -1)
