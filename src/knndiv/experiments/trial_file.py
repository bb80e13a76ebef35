"""The file that holds one batch of trials: a NumPy archive with a JSON header.

All runs share results/trials/SCENARIO-KIND-HASH/nN/START-STOP.npz, which holds the trials START to
STOP − 1. In format 1, every file has these arrays:

- `header`: JSON with `format`, `n`, `arrays` and `design` (seed, scenario, options, code hash and
  package versions).
- `trial`: the trials' numbers.
- `seconds` and `error`: the time of each, and why it failed if it did. Older files lack them.

The results depend on the kind:

- `rates`: `subsample_rates` by (trial, fraction, k), `raw_rates` by (trial, k), and `signed_plugin`
  by (trial, order), unless `plugin_k` is null.
- `averaged` and `whitened`: `averaged_rates` and `whitened_rates`.
- `leave_one_out`: `left_out_rates` or `whitened_left_out_rates`, and the same by class.
- `by_class`: one of the names above behind `class_`, with an axis for the class.
- `plugin_all`: `signed_plugin_all`.
- Any other kind is an estimator, with arrays named ESTIMATOR/QUANTITY/COLUMN.
"""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from knndiv._files import writing
from knndiv.experiments.design import Design

FORMAT_VERSION = 1

Arrays = dict[str, NDArray[Any]]


def stack_rows(results: Sequence[Mapping[str, Any]]) -> Arrays:
    """An array for each name, with a row for each trial. What a trial lacks is NaN.

    >>> stack_rows([{"rates": [0.5, 0.25]}, {}])["rates"].tolist()
    [[0.5, 0.25], [nan, nan]]
    """
    examples = {name: value for result in results for name, value in result.items()}
    arrays = {}
    for name in sorted(examples):
        missing = np.full(np.shape(examples[name]), np.nan)
        arrays[name] = np.array([result.get(name, missing) for result in results])
    return arrays


def write_batch(path: str | Path, design: Design, n: int, trials: range, arrays: Arrays) -> None:
    """Store arrays that have one row for each trial."""
    header = {"format": FORMAT_VERSION, "design": design.record, "n": n, "arrays": sorted(arrays)}
    contents: dict[str, Any] = {"header": json.dumps(header), "trial": np.array(trials), **arrays}
    with writing(path, make_folders=True) as stream:
        np.savez(stream, **contents)


def read_batch(path: str | Path, design: Design, n: int, trials: range) -> Arrays:
    """The stored arrays, once the file has been shown to be whole and to be this very batch."""

    def refuse(fault: str) -> ValueError:
        return ValueError(
            f"{path} {fault}. Delete that file and run again: only its trials are computed anew."
        )

    try:
        with open(path, "rb") as stream, np.load(stream, allow_pickle=False) as archive:
            arrays = {name: archive[name] for name in archive.files}
        header = json.loads(str(arrays.pop("header")))
        version, numbers = header["format"], arrays.pop("trial", None)
    except (FileNotFoundError, PermissionError):
        raise
    except Exception as error:  # NumPy, zipfile and zlib each fail in many ways on bad bytes.
        raise refuse("is truncated, damaged or not a trial file") from error
    if version != FORMAT_VERSION:
        raise refuse(f"has format {version}, and this version of knndiv reads {FORMAT_VERSION}")
    if header.get("design") != design.record or header.get("n") != n:
        raise refuse("comes from another seed, scenario, N or version of the code")
    if numbers is None or not np.array_equal(numbers, trials):
        raise refuse(f"does not hold trials {trials[0]} to {trials[-1]}, as its name says")
    lengths = {array.shape[:1] for array in arrays.values()}
    if sorted(arrays) != header.get("arrays") or lengths != {(len(trials),)}:
        raise refuse("lacks some of its results")
    return arrays
