"""The pool that the learners see: the residuals, the compared columns, and the given ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._data.encoder import EncodedRows, RowEncoder, learn_encoder
from knndiv._data.pool import Pool, number_columns, pool_columns, pool_rows
from knndiv._data.scaling import normal_scores
from knndiv._given.regression import Regressor
from knndiv._given.residuals import Residuals, fit_residuals
from knndiv._storing import storable

LEAST_EXPLAINED = 0.05  # with less, a residual is little but a copy of its column
MOST_RESIDUALS = 16  # bounds the cost of the learners


@dataclass(frozen=True)
class GivenPool:
    pool: Pool  # the given columns come last, in its values, scores and levels
    given: EncodedRows
    regressor: Regressor  # on `given`, with the pool's weights

    @property
    def for_learners(self) -> Pool:
        """Without the levels of given categories, whose effects are no part of the answer."""
        compared = self.pool.levels.shape[1] - self.given.levels.shape[1]
        return replace(self.pool, levels=self.pool.levels[:, :compared])


def split_pool(dataset: Dataset, pool: Pool) -> tuple[Pool, Pool]:
    """The pool of the compared columns, and that of the given ones."""
    compared, given = dataset.without(dataset.given), dataset.select(dataset.given)
    return pool_columns(compared, pool), pool_columns(given, pool)


def pool_with_residuals(dataset: Dataset) -> GivenPool:
    """Pool a dataset that is weighted to the overlap of its given columns.

    The columns stay beside their residuals, which may hide a formula among them or a point mass.
    """
    pool = pool_rows(dataset)
    compared, given = split_pool(dataset, pool)
    x, z = compared.encoded, given.encoded
    residuals, regressor = fit_residuals(x, z, pool.weights)
    explained = residuals.explained * ~residuals.is_determined
    kept = np.argsort(-explained, kind="stable")[:MOST_RESIDUALS]
    kept = kept[explained[kept] > LEAST_EXPLAINED]

    parts, of_residuals = [x, z], None
    if len(kept):
        columns = _as_columns(residuals(x, z)[:, kept])
        rows = np.arange(len(pool.labels))
        of_residuals, values, ranks, levels = learn_encoder(Dataset(columns, (rows,), (len(rows),)))
        parts.insert(0, EncodedRows(values, normal_scores(ranks, len(rows)), levels))
    assert compared.encoder is not None
    assert given.encoder is not None
    encoder = _Encoder(
        np.array([column.input_name in dataset.given for column in dataset.columns]),
        compared.encoder,
        given.encoder,
        residuals,
        kept,
        of_residuals,
    )
    return GivenPool(replace(pool, **vars(_joined(parts)), encoder=encoder), z, regressor)


@storable("encoder_with_residuals")
@dataclass(frozen=True)
class _Encoder:
    """Lays out any rows as `pool_with_residuals` does."""

    is_given: np.ndarray  # by column
    compared: RowEncoder
    given: RowEncoder
    residuals: Residuals
    kept: np.ndarray  # of the residuals
    of_residuals: RowEncoder | None

    def transform(self, columns: Sequence[Column]) -> EncodedRows:
        x = self.compared.transform(list(compress(columns, ~self.is_given)))
        z = self.given.transform(list(compress(columns, self.is_given)))
        if self.of_residuals is None:
            return _joined([x, z])
        residuals = _as_columns(self.residuals(x, z)[:, self.kept])
        return _joined([self.of_residuals.transform(residuals), x, z])


def _as_columns(residuals: np.ndarray) -> list[Column]:
    # Rounded, so that equal rows get equal residuals wherever they stand in a product of matrices.
    return number_columns(residuals.astype(float).round(3))


def _joined(parts: list[EncodedRows]) -> EncodedRows:
    return EncodedRows(
        np.hstack([part.values for part in parts]),
        np.hstack([part.scores for part in parts]),
        np.hstack([part.levels for part in parts]),
    )
