"""The tasks of the information study, all built at once as in release 33114ac."""

from collections.abc import Mapping
from typing import Any

from knndiv.experiments._loading import load
from knndiv.experiments._problems.catalogues import information as catalogue
from knndiv.experiments._problems.information.task import Task


def mixtures(seed: int = 1) -> dict[str, Task]:
    return _built(catalogue.MIXTURE_TASKS, seed=seed)


def _built(entries: Mapping[str, catalogue.Entry], **options: Any) -> dict[str, Task]:
    return {name: load(each.python)(**each.options, **options) for name, each in entries.items()}


BENCHMARK = _built(catalogue.CZYZ_TASKS)
INDEPENDENT = _built(catalogue.INDEPENDENT_TASKS)
NOISY = _built(catalogue.NOISY_TASKS)
TASKS = BENCHMARK | INDEPENDENT | mixtures() | NOISY
