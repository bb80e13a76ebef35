"""Tables of given columns, each with a score that sets the shift, and a way to make responses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from workflow.evidence.real_rows.problems import _r_table

ROWS = 40_000
Rng = np.random.Generator


@dataclass(frozen=True)
class Population:
    rows: pd.DataFrame
    given: list[str]
    scores: Any  # a function of the given columns; scaled, it is their log ratio
    # From rows, a noise and a generator to new columns, of which just one depends on the noise.
    respond: Callable[[pd.DataFrame, np.ndarray, Rng], dict[str, Any]]


def _normal(columns: int, correlation: float = 0) -> pd.DataFrame:
    rng = np.random.default_rng(columns)
    shared, own = rng.normal(size=(ROWS, 1)), rng.normal(size=(ROWS, columns))
    values = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own
    return pd.DataFrame(values).add_prefix("z")


def linear() -> Population:
    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"x": z.z0 + z.z1 - 0.5 * z.z2 + noise}

    z = _normal(3)
    return Population(z, list(z), z.z0 + z.z1 + z.z2, respond)


def nonlinear() -> Population:
    """A thin, curved band, under a shift that is curved too."""

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"x": 2 * np.sin(2 * z.z0) + z.z1**2 + z.z2 * np.tanh(2 * z.z3) + 0.4 * noise}

    z = _normal(4)
    return Population(z, list(z), z.z0 + np.abs(z.z1) + 0.5 * z.z2 * z.z3, respond)


def heteroscedastic() -> Population:
    """Skewed given columns, a spread that varies twentyfold, and a heavy-tailed response."""

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {
            "x": z.z0 + z.z1 + 0.5 * z.z0 * noise,
            "other": np.sqrt(z.z2) + z.z1 * rng.standard_t(3, len(z)),
        }

    z = np.exp(0.75 * _normal(3, correlation=0.3))
    return Population(z, list(z), np.log(z.z0) + 0.5 * np.log(z.z1), respond)


def mixed() -> Population:
    """Numbers with gaps and categories, one of sixty levels, on both sides."""
    rng = np.random.default_rng(0)
    shares = 1 / np.arange(5, 65)
    site, ward = rng.choice(60, ROWS, p=shares / shares.sum()), rng.integers(4, size=ROWS)
    age, weight = rng.integers(18, 90, ROWS), rng.normal(75, 12, ROWS).round(1)
    weight[rng.random(ROWS) < 0.15] = np.nan
    z = pd.DataFrame({"age": age, "weight": weight, "ward": ward, "site": site})
    z[["ward", "site"]] = z[["ward", "site"]].map("level {}".format)
    of_site, of_ward = rng.normal(size=60), np.array([-1, 0, 0.3, 1])
    site_effects = {f"level {j}": effect for j, effect in enumerate(of_site)}

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        years, effect = (z.age - 54) / 20, z.site.map(site_effects)
        level = years * (1 + (z.ward == "level 3")) + effect + z.weight.fillna(95) / 20
        is_untested = rng.random(len(z)) < expit(years - 2)
        return {
            "x": np.exp(0.4 * (level + 0.7 * noise)),
            "test": np.where(is_untested, np.nan, years + rng.normal(size=len(z))),
            "outcome": np.where(rng.random(len(z)) < expit(2 * years + effect), "yes", "no"),
            "visits": rng.poisson(np.exp(0.5 * years + 0.5)),
        }

    scores = (age - 54) / 20 + 0.7 * of_ward[ward] + 0.6 * of_site[site] + np.isnan(weight)
    return Population(z, list(z), scores, respond)


def many(columns: int = 40) -> Population:
    """Every given column has a little part in the shift, and much the same part in the response."""
    z = _normal(columns, correlation=0.2)
    rng = np.random.default_rng(0)
    of_shift = rng.normal(size=columns)
    of_response = of_shift + 0.7 * rng.normal(size=columns)
    of_response /= np.std(z.to_numpy() @ of_response)

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        index = z.to_numpy() @ of_response
        return {"x": index + np.tanh(2 * index) + 0.5 * z.z0**2 + noise}

    return Population(z, list(z), z.to_numpy() @ of_shift, respond)


def stores(count: int = 80) -> Population:
    """One given category of many levels, with a dozen rows of each in a sample."""
    rng = np.random.default_rng(0)
    store, (effects, noise_of_mix) = rng.integers(count, size=ROWS), rng.normal(size=(2, count))
    by_name = {f"store {j}": effect for j, effect in enumerate(effects)}

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"x": 2 * z.store.map(by_name) + noise}

    z = pd.DataFrame({"store": np.array(list(by_name))[store]})
    return Population(z, list(z), (effects + noise_of_mix)[store], respond)


def calendar() -> Population:
    """A given time over two years, whose weekday and hour set the shift and the response."""
    hours = np.random.default_rng(0).integers(2 * 365 * 24, size=ROWS)
    z = pd.DataFrame({"time": pd.Timestamp("2022-01-01") + pd.to_timedelta(hours, "h")})

    def pattern(z: pd.DataFrame) -> pd.Series:
        return 1.5 * (z.time.dt.day_of_week >= 5) + np.cos(2 * np.pi * z.time.dt.hour / 24)

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"x": 2 * pattern(z) + noise}

    return Population(z, list(z), pattern(z), respond)


def checkerboard(frequency: float) -> Population:
    """The shift and the response share a pattern. If both fits miss it, the test fails."""

    def pattern(z: pd.DataFrame) -> pd.Series:
        return np.sin(frequency * z.z0) * np.sin(frequency * z.z1)

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"x": 2 * pattern(z) + noise}

    z = _normal(2)
    return Population(z, list(z), pattern(z), respond)


def diamonds() -> Population:
    """Real prices and measures, given the weight and the grades, beside a made-up response."""

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"fee": z.carat**1.5 * np.exp(0.3 * (z.color < "G") + 0.2 * noise)}

    given = ["carat", "cut", "color", "clarity"]
    rows = _r_table("ggplot2/diamonds")[[*given, "price", "depth", "table"]].drop_duplicates()
    scores = np.log(rows.carat) + 0.4 * (rows.cut == "Ideal") + 0.4 * rows.clarity.str.contains("S")
    return Population(rows, given, scores, respond)


def flights() -> Population:
    """Real delays and air times, with their gaps, given the distance, carrier, airport and hour."""

    def respond(z: pd.DataFrame, noise: np.ndarray, rng: Rng) -> dict[str, Any]:
        return {"fuel": z.distance**0.8 * (1 + 0.2 * (z.origin == "JFK")) * np.exp(0.1 * noise)}

    given = ["distance", "carrier", "origin", "hour"]
    rows = _r_table("nycflights13/flights").sample(ROWS, random_state=0)
    rows = rows[[*given, "air_time", "dep_delay", "arr_delay"]]
    scores = np.log(rows.distance) + rows.hour / 6 + rows.carrier.isin(["B6", "EV"])
    return Population(rows, given, scores, respond)
