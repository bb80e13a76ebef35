"""`DensityRatio`: the fitted ratio of two densities, for rows that arrive later."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import Tags, check_array, column_or_1d
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted

from knndiv._data.dataset import Column, Dataset
from knndiv._data.diagnostics import diagnose
from knndiv._data.inputs import read_samples
from knndiv._data.pool import pool_rows
from knndiv._data.tables.alignment import match_rows
from knndiv._data.tables.containers import Table, as_table
from knndiv._data.tables.rows import one_column
from knndiv._data.tables.vectors import is_instance
from knndiv._errors import InputError
from knndiv._fitting import Fit, Streams, check_jobs, fit_dataset, make_streams
from knndiv._kept_ratio import KeptRatio
from knndiv._messages import Remark, Remarks
from knndiv._text import count
from knndiv._threads import one_thread

__all__ = ["DensityRatio"]

_FORMAT = 2  # of the pickle
_HEAVY_SHARE = 0.05  # a warning is due if this share of the rows carries half of the weight
# Over rows of f0, the mean of f1/f0 is the share of f1 that lies where f0 has rows.
_LEAST_REACH, _ROWS_TO_JUDGE_REACH = 0.8, 100
_MOST_OUT_OF_RANGE = 0.1  # of the rows


class DensityRatio(ClassifierMixin, BaseEstimator):
    """The ratio f1/f0 of two densities, as a scikit-learn classifier.

    It is the fit behind `compare`, and takes the same tables: categories, dates and gaps included.
    f0 is the density of the first class, in sorted order, and f1 that of the second.
    If the samples do not differ by more than chance, the ratio is 1 everywhere.

    A fitted one holds no row, and nor does its pickle.

    Args:
        categories: Columns whose numbers are codes.
        columns: Use just these, even identifiers or date stamps.
        random_state: A seed or a generator. A seed gives the fit of `compare` with that `rng`.
        n_jobs: The number of threads for fitting. None and -1 use every core.
        independent: Whether the rows are known to be independent. Without this or `groups`, rows
            that seem to belong together are held out together.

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

    independent = False  # for one that was stored before it had this parameter

    def __init__(
        self,
        categories: Iterable[Hashable] | None = None,
        columns: Iterable[Hashable] | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
        n_jobs: int | None = None,
        independent: bool = False,
    ) -> None:
        self.categories = categories
        self.columns = columns
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.independent = independent

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: str | ArrayLike | None = None,
        groups: str | ArrayLike | None = None,
    ) -> Self:
        """Learn the ratio from the rows of `X` and their classes `y`, of which there are two.

        Pandas objects are paired by their index, and all others by position.

        Args:
            X: An array or table with a row for each observation.
            y: The class of each row.
            sample_weight: Sampling or importance weights, on any scale, or the name of their
                column. A weight of 2 does not count as two independent rows.
            groups: The subject, site or batch of each row, or the name of that column.

        Raises:
            ValueError: For bad input, with its cause and cure.
        """
        check_jobs(self.n_jobs)
        seed = self.random_state
        if isinstance(seed, np.random.RandomState):
            seed = seed.randint(2**31)
        streams = make_streams(seed, "random_state")
        table, remarks = as_table(_checked(X), "X"), Remarks()
        classes, labels = _two_classes(y, table, remarks)
        parts = [np.flatnonzero(labels == label) for label in (0, 1)]
        titles = [f"class {name!r}" for name in classes.tolist()]

        def by_class(values: Any, name: str) -> Any:
            if values is None or isinstance(values, str):
                return values
            vector = one_column(values, table, name, remarks).column(0)
            return [vector[rows] for rows in parts]

        with one_thread():
            dataset = read_samples(
                {title: table.take(rows, title) for title, rows in zip(titles, parts, strict=True)},
                weights=by_class(sample_weight, "sample_weight"),
                groups=by_class(groups, "groups"),
                independent=self.independent,
                categories=self.categories,
                columns=self.columns,
            )
            diagnosis = diagnose(dataset, pool_rows(dataset))
            readings = [each.dataset for each in diagnosis.readings] or [dataset]
            fits = [
                fit_dataset(each, Streams.of(streams.entropy), self.n_jobs or -1)
                for each in readings
            ]
        # As in `compare`, the reading that finds least leads.
        fit = max(fits, key=lambda each: each.p_value)
        signs = [Remark("held_out_together", sign=each.sign) for each in diagnosis.readings]
        _warn([*remarks.warnings, *dataset.warnings, *signs])
        return self._keep(fit, classes, prior=_log_odds(dataset.labels, dataset.weights))

    def log_ratio(self, rows: Any) -> np.ndarray:
        """Return log f1/f0 at each of `rows`. All are 0 if no difference was found.

        Named columns may come in any order, and beside others. A category's level that was not
        kept from fitting is averaged over the fitted ones. A missing number, in a column that had
        none, is taken for the median.

        The rows that were fitted look more typical of their class than they are. For those,
        `Comparison.log_ratios` has values from fits that did not see them.
        """
        check_is_fitted(self)
        table = as_table(rows, "X")
        is_by_name = table.is_named and self._fit.schema.is_named
        if not is_by_name and len(table.names) != self.n_features_in_:
            raise InputError(
                f"X has {len(table.names)} features, but DensityRatio is expecting "
                f"{self.n_features_in_} features as input. Pass the columns that were fitted."
            )
        if table.is_named != self._fit.schema.is_named:
            # These are the words of scikit-learn, for which users have filters.
            has, was = ("has", "without") if table.is_named else ("does not have valid", "with")
            message = f"X {has} feature names, but DensityRatio was fitted {was} feature names"
            warnings.warn(message, UserWarning, stacklevel=2)
        remarks = Remarks()
        with one_thread():
            ratios = self._fit.log_ratio(self._fit.schema.encode(rows, "X", remarks))
        _warn(remarks.warnings)
        return ratios

    def weights(self, rows: Any) -> np.ndarray:
        """Return weights with mean 1 that make `rows`, drawn from f0, stand for f1.

        Warns:
            UserWarning: If a few rows carry most of the weight, if much of f1 lies where these
                rows are not, or if they lie far outside the range that was fitted.
        """
        ratios = np.exp(self.log_ratio(rows))
        if not len(ratios):
            return ratios
        weights = ratios / ratios.mean()
        beyond = self._fit.out_of_range(self._fit.schema.encode(rows))
        _warn(_doubt_weights(weights, reach=ratios.mean()))
        _warn(
            Remark("out_of_range", column=column, share=share)
            for column, share in beyond.items()
            if share > _MOST_OUT_OF_RANGE
        )
        return weights

    def decision_function(self, X: Any) -> np.ndarray:
        """Return the log-odds of the second class at each row of `X`.

        The classes are taken to be as common as they were in fitting, by any `sample_weight`.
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

    def _keep(self, fit: Fit, classes: np.ndarray, prior: float) -> Self:
        """Become the estimator with this fit."""
        with one_thread():
            self._fit = KeptRatio.of(fit, prior)
        self.classes_ = classes
        self.columns_left_out_ = fit.dataset.columns_left_out
        names = fit.dataset.schema.labels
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
        stored = None
        if fit := vars(self).get("_fit"):
            stored = {"schema": fit.schema, "models": fit.models, "prior": fit.prior}
        return {"format": _FORMAT, "attributes": state, "fit": stored}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _FORMAT:
            raise InputError(
                f"This DensityRatio was stored in format {state['format']}, and this version of "
                f"knndiv reads up to {_FORMAT}. Upgrade knndiv."
            )
        self.__dict__.update(state["attributes"])
        if state["fit"] is None:
            return
        if state["format"] == 1:
            self._fit = _fit_again(state["fit"], self.n_jobs or -1)
        else:
            self._fit = KeptRatio(**state["fit"])


def ratio_of(fit: Fit) -> DensityRatio:
    """The estimator behind a comparison. Its weights share no scale, so rows set the prior."""
    return DensityRatio()._keep(fit, np.arange(2), prior=_log_odds(fit.dataset.labels))


def _fit_again(stored: dict[str, Any], n_jobs: int) -> KeptRatio:
    """From format 1, which has the rows and the seed. Its models are not opened."""
    _warn([Remark("fitted_again")])
    columns = [Column(**each) for each in stored["columns"]]
    dataset = Dataset(columns, schema=stored["schema"], **stored["design"])
    with one_thread():
        fit = fit_dataset(dataset, Streams.of(stored["entropy"]), n_jobs)
        return KeptRatio.of(fit, prior=_log_odds(dataset.labels))


def _log_odds(labels: np.ndarray, weights: np.ndarray | None = None) -> float:
    first, second = np.bincount(labels, None if weights is None else weights / weights.max())
    return float(np.log(second / first))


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


def _two_classes(y: Any, table: Table, remarks: Remarks) -> tuple[np.ndarray, np.ndarray]:
    """The sorted classes, and the index among them of each row's."""
    if y is None:
        raise InputError("DensityRatio requires y to be passed, but the target y is None.")
    given = column_or_1d(y, warn=True)
    if len(given) != table.length:
        rows = count(table.length, "row")
        raise InputError(f"X has {rows} and y has {len(given)}. Give each a class.")
    index = y.index if is_instance(y, "pandas", "Series", "DataFrame") else None
    order = match_rows(index, table.row_labels, name="y", other="X", remarks=remarks)
    if order is not None:
        given = given[order]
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


def _doubt_weights(weights: np.ndarray, reach: float) -> list[Remark]:
    """The warnings for weights with mean 1, whose mean was `reach` before they were scaled."""
    n, doubts = len(weights), []
    heaviest_first = np.sort(weights)[::-1]
    # The fewest rows that carry half of the weight.
    heavy = int(np.searchsorted(np.cumsum(heaviest_first), n / 2)) + 1
    if n >= 5 and heavy <= max(_HEAVY_SHARE * n, 1):
        worth = round(n / np.mean(weights**2))
        doubts.append(Remark("heavy_weights", heavy=heavy, rows=n, worth=worth))
    # A mean of skewed ratios is noisy, so it must fall short by two standard errors.
    most_reach = reach * (1 + 2 * weights.std() / np.sqrt(n))
    if n >= _ROWS_TO_JUDGE_REACH and (most_reach < _LEAST_REACH or reach < 0.5):
        doubts.append(Remark("out_of_reach", reach=reach))
    return doubts


def _warn(remarks: Iterable[Remark]) -> None:
    for remark in remarks:
        warnings.warn(str(remark), UserWarning, stacklevel=3)
