"""`DensityRatio`: the fitted ratio of two densities, for rows that arrive later."""

import hashlib
import pickle
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache
from pathlib import Path
from typing import Any, Self

import numpy as np
import sklearn
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, _safe_indexing, check_array, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from knndiv._classifier.ratio import FittedRatio
from knndiv._data.dataset import Column, Dataset
from knndiv._data.encoder import RowEncoder
from knndiv._data.inputs import read_samples
from knndiv._data.pool import Pool
from knndiv._data.tables.containers import as_table
from knndiv._errors import InputError
from knndiv._fitting import Streams, check_jobs, fit_dataset, make_streams, pool_dataset
from knndiv._messages import Remark, Remarks
from knndiv._text import count
from knndiv._threads import one_thread

__all__ = ["DensityRatio"]

_FORMAT = 1  # of the pickle
_STAND_INS = 20  # fitted levels, over which a new one is averaged
_HEAVY_SHARE = 0.05  # a warning is due if this share of the rows carries half of the weight
# Over rows of f0, the mean of f1/f0 is the share of f1 that lies where f0 has rows.
_LEAST_REACH, _ROWS_TO_JUDGE_REACH = 0.5, 100


class DensityRatio(ClassifierMixin, BaseEstimator):
    """The ratio f1/f0 of two densities, as a scikit-learn classifier.

    It is the fit behind `compare`, and takes the same tables: categories, dates and gaps included.
    f0 is the density of the first class, in sorted order, and f1 that of the second.
    If the samples do not differ by more than chance, the ratio is 1 everywhere.

    A fitted one holds the rows that it learned from, and so does its pickle. Loaded by another
    version of knndiv or scikit-learn, it is fitted again from those rows, with a warning.

    Args:
        categories: Columns whose numbers are codes.
        columns: Use just these, even identifiers, dates or text.
        random_state: A seed or a generator. A seed gives the fit of `compare` with that `rng`.
        n_jobs: The number of threads for fitting. None and -1 use every core.

    Attributes:
        classes_: The two classes in sorted order: that of f0, then that of f1.
        n_features_in_: The number of columns of `X`.
        feature_names_in_: Their names, if all of them are strings.
        columns_left_out_: The reason, by name, for each column that is not used.

    Examples:
        >>> X = {"ward": ["a"] * 150 + ["b"] * 50 + ["a"] * 50 + ["b"] * 150}
        >>> ratio = DensityRatio(random_state=0).fit(X, ["2023"] * 200 + ["2024"] * 200)
        >>> ratio.log_ratio({"ward": ["a", "b"]}).round().tolist()
        [-1.0, 1.0]
    """

    def __init__(
        self,
        categories: Iterable[Hashable] | None = None,
        columns: Iterable[Hashable] | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.categories = categories
        self.columns = columns
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Learn the ratio from the rows of `X` and their classes `y`, of which there are two.

        Raises:
            ValueError: For bad input, with its cause and cure.
        """
        check_jobs(self.n_jobs)
        seed = self.random_state
        if isinstance(seed, np.random.RandomState):
            seed = seed.randint(2**31)
        streams = make_streams(seed, "random_state")
        X = _checked(X)
        classes, labels = _two_classes(y, rows=as_table(X, "X").length)
        samples = {
            f"class {name!r}": _take_rows(X, np.flatnonzero(labels == label))
            for label, name in enumerate(classes.tolist())
        }
        with one_thread():
            dataset = read_samples(samples, categories=self.categories, columns=self.columns)
            fit = fit_dataset(dataset, streams, self.n_jobs or -1)
        _warn(dataset.warnings)
        return self._adopt(dataset, fit.pool, fit.stacked.ratio, streams.entropy, classes)

    def log_ratio(self, rows: Any) -> np.ndarray:
        """Return log f1/f0 at each of `rows`. All are 0 if no difference was found.

        Named columns may come in any order, and beside others. A category's level that was not
        seen in fitting is averaged over those that were. A missing number, in a column that had
        none, is taken for the median.

        The rows that were fitted look more typical of their class than they are. For those,
        `Comparison.log_ratios` has values from fits that did not see them.
        """
        check_is_fitted(self)
        table = as_table(rows, "X")
        is_by_name = table.is_named and self._fit.dataset.schema.is_named
        if not is_by_name and len(table.names) != self.n_features_in_:
            raise InputError(
                f"X has {len(table.names)} features, but DensityRatio is expecting "
                f"{self.n_features_in_} features as input. Pass the columns that were fitted."
            )
        remarks = Remarks()
        with one_thread():
            ratios = self._fit.log_ratio(self._fit.dataset.schema.encode(rows, "X", remarks))
        _warn(remarks.warnings)
        return ratios

    def weights(self, rows: Any) -> np.ndarray:
        """Return weights with mean 1 that make `rows`, drawn from f0, stand for f1.

        Warns:
            UserWarning: If a few rows carry most of the weight, or if much of f1 lies where these
                rows are not.
        """
        ratios = np.exp(self.log_ratio(rows))
        if not len(ratios):
            return ratios
        weights = ratios / ratios.mean()
        _warn(_doubt_weights(weights, reach=ratios.mean()))
        return weights

    def decision_function(self, X: Any) -> np.ndarray:
        """Return the log-odds of the second class at each row of `X`.

        The classes are taken to be as common as they were in fitting.
        """
        return self.log_ratio(_checked(X)) + self._fit.prior

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return the probability of each class at each row of `X`, with shape (rows, 2)."""
        log_odds = self.decision_function(X)
        return expit(np.column_stack([-log_odds, log_odds]))

    def predict(self, X: Any) -> np.ndarray:
        """Return the more likely class of each row of `X`."""
        is_second = self.decision_function(X) > 0
        return self.classes_[is_second.astype(int)]

    def _adopt(
        self, dataset: Dataset, pool: Pool, ratio: FittedRatio, entropy: int, classes: np.ndarray
    ) -> Self:
        """Become the estimator with this fit."""
        assert pool.encoder is not None
        self._fit = _Fit(dataset, pool.encoder, ratio, entropy)
        self.classes_ = classes
        self.columns_left_out_ = dataset.columns_left_out
        names = dataset.schema.labels
        self.n_features_in_ = len(names)
        self.__dict__.pop("feature_names_in_", None)
        if all(isinstance(name, str) for name in names):
            self.feature_names_in_ = np.array(names, object)
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.input_tags.allow_nan = tags.input_tags.sparse = tags.input_tags.string = True
        return tags

    def __getstate__(self) -> dict[str, Any]:
        state = {name: value for name, value in vars(self).items() if name != "_fit"}
        stored = self._fit.stored() if "_fit" in vars(self) else None
        return {"format": _FORMAT, "attributes": state, "fit": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise InputError(
                f"This DensityRatio was stored in format {state['format']}, and this version of "
                f"knndiv reads up to {_FORMAT}. Upgrade knndiv."
            )
        self.__dict__.update(state["attributes"])
        if state["fit"] is not None:
            self._fit = _Fit.restored(state["fit"], self.n_jobs or -1)


@dataclass(frozen=True)
class _Fit:
    dataset: Dataset
    encoder: RowEncoder
    ratio: FittedRatio
    entropy: int

    def log_ratio(self, columns: list[Column]) -> np.ndarray:
        """log f1/f0 at each row of these columns.

        The models know only the levels that were fitted. A row with another level is scored with
        several fitted ones in its place, and its posterior η is the mean of those.
        """
        ratios = self._score(columns)
        unseen = {
            j: ~np.isin(_codes(columns[j]), _codes(fitted))
            for j, fitted in enumerate(self.dataset.columns)
            if fitted.kind == "category"
        }
        rows = np.flatnonzero(np.any([*unseen.values()], axis=0))
        if not len(rows):
            return ratios
        # Even quantiles of the fitted codes, so that a common level stands in more often.
        shares = (np.arange(_STAND_INS) + 0.5) / _STAND_INS
        stand_ins = {}
        for j in unseen:
            in_order = np.sort(self.dataset.columns[j].values)
            stand_ins[j] = in_order[(shares * len(in_order)).astype(int)]
        log_odds = []
        for turn in range(_STAND_INS):
            filled = [column.take(rows) for column in columns]
            for j, is_unseen in unseen.items():
                values = np.where(is_unseen[rows], stand_ins[j][turn], filled[j].values)
                filled[j] = replace(filled[j], values=values)
            log_odds.append(self._score(filled) + self.prior)
        odds = expit(log_odds).mean(axis=0) / expit(np.negative(log_odds)).mean(axis=0)
        ratios[rows] = np.log(odds) - self.prior
        return ratios

    @property
    def prior(self) -> float:
        """The log-odds of the second sample among the fitted rows."""
        first, second = self.dataset.rows
        return float(np.log(len(second) / len(first)))

    def _score(self, columns: list[Column]) -> np.ndarray:
        encoded = self.encoder.transform(columns)
        return self.ratio.log_ratio(encoded.values, encoded.scores, encoded.levels)

    def stored(self) -> dict[str, Any]:
        """The rows as plain values and arrays, and the models as bytes that need not be opened."""
        dataset = self.dataset
        columns = [
            {field.name: getattr(column, field.name) for field in fields(column)}
            for column in dataset.columns
        ]
        design = ("rows", "input_sizes", "weights", "groups", "ordered", "given")
        return {
            "columns": columns,
            "design": {name: getattr(dataset, name) for name in design},
            "schema": dataset.schema,
            "entropy": self.entropy,
            "models": pickle.dumps(self.ratio),
            "made_by": _code_digest(),
        }

    @classmethod
    def restored(cls, stored: dict[str, Any], n_jobs: int) -> "_Fit":
        columns = [Column(**each) for each in stored["columns"]]
        dataset = Dataset(columns, schema=stored["schema"], **stored["design"])
        is_current = stored["made_by"] == _code_digest()
        if not is_current:
            _warn([Remark("fitted_again")])
        with one_thread():
            if is_current:
                pool, ratio = pool_dataset(dataset), pickle.loads(stored["models"])
            else:
                fit = fit_dataset(dataset, Streams.of(stored["entropy"]), n_jobs)
                pool, ratio = fit.pool, fit.stacked.ratio
        assert pool.encoder is not None
        return cls(dataset, pool.encoder, ratio, stored["entropy"])


def _codes(category: Column) -> np.ndarray:
    """A gap is one more level."""
    return np.nan_to_num(category.values, nan=-1)


@cache
def _code_digest() -> str:
    """Changes whenever stored models might no longer load, or might be given other inputs."""
    digest = hashlib.sha256(f"{sklearn.__version__} {np.__version__}".encode())
    for package in ("_classifier", "_data", "_given"):
        for path in sorted((Path(__file__).parent / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _checked(X: Any) -> Any:
    """Hold input without column names to scikit-learn's rules for its shape."""
    if isinstance(X, Mapping) or hasattr(X, "columns"):
        return X
    if isinstance(X, list | tuple) and X and isinstance(X[0], Mapping):
        return X
    if getattr(getattr(X, "dtype", None), "names", None):
        return X
    array = check_array(X, accept_sparse="csr", dtype=None, ensure_all_finite=False)
    # NumPy would turn a list of numbers and words into words, and would drop a mask.
    return X if isinstance(X, list | tuple | np.ndarray) else array


def _two_classes(y: ArrayLike | None, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """The sorted classes, and the index among them of each row's."""
    if y is None:
        raise InputError("DensityRatio requires y to be passed, but the target y is None.")
    given = column_or_1d(y, warn=True)
    if len(given) != rows:
        raise InputError(f"X has {count(rows, 'row')} and y has {len(given)}. Give each a class.")
    try:
        check_classification_targets(check_array(given, ensure_2d=False, dtype=None))
        classes, labels = np.unique(given, return_inverse=True)
    except TypeError as error:
        raise InputError(
            "y has gaps, or labels of several types. Give each row a class."
        ) from error
    if len(classes) != 2:
        found = "1 class" if len(classes) == 1 else f"{len(classes)} classes"
        raise InputError(f"Only binary classification is supported, and y has {found}. Give two.")
    return classes, labels


def _take_rows(X: Any, rows: np.ndarray) -> Any:
    if isinstance(X, Mapping):
        table = as_table(X, "X")
        return {name: table.column(j)[rows] for j, name in enumerate(table.names)}
    return _safe_indexing(X, rows)


def _doubt_weights(weights: np.ndarray, reach: float) -> list[Remark]:
    """The warnings for weights with mean 1, whose mean was `reach` before they were scaled."""
    n, doubts = len(weights), []
    heaviest_first = np.sort(weights)[::-1]
    # The fewest rows that carry half of the weight.
    heavy = int(np.searchsorted(np.cumsum(heaviest_first), n / 2)) + 1
    if n >= 5 and heavy <= max(_HEAVY_SHARE * n, 1):
        worth = round(n / np.mean(weights**2))
        doubts.append(Remark("heavy_weights", heavy=heavy, rows=n, worth=worth))
    if n >= _ROWS_TO_JUDGE_REACH and reach < _LEAST_REACH:
        doubts.append(Remark("out_of_reach", reach=reach))
    return doubts


def _warn(remarks: Iterable[Remark]) -> None:
    for remark in remarks:
        warnings.warn(str(remark), UserWarning, stacklevel=3)
