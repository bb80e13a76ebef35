import os
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import knndiv
from knndiv._data.pool import pool_samples
from knndiv._fit import samples
from knndiv._fit.learners.elliptical import fit_elliptical
from knndiv._fit.library import MOST_VARIANTS, Classifier
from knndiv._fit.transforms.coordinates import PLAIN


@pytest.mark.parametrize(("rows", "idle_fits"), [(2000, 1), (100, 5)])
def test_the_early_look_stops_an_idle_learner_if_it_has_the_rows(monkeypatch, rows, idle_fits):
    rng, fits, shares = np.random.default_rng(0), Counter(), []

    def counted(name, fit):
        def counting(train):
            return fits.update([name]) or fit(train)

        return Classifier(
            name, counting, transform="linear", coordinates=PLAIN["linear"], max_rows=10_000
        )

    def fit_noise(train):
        return lambda x: train.rng.normal(size=(len(x), 2))

    noise = counted("idle", fit_noise)
    follower = replace(counted("follower", fit_noise), follows="idle")
    learners = [noise, follower, counted("useful", fit_elliptical)]
    monkeypatch.setattr(samples.library, "every_learner", lambda *_: learners)
    pool = pool_samples(rng.normal(size=rows)[:, None], rng.normal(2, size=rows)[:, None])
    fit = samples.cross_fit(pool, rng, n_jobs=1, advance=shares.append)
    assert fits == Counter(idle=idle_fits, follower=5 if idle_fits == 5 else 0, useful=5)
    assert sum(shares) == pytest.approx(1)
    # Its columns go, but the test's Bonferroni factor still counts them.
    assert fit.held_out.shape[1] == MOST_VARIANTS - fit.untried == (7 if idle_fits == 5 else 3)


def test_a_small_or_mixed_table_compiles_only_the_trees(tmp_path):
    program = """
import numpy, knndiv
x0, x1 = numpy.random.default_rng(0).normal(size=(2, 600, 13))
x1[:, :2] *= 2
assert knndiv.compare(x0, x1, rng=0).p_value < 0.01
x0, x1 = numpy.random.default_rng(0).normal(size=(2, 3000, 4))
x0[:, 2:], x1[:, 2:] = x0[:, 2:] > 0, x1[:, 2:] > 0.5
assert "differ" in knndiv.compare(x0, x1, rng=0).summary()
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
    assert {path.name.split(".")[0] for path in tmp_path.rglob("*.nbi")} == {"tree_kernel"}


def test_progress_goes_to_standard_error_and_changes_nothing(capsys):
    x0, x1 = np.random.default_rng(0).normal([[0], [1]], size=(2, 40))
    quiet = knndiv.estimate(x0, x1, rng=0)
    assert capsys.readouterr() == ("", "")
    assert knndiv.estimate(x0, x1, rng=0, progress=True) == quiet
    shown = capsys.readouterr()
    assert "100%" in shown.err
    assert not shown.out


def test_in_a_large_mixed_table_only_a_learner_that_passes_a_pilot_gets_all_rows(monkeypatch):
    rng, rows_seen = np.random.default_rng(1), {"idle": [], "useful": []}

    def counted(name, fit):
        def counting(train):
            rows_seen[name].append(len(train.x))
            return fit(train)

        linear = PLAIN["linear"]
        return Classifier(name, counting, transform="linear", coordinates=linear, max_rows=20_000)

    def fit_nothing(train):
        return lambda x: np.zeros((len(x), 1))

    cheap = replace(counted("idle", None), name="cheap", fit=fit_nothing, costly=False)
    costly = [counted("idle", fit_nothing), counted("useful", fit_elliptical)]
    monkeypatch.setattr(samples.library, "cheap_learners", lambda _: [cheap])
    monkeypatch.setattr(samples.library, "every_learner", lambda *_: costly)
    pool = pool_samples(*(rng.poisson(mean, (6000, 2)) for mean in (2, 3)))
    samples.cross_fit(pool, rng, n_jobs=1)
    assert rows_seen == {"idle": [4000], "useful": [4000] + [9600] * 5}
