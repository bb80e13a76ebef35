"""One axis on which to show how two samples overlap, however many columns they have."""

import numpy as np
from scipy.stats import rankdata
from sklearn.ensemble import RandomForestClassifier

_MOST_ROWS = 3000
_FOLDS = 4


def held_out_scores(x0: np.ndarray, x1: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """Score rows from 0 (like ``x0``) to 1 (like ``x1``), each by a forest that never saw it."""
    rng = np.random.default_rng(seed)
    x0, x1 = (x[rng.permutation(len(x))[:_MOST_ROWS]] for x in (x0, x1))
    # Trees work in single precision, which ranks survive and a large offset does not.
    ranks = rankdata(np.vstack([x0, x1]), axis=0)
    in_second = np.arange(len(ranks)) >= len(x0)
    folds = _assign_folds(ranks)
    scores = np.full(len(ranks), 0.5)
    for fold in np.unique(folds):
        train = folds != fold
        if len(np.unique(in_second[train])) == 2:
            forest = RandomForestClassifier(
                40,
                min_samples_leaf=int(np.clip(min(len(x0), len(x1)) // 20, 1, 10)),
                class_weight="balanced",
                random_state=rng.integers(2**32),
            ).fit(ranks[train], in_second[train])
            scores[~train] = forest.predict_proba(ranks[~train])[:, 1]
    return scores[~in_second], scores[in_second]


def _assign_folds(rows: np.ndarray) -> np.ndarray:
    """Deal the rows out in turn, but keep a row with its twin, which would give its label away."""
    _, first, codes, copies = np.unique(
        rows, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    # Many copies are a common value, which the forest must be allowed to learn.
    codes = codes.ravel()
    return np.where(copies[codes] <= _FOLDS, first[codes], np.arange(len(rows))) % _FOLDS
