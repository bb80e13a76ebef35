"""Smooth regression of some columns on a side, by the regressor that `compare` uses for `given`."""

import numpy as np

from knndiv._data.encoder import EncodedRows
from knndiv._given.regression import Regressor
from knndiv._information.fold import Fold, broad


class Smoother:
    """Regresses the y of a fold, or columns like it, on its x, from its training rows."""

    def __init__(self, fold: Fold) -> None:
        train = self._train = fold.train
        self._rows = EncodedRows(broad(fold, "values"), broad(fold, "scores"), fold.x.levels)
        self._regressor = Regressor(
            self._rows.take(train), weights=np.ones(len(train)), guides=fold.y.scores[train]
        )

    def predict(self, targets: np.ndarray) -> np.ndarray:
        """The fitted values of every row, from the `targets` of the training rows alone."""
        return self._regressor.fit(targets[self._train])(self._rows)
