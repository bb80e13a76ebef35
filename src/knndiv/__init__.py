"""How different are two samples? Divergences with standard errors, intervals and a p-value."""

# joblib and SciPy need these two, which refuse to load once the main thread has ended. The rest
# of the library is loaded on first use, and that may be in a thread that outlives the main one.
import concurrent.futures.process
import concurrent.futures.thread  # noqa: F401
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from knndiv._many.api import compare_many
    from knndiv._many.result import Comparisons
    from knndiv.api import compare, estimate
    from knndiv.density_ratio import DensityRatio
    from knndiv.information import bayes_error, mutual_information
    from knndiv.results import Comparison, Estimate, Explanation

    __version__: str

__all__ = [
    "Comparison",
    "Comparisons",
    "DensityRatio",
    "Estimate",
    "Explanation",
    "__version__",
    "bayes_error",
    "compare",
    "compare_many",
    "estimate",
    "mutual_information",
]

_MODULE_OF = {
    "compare": "api",
    "estimate": "api",
    "compare_many": "_many.api",
    "Comparisons": "_many.result",
    "bayes_error": "information",
    "mutual_information": "information",
    "DensityRatio": "density_ratio",
    "Comparison": "results",
    "Estimate": "results",
    "Explanation": "results",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `knndiv --help` and pipeline jobs do not wait for scikit-learn.
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name == "paper":
        return import_module(f"{__name__}.paper")
    if name in _MODULE_OF:
        return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
