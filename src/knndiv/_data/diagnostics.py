"""Look for signs that rows are not independent, and say how else they might be read.

The checks are in guards/. The study `guards` measures how often they fire in vain.
"""

from dataclasses import dataclass, replace

import numpy as np

from knndiv._data.dataset import Column, Dataset
from knndiv._data.dependence import FEW_GROUPS, count_units
from knndiv._data.guards.near_copies import clump_numbers, near_copies
from knndiv._data.guards.serial import serial_correlation
from knndiv._data.guards.subjects import subject_markers, subject_numbers
from knndiv._data.pool import Pool
from knndiv._messages import Remark

LEAST_CAPTURED = 0.6


@dataclass(frozen=True)
class Reading:
    """Another way to read the rows: as a series, or in groups."""

    sign: Remark  # what the guard saw
    dataset: Dataset


@dataclass(frozen=True)
class Diagnosis:
    readings: tuple[Reading, ...] = ()
    warnings: tuple[Remark, ...] = ()  # of what no other reading mends


def diagnose(dataset: Dataset, pool: Pool) -> Diagnosis:
    """Run the guards, unless the user has said how the rows were drawn."""
    if pool.clustered:
        return Diagnosis(warnings=few_units(pool))
    if dataset.independent:
        return Diagnosis()
    near = {each.code: each for each in near_copies(pool)}
    readings = [_as_series(dataset, pool)]
    if dataset.groups is None:
        readings.append(_in_groups(dataset, pool, near.get("clumps")))
    return Diagnosis(tuple(filter(None, readings)), (near["leak"],) if "leak" in near else ())


def _as_series(dataset: Dataset, pool: Pool) -> Reading | None:
    if dataset.times is not None:
        in_order = dataset.in_time_order()
        places = pool.places[np.lexsort((dataset.times, dataset.labels))]
        if sign := serial_correlation(in_order, places):
            return Reading(sign, replace(in_order, ordered=True))
    sign = serial_correlation(dataset, pool.places)
    return Reading(sign, replace(dataset, ordered=True, times=None)) if sign else None


def _in_groups(dataset: Dataset, pool: Pool, clumps: Remark | None) -> Reading | None:
    def title(column: Column) -> str:
        return column.title(dataset.schema.is_named)

    # Copies of a row share every value, and are one row already.
    has_copies = len(pool.labels) < len(pool.places)
    rows = np.unique(pool.places, return_index=True)[1] if has_copies else slice(None)
    # A given column may well go with the sample: that is why it is given.
    compared = {c.name: c for c in dataset.columns if c.input_name not in dataset.given}
    markers = subject_markers([c.take(rows) for c in compared.values()], dataset.labels[rows])
    if markers:
        sign = Remark("marks_subjects", column=title(markers[0]))
        groups = subject_numbers(compared[markers[0].name])
    elif clumps:
        sign, groups = clumps, clump_numbers(pool)[pool.places]
    elif dataset.possible_groups:
        sign = Remark("few_ids", column=title(dataset.possible_groups))
        groups = dataset.possible_groups.values
    else:
        return None
    if any(np.ptp(groups[dataset.labels == label]) == 0 for label in (0, 1)):
        return None
    return Reading(sign, replace(dataset, groups=groups))


def few_units(pool: Pool) -> tuple[Remark, ...]:
    count = count_units(pool.units, pool.labels, pool.weights).min()
    if pool.series and pool.series.captured < LEAST_CAPTURED:
        # Blocks this short are not independent, so count the autocorrelation times.
        count = min(count, pool.sizes.min())
        return (Remark("few_groups", count=count, unit="stretches", cure="bring a longer series"),)
    if not pool.series and count < FEW_GROUPS:
        return (Remark("few_groups", count=count, unit="groups", cure="bring more groups"),)
    return ()
