"""Pool a Dataset into weighted, labelled rows of features, in a canonical order."""

from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._data.dependence import Series, cut_blocks, design_effect
from knndiv._data.encoder import EncodedRows, RowEncoder, learn_encoder
from knndiv._data.encoding import gap_indicators
from knndiv._data.ordering import canonical_levels, distinct_rows, renumber, scramble
from knndiv._data.repeats import classify_repeats
from knndiv._data.scaling import canonical_columns, normal_scores
from knndiv._messages import Remark

LEAST_WEIGHT = 1e-12  # of the greatest; the learners square weights in single precision


@dataclass(frozen=True)
class Pool:
    """Both samples as one table. Copies of a row within a sample are one row with a weight."""

    values: np.ndarray
    scores: np.ndarray  # the normal scores of each column
    labels: np.ndarray
    weights: np.ndarray  # their sum in a sample is its effective number of rows
    units: np.ndarray  # rows with the same number depend on each other, and must share a fold
    swapped: bool  # whether label 1 stands for x0
    warnings: tuple[Remark, ...]
    levels: np.ndarray  # by (row, category of many levels)
    places: np.ndarray  # where each row of the Dataset is in the pool
    column_count: int  # of the Dataset's, as far as they vary; a category counts once
    weighted: bool = False  # by the user, or by many copies
    clustered: bool = False  # the units are groups, or blocks of a series
    series: Series | None = None
    encoder: RowEncoder | None = None  # gives later rows their values, scores and levels

    @property
    def encoded(self) -> EncodedRows:
        return EncodedRows(self.values, self.scores, self.levels)

    @property
    def source(self) -> np.ndarray:
        """For each row of the pool, a row of the Dataset that it stands for."""
        return _source_rows(self.places)

    @property
    def sizes(self) -> np.ndarray:
        """The effective number of rows with each label."""
        return np.bincount(self.labels, self.weights, minlength=2)

    @property
    def exchangeable(self) -> bool:
        """Whether, if the distributions are the same, any row could have had either label."""
        return not (self.weighted or self.clustered)

    @property
    def captured(self) -> float:
        """The share of a mean's variance that its sums over units show."""
        return self.series.captured if self.series else 1.0


def pool_rows(dataset: Dataset) -> Pool:
    """The same pool, but for `swapped` and `places`, in any order of samples, rows and columns."""
    encoder, values, ranks, levels = learn_encoder(dataset)
    labels, distinct = dataset.labels, distinct_rows(ranks)
    weights = _relative_weights(dataset)
    if levels.size:
        keys = scramble(scramble(2 * distinct + labels) + weights.view(np.uint64))
        renumbered = canonical_levels(levels, keys)
        encoder, levels = encoder.renumbered(levels, renumbered), renumbered
        distinct = distinct_rows(np.column_stack([distinct, levels]))
    counts = np.stack(
        [np.bincount(distinct[labels == y], None, distinct.max() + 1) for y in (0, 1)]
    )
    swapped = (counts[0].sum(), counts[0].tolist()) < (counts[1].sum(), counts[1].tolist())
    swapped, cells = bool(swapped), 2 * distinct + (labels ^ swapped)
    counts = counts[::-1] if swapped else counts

    # Groups of one row each say only that the rows are independent.
    groups = dataset.groups
    grouped = groups is not None and np.bincount(groups).max() > 1
    weighted, series, effects = bool(weights.min() < 1), None, np.ones(2)
    warnings: tuple[Remark, ...] = ()
    if grouped or dataset.ordered:
        scores = normal_scores(ranks, len(ranks))
        if groups is not None and grouped:
            units = renumber(groups, scramble(scramble(cells) + weights.view(np.uint64)))
            effects = _group_effects(scores, weights, units, labels)
        else:
            units, series, effects = cut_blocks([scores[labels == y] for y in (0, 1)])
        places = np.argsort(np.lexsort((units, weights, cells)))
    else:
        draws, is_atom = counts, np.ones(counts.shape[1], bool)
        if not dataset.independent:
            draws, is_atom, warnings = classify_repeats(
                counts, _free_columns(dataset, distinct), distinct
            )
        places, units = _merge_copies(cells, weights, draws, is_atom)
        weighted |= any(warning.code == "repeated_rows" for warning in warnings)

    source = _source_rows(places)
    labels, weights = cells[source] % 2, np.bincount(places, weights)
    # Kish's effective size, over the design effect.
    scales = np.bincount(labels, weights) / np.bincount(labels, weights**2)
    weights *= (scales / (effects[::-1] if swapped else effects))[labels]
    return Pool(
        values[source],
        normal_scores(ranks[source], len(ranks)),
        labels,
        weights,
        units[source],
        swapped,
        warnings,
        levels[source],
        places,
        min(values.shape[1], len(dataset.columns)),
        weighted,
        grouped or dataset.ordered,
        series and series.take(source),
        encoder,
    )


def pool_samples(x0: np.ndarray, x1: np.ndarray) -> Pool:
    """The pool of two matrices of independent rows."""
    rows = np.arange(len(x0)), np.arange(len(x1))
    return pool_rows(Dataset(number_columns(np.vstack([x0, x1])), rows, (len(x0), len(x1))))


def number_columns(matrix: np.ndarray) -> list[Column]:
    return [Column(str(j), "number", values) for j, values in enumerate(matrix.T)]


def pool_columns(dataset: Dataset, pool: Pool) -> Pool:
    """The rows, weights and units of `pool`, with just the columns that `dataset` keeps of it."""
    encoder, values, ranks, levels = learn_encoder(dataset)
    if levels.size:
        renumbered = canonical_levels(levels, scramble(pool.places))
        encoder, levels = encoder.renumbered(levels, renumbered), renumbered
    source = pool.source
    return replace(
        pool,
        values=values[source],
        scores=normal_scores(ranks[source], len(ranks)),
        levels=levels[source],
        column_count=min(values.shape[1], len(dataset.columns)),
        encoder=encoder,
    )


def pool_gaps(dataset: Dataset, pool: Pool) -> Pool | None:
    """The same rows with nothing but their pattern of gaps; None if they have no gaps."""
    indicators = gap_indicators(dataset)
    if not indicators.size:
        return None
    pooled = np.empty((len(pool.labels), indicators.shape[1]))
    pooled[pool.places] = indicators
    values, ranks = canonical_columns(pooled)
    scores = normal_scores(ranks, len(ranks))
    return replace(
        pool, values=values, scores=scores, levels=pool.levels[:, :0], warnings=(), encoder=None
    )


def _free_columns(dataset: Dataset, distinct: np.ndarray) -> list[Column]:
    """The columns that make a tie unlikely. If the given ones determine the rest, only they do."""
    given = dataset.select(dataset.given).columns if dataset.given else []
    if given:
        codes = np.column_stack([np.unique(c.values, return_inverse=True)[1] for c in given])
        if distinct_rows(codes).max() == distinct.max():
            return given
    return dataset.columns


def _source_rows(places: np.ndarray) -> np.ndarray:
    source = np.empty(places.max() + 1, int)
    source[places] = np.arange(len(places))
    return source


def _relative_weights(dataset: Dataset) -> np.ndarray:
    """At most 1 in each sample. Rounding to float32 erases the noise of a change of scale."""
    if dataset.weights is None:
        return np.ones(len(dataset.labels))
    samples = np.split(dataset.weights, [len(dataset.rows[0])])
    relative = np.concatenate([weights / weights.max() for weights in samples])
    return np.maximum(relative, LEAST_WEIGHT).astype(np.float32).astype(float)


def _group_effects(
    scores: np.ndarray, weights: np.ndarray, groups: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    effects = []
    for label in (0, 1):
        rows = np.flatnonzero(labels == label)
        if groups[rows].min() == groups[rows].max():
            raise ValueError(
                f"All rows of the {('first', 'second')[label]} sample are in one group, so a "
                "difference between the samples cannot be told from one between groups. Bring "
                "more groups, or compare without groups to ask about these ones alone."
            )
        effects.append(design_effect(scores[rows], weights[rows], groups[rows]))
    # Rounded, so that the order in which the rows were summed leaves no trace.
    return np.array(effects, np.float32).astype(float)


def _merge_copies(
    cells: np.ndarray, weights: np.ndarray, draws: np.ndarray, is_atom: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's place in the pool, and its unit. A cell is a distinct row in one sample.

    An atom is listed once for each time that it was drawn, any other row once for each sample.
    """
    listings = np.where(is_atom, draws, draws > 0).T.ravel()
    counts = np.bincount(cells, minlength=len(listings))
    within = np.argsort(np.lexsort((weights, cells))) - (counts.cumsum() - counts)[cells]
    places = (listings.cumsum() - listings)[cells] + within * listings[cells] // counts[cells]
    row = np.repeat(np.arange(len(listings)), listings) // 2
    starts_unit = is_atom[row] | (np.diff(row, prepend=-1) > 0)
    return places, (starts_unit.cumsum() - 1)[places]
