"""What each method refuses, with the cause and the cure."""

import numpy as np

from knndiv._data.pool import pool_samples
from knndiv._errors import OptionError
from knndiv.functionals import NAMED, Functional
from knndiv.paper._methods.resampling import PARTS
from knndiv.paper._methods.samples import distinct_share

PAPER_MIN_ROWS = 20
# Each half must still hold more than a neighbourhood, for the standard error.
GRAPH_MIN_ROWS = 40
# A few repeated rows, as rounding makes, do a k-NN density no harm.
PLUGIN_TIED_SHARE = 0.01
# The search costs about rows² × columns; this much takes a few minutes on one core.
MOST_SEARCH_WORK = 4e12
# Below this many columns, the rest of the work costs more than the distances.
CHEAP_COLUMNS = 16
# Rows × columns² for the Gaussian fit and its jackknife: a minute or two on one core.
MOST_GAUSSIAN_WORK = 1e10
# The kernel densities cost about rows² × columns; this much takes minutes on one core.
MOST_KDE_WORK = 1e12
# Below this many columns, a kernel's exponential costs more than its distance.
KDE_CHEAP_COLUMNS = 25


def check_paper(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """For the paper's ensemble."""
    _require_rows(method, x0, x1, PAPER_MIN_ROWS)
    _refuse_copies(method, x0, x1)


def check_density(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """For a k-NN density, which is infinite at a repeated row."""
    require_density(method, distinct_share(x0, x1) >= 1 - PLUGIN_TIED_SHARE)


def check_graph(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """For a method that searches the neighbours of every row of the thinned samples."""
    rows, columns = 2 * min(len(x0), len(x1)), x0.shape[1]
    most = (MOST_SEARCH_WORK / max(columns, CHEAP_COLUMNS)) ** 0.5
    _refuse_too_many(method, rows, most, columns)
    _require_rows(method, x0, x1, GRAPH_MIN_ROWS)
    _refuse_copies(method, x0, x1)


def check_graph_and_density(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """For the ensemble of k-NN density plug-ins."""
    check_graph(method, x0, x1)
    check_density(method, x0, x1)


def check_gaussian(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """For the fitted Gaussians, whose jackknife needs a row in each part."""
    columns = x0.shape[1]
    _refuse_too_many(method, len(x0) + len(x1), MOST_GAUSSIAN_WORK / columns**2, columns)
    _require_rows(method, x0, x1, PARTS)
    _refuse_copies(method, x0, x1)


def check_kde(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """For the kernel density plug-in."""
    columns = x0.shape[1]
    most = (MOST_KDE_WORK / max(columns, KDE_CHEAP_COLUMNS)) ** 0.5
    _refuse_too_many(method, len(x0) + len(x1), most, columns)
    # The standard error fits a covariance to a quarter of a sample, which must exceed the columns.
    _require_rows(method, x0, x1, max(GRAPH_MIN_ROWS, 4 * (columns + 2)))
    _refuse_copies(method, x0, x1)


def check_functionals(method: str, wanted: list[Functional], offered: tuple[str, ...]) -> None:
    """Refuse a functional whose g is not that of one of the names `offered`."""
    *first, last = offered
    for functional in wanted:
        if functional.g not in [NAMED[name].g for name in offered]:
            raise OptionError(
                f"`method={method}` gives only {', '.join(first)} and {last}, not "
                "{name}. Use `method=auto`.",
                name=functional.name,
            )


def require_density(method: str, found: bool | np.bool_) -> None:
    """Refuse the samples unless their density was `found`."""
    if not found:
        raise OptionError(
            f"`method={method}` needs a density, but rows are repeated, occur in both samples, or "
            "give ratios that overflow. Use `method=auto`."
        )


def _require_rows(method: str, x0: np.ndarray, x1: np.ndarray, least: int) -> None:
    if min(len(x0), len(x1)) < least:
        raise OptionError(
            f"`method={method}` needs {least} rows in each sample. Use `method=auto`."
        )


def _refuse_too_many(method: str, rows: int, most: float, columns: int) -> None:
    if rows > most:
        raise OptionError(
            f"`method={method}` takes at most {int(most):,} rows in all with {columns} columns, "
            f"not {rows:,}. Give it a random subset, or use `method=auto`."
        )


def _refuse_copies(method: str, x0: np.ndarray, x1: np.ndarray) -> None:
    """Ties by chance do no harm, but a copy of a test row among the training rows does."""
    if pool_samples(x0, x1).warnings:
        raise OptionError(
            f"`method={method}` needs independent rows, but many are copies or occur in both "
            "samples. Remove them, or use `method=auto`."
        )
