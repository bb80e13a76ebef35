"""The problems on real rows of release 33114ac, which held their own oracle."""

from collections.abc import Sequence

import numpy as np

from knndiv.experiments._estimators.expert import one_step
from knndiv.experiments._problems import real_rows as problems
from knndiv.experiments._problems.catalogue import DEVELOPMENT, KEPT_ASIDE
from knndiv.experiments._problems.entry import DIVERGENCES


class RealRows(problems.RealRows):
    def truths(self, functionals: Sequence[str] = DIVERGENCES) -> dict[str, float]:
        return super().truths(functionals)

    def oracle(self, drawn: np.ndarray, labels: np.ndarray) -> dict[str, float]:
        return {name: one_step(labels, self.log_ratio[drawn], name) for name in DIVERGENCES}


def real_rows(table: str, score: str, hellinger2: float) -> RealRows:
    target = (DEVELOPMENT | KEPT_ASIDE)[table]
    return RealRows(**vars(problems.scored_table(table, target, score, hellinger2)))
