"""Tables with a planted difference, and some with a real one, for the study of `explain`."""

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd

from knndiv.experiments.protocols import Draw
from workflow.evidence.real_rows.problems import _r_table
from workflow.evidence.simulation import Simulation, simulation

ROWS = 1500
POPULATION_ROWS = 200_000
POCKET_SHARE = 0.1
SMALL_ROWS = 600

# Changes the second sample in place, and returns the columns that it planted the difference in.
Change = Callable[[pd.DataFrame, np.random.Generator], list[str]]


def background(rng: np.random.Generator, n: int) -> pd.DataFrame:
    """Fifteen columns: normal ones, two of them correlated, then skewed, counts, levels, gaps."""
    table = pd.DataFrame(rng.normal(size=(n, 10)), columns=list("abcdefghij"))
    return table.assign(
        j=0.7 * table.i + 0.7 * table.j,
        income=np.where(rng.random(n) < 0.2, np.nan, rng.lognormal(10, 0.5, n)),
        age=rng.integers(18, 90, n),
        visits=rng.poisson(3, n),
        region=rng.choice(["north", "south", "east", "west"], n),
        supplier=rng.choice([f"s{i}" for i in range(12)], n),
    )


def planted(change: Change) -> Callable[[], Simulation]:
    """The problem in which the second sample has this change.

    Its extras are the `planted` columns, and `populations`: a function that gives a very large
    draw of each sample. The second sample is shuffled, and keeps its index.
    """

    @cache
    def populations() -> list[pd.DataFrame]:
        rng = np.random.default_rng(0)
        tables = [background(rng, POPULATION_ROWS), background(rng, POPULATION_ROWS)]
        change(tables[1], rng)
        return tables

    def sample(rng: np.random.Generator) -> Draw:
        x0, x1 = background(rng, ROWS), background(rng, ROWS)
        extras = {"planted": change(x1, rng), "populations": populations}
        return Draw(x0, x1.sample(frac=1, random_state=rng), extras | x1.attrs)

    return simulation(sample)


@planted
def correlation(table: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    table["b"] = 0.5 * table.a + np.sqrt(0.75) * table.b
    return ["a", "b"]


@planted
def interaction(table: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    """The product of three columns is positive in 85% of the rows. No pair changes."""
    sign = np.where(rng.random(len(table)) < 0.85, 1, -1)
    table["e"] = abs(table.e) * np.sign(table.c * table.d) * sign
    return ["c", "d", "e"]


@planted
def pocket(table: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    """The first rows gather in one place. They are named in the extra `pocket_rows`."""
    size = int(POCKET_SHARE * len(table))
    table.loc[: size - 1, ["f", "g", "h"]] = rng.normal([1.5, -1.5, 1.5], 0.25, (size, 3))
    table.attrs["pocket_rows"] = range(size)
    return ["f", "g", "h"]


@planted
def new_level(table: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    table.loc[rng.random(len(table)) < 0.05, "region"] = "centre"
    return ["region"]


@planted
def moved_gaps(table: pd.DataFrame, rng: np.random.Generator) -> list[str]:
    """As many gaps as before, but all among the older half."""
    is_gap = (table.age > 53) & (rng.random(len(table)) < 0.4)
    table["income"] = np.where(is_gap, np.nan, rng.lognormal(10, 0.5, len(table)))
    return ["age", "income"]


@simulation
def none(rng: np.random.Generator) -> Draw:
    """No difference, in tables that are small for the sake of many trials."""
    columns = ["a", "income", "visits", "region"]
    return Draw(background(rng, 100)[columns], background(rng, 100)[columns], {"are_alike": True})


@simulation
def broken_total(rng: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A total follows from three columns in the first sample, and is 10% off in the second."""

    def orders(error: float) -> pd.DataFrame:
        quantity, price = rng.integers(1, 40, SMALL_ROWS), rng.lognormal(3, 0.7, SMALL_ROWS)
        tax, age = rng.uniform(0.05, 0.25, SMALL_ROWS), rng.integers(18, 90, SMALL_ROWS)
        total = quantity * price * (1 + tax) * rng.lognormal(0, error, SMALL_ROWS)
        columns = {"quantity": quantity, "price": price, "tax": tax, "total": total, "age": age}
        return pd.DataFrame(columns).round(3)

    return orders(error=0), orders(error=0.1)


def real_difference(
    table: str, label: str, values: list[object], columns: list[str] | None = None
) -> Simulation:
    """Random rows of a public table, from those with each of two `values` of its `label`."""
    frame = _r_table(table)
    kept = columns or frame.columns.drop(label)
    first, second = (frame.loc[frame[label] == value, kept] for value in values)

    def sample(rng: np.random.Generator) -> Draw:
        return Draw(*(side.sample(SMALL_ROWS, random_state=rng) for side in (first, second)))

    return Simulation(sample)
