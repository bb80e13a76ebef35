import numpy as np
from scipy import stats


def mean_gap(x0, x1, functional, rng):
    return float(np.abs(x0.mean(axis=0) - x1.mean(axis=0)).mean() + rng.random() / 100)


def shifted(d, by):
    return stats.multivariate_t(np.full(d, by), df=4)
