"""The fitted ratio as it is kept for new rows: a schema and models, which hold no row.

- A column's values become a grid of a few hundred knots: means of five values or more, and common
  values. A column of up to twelve values that recur keeps them all.
- The rows of the votes, and the kernels' landmarks, become means of five nearby rows or more.
- A mixture's component of under five rows is dropped. So is a level of under five rows, in a
  category of more than twelve.

So a kept ratio blurs a pattern as fine as the gaps between rows, and knows nothing of a rare level.
It works in single precision, so a ratio may change in its seventh digit with the rows beside it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import expit

from knndiv._data.dataset import Column
from knndiv._data.encoder import RowEncoder
from knndiv._data.level_table import may_be_stored
from knndiv._data.schema.categories import CategoryReader
from knndiv._data.schema.model import Schema
from knndiv._data.schema.numbers import NumberReader
from knndiv._data.schema.recording import without_values
from knndiv._fit.ratio import FittedRatio
from knndiv._fitting import Fit
from knndiv._storing import FEWEST_ROWS, from_plain, storable, to_plain

STAND_INS = 20  # fitted levels, over which a new one is averaged


@dataclass(frozen=True)
class KeptRatio:
    """Its fields are what a pickle of format 2 stores."""

    schema: Schema
    models: dict[str, Any]  # `_Models`, in plain values and arrays
    prior: float  # the log-odds of the second sample

    @classmethod
    def of(cls, fit: Fit, prior: float) -> Self:
        fields, categories = [], {}
        schema, columns = fit.dataset.schema, fit.dataset.columns
        for position, (field, column) in enumerate(zip(schema.fields, columns, strict=True)):
            reader = field.reader
            if isinstance(reader, NumberReader):
                reader = replace(reader, steps=without_values(reader.steps))
            if column.kind == "category":
                categories[position] = category = _Category.of(column)
                if isinstance(reader, CategoryReader):
                    reader = reader.knowing_only(category.codes)
                else:
                    categories[position] = replace(category, codes=np.arange(len(column.levels)))
            fields.append(replace(field, reader=reader))
        assert fit.pool.encoder is not None
        models = _Models(categories, fit.pool.encoder, fit.stacked.ratio, _ranges(columns))
        return cls(replace(schema, fields=tuple(fields)), to_plain(models), prior)

    def log_ratio(self, columns: list[Column]) -> np.ndarray:
        """log f1/f0 at each row of the columns that the schema has read.

        A row with a level that the models do not know is scored with several fitted ones in its
        place, and its posterior η is the mean of those.
        """
        models, columns, unknown = self._models, list(columns), {}
        for j, category in models.categories.items():
            codes, unknown[j] = category.as_fitted(columns[j].values)
            columns[j] = replace(columns[j], values=codes)
        is_new = np.any([np.zeros(len(columns[0].values), bool), *unknown.values()], axis=0)
        ratios = np.empty(len(is_new))
        ratios[~is_new] = models.score([column.take(~is_new) for column in columns])
        if not is_new.any():
            return ratios
        log_odds = []
        for turn in range(STAND_INS):
            filled = [column.take(is_new) for column in columns]
            for j, category in models.categories.items():
                values = np.where(unknown[j][is_new], category.stand_ins[turn], filled[j].values)
                filled[j] = replace(filled[j], values=values)
            log_odds.append(models.score(filled) + self.prior)
        odds = expit(log_odds).mean(axis=0) / expit(np.negative(log_odds)).mean(axis=0)
        ratios[is_new] = np.log(odds) - self.prior
        return ratios

    def out_of_range(self, columns: list[Column]) -> dict[str, float]:
        """By a column's title, the share of its values that lie far from those that were fitted."""
        return {
            columns[j].title(self.schema.is_named): np.mean(
                abs(columns[j].values - (low + high) / 2) > high - low
            )
            for j, (low, high) in self._models.ranges.items()
        }

    @cached_property
    def _models(self) -> "_Models":
        return from_plain(self.models)


def _ranges(columns: list[Column]) -> dict[int, tuple[float, float]]:
    """The means of each column's few least and greatest values, which give away no row."""
    ranges = {}
    for position, column in enumerate(columns):
        values = np.sort(column.values[np.isfinite(column.values)]) / FEWEST_ROWS
        if column.kind != "category" and len(values) >= 2 * FEWEST_ROWS:
            ranges[position] = float(values[:FEWEST_ROWS].sum()), float(values[-FEWEST_ROWS:].sum())
    return ranges


@storable("category")
@dataclass(frozen=True)
class _Category:
    """The levels of one column that the models know."""

    codes: np.ndarray  # for each level of the kept schema, the code that it was fitted under
    knows_gap: bool
    stand_ins: np.ndarray  # even quantiles of the fitted codes, so that common levels recur

    @classmethod
    def of(cls, column: Column) -> Self:
        # A gap is one more level, and is counted first.
        counts = np.bincount(np.nan_to_num(column.values, nan=-1).astype(int) + 1)
        is_known = may_be_stored(counts)
        places = (np.arange(STAND_INS) + 0.5) / STAND_INS * len(column.values)
        stand_ins = np.sort(column.values)[places.astype(int)]
        return cls(np.flatnonzero(is_known[1:]), bool(is_known[0]), stand_ins)

    def as_fitted(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The codes that the models take, and whether each row's level is unknown to them."""
        is_level = values < len(self.codes)
        codes = np.full(len(values), np.nan)
        codes[is_level] = self.codes[values[is_level].astype(int)]
        return codes, ~is_level & ~(np.isnan(values) & self.knows_gap)


@storable("models")
@dataclass(frozen=True)
class _Models:
    categories: dict[int, _Category]  # by column
    encoder: RowEncoder
    ratio: FittedRatio
    ranges: dict[int, tuple[float, float]]  # by column of numbers or dates

    def score(self, columns: list[Column]) -> np.ndarray:
        encoded = self.encoder.transform(columns)
        return self.ratio.log_ratio(encoded.values, encoded.scores, encoded.levels)
