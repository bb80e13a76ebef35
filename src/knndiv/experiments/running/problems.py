"""Build what the config describes: a scenario, with its two distributions, or another problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from knndiv.experiments.loading import load
from knndiv.experiments.protocols import Distribution, Problem, Truth
from knndiv.paper import experiment, scenarios
from knndiv.paper.scenarios import Beta, Bounded, Gaussian, Scenario


def build_problem(definition: Mapping[str, Any], protocol: str | None) -> Problem:
    """The problem that a function named by `python` returns, or else that of a scenario."""
    if "python" in definition:
        return load(definition["python"])(**definition.get("options", {}))
    return ScenarioProblem(build_scenario(definition), protocol or "held_out")


def build_scenario(definition: Mapping[str, Any]) -> Scenario:
    """From an entry of the config's `scenarios`."""
    f0, f1 = (build_side(definition, definition[side]) for side in ("f0", "f1"))
    return Scenario(f0, f1, definition.get("prior", 0.5), definition.get("columns"))


def build_side(definition: Mapping[str, Any], side: Mapping[str, Any]) -> scenarios.Distribution:
    if "scipy" in side:
        return from_scipy(definition["d"], **side)
    if "python" in side:
        return from_file(definition["d"], **side)
    if definition["family"] == "beta":
        return Beta(definition["d"], **side)
    if definition["family"] == "bounded":
        return Bounded(definition["d"], **side)
    return Gaussian(definition["d"], **side)


@dataclass(frozen=True)
class ScenarioProblem:
    """The paper's experiment as any other estimator sees it, on the very same draws."""

    scenario: Scenario
    protocol: str

    def draw(self, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The training and the held-out points together, parted by their label."""
        points, labels = experiment.draw(self.scenario, n, self.protocol, rng).pooled()
        return points[~labels], points[labels]

    def truths(self, functionals: Sequence[str]) -> dict[str, Truth]:
        # SciPy takes longer to import than many a job takes to run.
        from knndiv.experiments.truths import scenario_truths

        return scenario_truths(self.scenario, functionals)


def from_scipy(d: int, /, scipy: str, **parameters: Any) -> "Checked":
    """d independent coordinates, where a parameter may list a value for each; or a joint law."""
    from scipy import stats

    family = getattr(stats, scipy, None)
    if isinstance(family, stats.rv_continuous | stats.rv_discrete):
        for name, value in parameters.items():
            if np.shape(value) not in ((), (d,)):
                raise ValueError(f"{name} of {scipy} must be one number, or a list of d = {d}.")
        return Checked(_Coordinates(family(**parameters), d), d, scipy)
    if hasattr(family, "logpdf") and hasattr(family, "rvs") and not isinstance(family, type):
        return Checked(family(**parameters), d, scipy)  # type: ignore[misc]
    raise ValueError(f"scipy.stats has no distribution {scipy!r}. Try norm, t, gamma or laplace.")


def from_file(d: int, /, python: str, files: Any = (), **options: Any) -> "Checked":
    """What the user's function returns for d. Its `files` matter only to what is rerun."""
    return Checked(load(python)(d, **options.pop("options", {}), **options), d, python)


@dataclass(frozen=True)
class _Coordinates:
    law: Any
    d: int

    def rvs(self, size: int, random_state: np.random.Generator) -> np.ndarray:
        return self.law.rvs(size=(size, self.d), random_state=random_state)

    def logpdf(self, x: np.ndarray) -> np.ndarray:
        log_density = self.law.logpmf if hasattr(self.law, "logpmf") else self.law.logpdf
        return log_density(x).sum(axis=1)


@dataclass(frozen=True)
class Checked:
    """A distribution whose every output is checked, since a wrong shape could broadcast."""

    law: Distribution
    d: int
    name: str

    def sample(self, n: int, rng: np.random.Generator) -> np.ndarray:
        if n == 0:
            return np.empty((0, self.d))
        points = np.asarray(self.law.rvs(size=n, random_state=rng), float)
        # SciPy drops an axis of length 1.
        if points.ndim < 2 and points.size == n * self.d and 1 in (n, self.d):
            points = points.reshape(n, self.d)
        if points.shape != (n, self.d):
            raise ValueError(
                f"rvs of {self.name} gave the shape {points.shape} for {n} points in d = {self.d}."
                " It must give a row of d numbers for each."
            )
        if not np.isfinite(points).all():
            raise ValueError(f"rvs of {self.name} gave NaN or infinity. Check its parameters.")
        return points

    def log_density(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            values = np.asarray(self.law.logpdf(x.copy()), float)
        if values.shape not in ((len(x),), (len(x), 1)):
            raise ValueError(
                f"logpdf of {self.name} gave the shape {values.shape} for {len(x)} rows."
                " It must give one number for each: sum over independent coordinates."
            )
        if np.isnan(values).any():
            raise ValueError(f"logpdf of {self.name} gave NaN. Give -inf outside its support.")
        return values.ravel()
