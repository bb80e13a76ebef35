"""What a table of comparisons shows as a whole: ordinary variation, a change, and likeness.

All of it goes by H², whichever functional is shown.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, leaves_list, linkage
from scipy.spatial.distance import squareform

from knndiv._many.model import Overview, Row, Status


def ordinary_variation(rows: Iterable[Row]) -> float | None:
    """The greatest H² of a member of the reference from the rest of it; None without several."""
    values = [row.hellinger2.value for row in rows if row.status is Status.REFERENCE]
    return max(values, default=None)


@dataclass(frozen=True)
class Change:
    """The stretch of periods in which the main change holds."""

    first: Row
    last: Row


def find_change(overview: Overview) -> Change | None:
    """Date the main change after the reference; None if no later period differs.

    The first alarm would be a poor date: with many rows every real month differs a little, and one
    odd month is not where a lasting change began. So a raised stretch is fitted to √H² by least
    squares, which is the epidemic change of Levin and Kline (1985). A gradual change began before
    it was half done, so the stretch then takes in each period before it that set a record,
    and that no period after the stretch exceeds. It begins and ends with an alarm.
    """
    if not (overview.are_periods and overview.reference):
        return None
    later = set(overview.labels[overview.labels.index(overview.reference[-1]) + 1 :])
    rows = [row for row in overview.contenders if row.sample in later]
    differs = np.array([row.status is Status.DIFFERS for row in rows], bool)
    if not differs.any():
        return None
    # The root has about the same noise at any size. The reference stands for the level before.
    distances = np.sqrt([row.hellinger2.value for row in rows])
    own = [row.hellinger2.value for row in overview.rows if row.status is Status.REFERENCE]
    first, last = _raised_stretch(distances, differs, before=np.sqrt(own or [0.0]))
    outside = np.delete(distances, np.arange(first, last + 1))
    while first > 0 and differs[first - 1] and distances[first - 1] >= outside.max():
        first -= 1
        outside = np.delete(outside, first)
    first, last = first + np.flatnonzero(differs[first : last + 1])[[0, -1]]
    return Change(rows[first], rows[last])


def _raised_stretch(
    distances: np.ndarray, differs: np.ndarray, before: np.ndarray
) -> tuple[int, int]:
    """The first and last position of the stretch, with an alarm in it, that stands out most."""
    total = len(distances) + len(before)
    mean = (distances.sum() + before.sum()) / total
    sums, alarms = (np.append(0, np.cumsum(each)) for each in (distances - mean, differs))
    starts, stops = np.triu_indices(len(distances) + 1, 1)
    lengths = stops - starts
    scores = (sums[stops] - sums[starts]) / np.sqrt(lengths * (total - lengths))
    best = np.argmax(np.where(alarms[stops] > alarms[starts], scores, -np.inf))
    return int(starts[best]), int(stops[best]) - 1


@dataclass(frozen=True)
class Likeness:
    order: list[Hashable]  # the samples that were compared, with like ones side by side
    groups: list[list[Hashable]]  # each sample is in one, and no two in a group clearly differ


def find_likeness(overview: Overview) -> Likeness:
    """Cluster the samples of a table of all pairs, by complete linkage."""
    compared = {label for row in overview.compared for label in (row.sample, row.other)}
    labels = [label for label in overview.labels if label in compared]
    place = {label: index for index, label in enumerate(labels)}
    # √H² is at most 1. A pair that differs, or was not compared, is set further apart than that,
    # so that a cut at 1 leaves no such pair in a group.
    apart = 2.0
    distances = (apart + 1) * (1 - np.eye(len(labels)))
    for row in overview.compared:
        distance = np.sqrt(row.hellinger2.value) + apart * (row.status is Status.DIFFERS)
        i, j = place[row.sample], place[row.other]
        distances[i, j] = distances[j, i] = distance
    tree = linkage(squareform(distances), "complete", optimal_ordering=True)
    clusters = fcluster(tree, 1, "distance")
    groups: dict[int, list[Hashable]] = {}
    for index in leaves_list(tree):
        groups.setdefault(clusters[index], []).append(labels[index])
    return Likeness([label for group in groups.values() for label in group], list(groups.values()))
