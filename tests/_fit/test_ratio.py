"""The kept fit, on the rows that it came from and on new ones."""

import numpy as np
import pandas as pd
import pytest

from knndiv._data.inputs import to_dataset
from knndiv._data.pool import pool_rows, pool_samples
from knndiv._fit.blending import stack
from knndiv._fit.levels import add_level_effects
from knndiv._fit.library import MOST_VARIANTS
from knndiv._fit.samples import cross_fit
from knndiv._storing import from_plain, to_plain


@pytest.fixture(scope="module")
def fit():
    """Wide and long enough for every learner and transform. The larger sample comes second."""
    rng = np.random.default_rng(0)
    x0, x1 = rng.normal(size=(600, 13)), rng.normal(size=(700, 13))
    x1[:, :2] = 1.6 * x1[:, :2] + 0.5
    return cross_fit(pool_samples(x0, x1), rng, n_jobs=1, early_look=False)


def test_the_models_give_the_held_out_ratios_again(fit):
    pool, variants = fit.pool, fit.variants
    learners = {variant.learner for variant in variants}
    ratios = {each: each.log_ratios(pool.values, pool.scores, fit.folds) for each in learners}
    again = np.column_stack([ratios[each.learner][:, each.column] for each in variants])
    assert again == pytest.approx(fit.held_out, abs=1e-3)


def test_the_bound_on_the_p_value_counts_every_column_that_there_can_be(fit):
    assert fit.held_out.shape[1] == MOST_VARIANTS


def test_every_learner_is_stored_exactly_unless_it_holds_rows(fit):
    rows = fit.pool.values, fit.pool.scores, fit.folds
    learners = list({variant.learner for variant in fit.variants})
    for learner, stored in zip(learners, from_plain(to_plain(learners)), strict=True):
        before, after = learner.log_ratios(*rows), stored.log_ratios(*rows)
        if learner.name in ("kernel", "votes"):
            assert np.corrcoef(before[:, -1], after[:, -1])[0, 1] > 0.7
        else:
            assert after == pytest.approx(before, abs=1e-4)


def test_the_kept_ratio_is_the_stacked_one_for_any_number_of_rows(fit):
    pool, stacked = fit.pool, stack(fit)
    rows = pool.values, pool.scores, pool.levels
    # They differ only by each row's own pull on the weights of the blend.
    assert np.std(stacked.ratio.log_ratio(*rows, fit.folds) - stacked.held_out) < 0.1
    many = stacked.ratio.log_ratio(*(each[:50] for each in rows))
    for count in (0, 1):
        few = stacked.ratio.log_ratio(*(each[:count] for each in rows))
        assert few == pytest.approx(many[:count], abs=1e-4)


def test_levels_keep_their_effects_and_a_new_level_has_next_to_none():
    rng = np.random.default_rng(0)
    effects = rng.normal(0, 1.5, 100)
    effects -= effects.mean()
    shares = [np.exp(sign * effects / 2) for sign in (-1, 1)]
    codes = [rng.choice(100, 1500, p=each / each.sum()) for each in shares]
    tables = [pd.DataFrame({"shop": pd.Categorical(each)}) for each in codes]
    pool = pool_rows(to_dataset(*tables))
    stacked = stack(cross_fit(pool, rng, n_jobs=1, quick=True))
    ratio = add_level_effects(stacked, pool).ratio
    fitted = ratio.log_ratio(pool.values, pool.scores, pool.levels)[pool.places]
    assert np.corrcoef(fitted, effects[np.concatenate(codes)])[0, 1] > 0.9
    unseen = ratio.log_ratio(pool.values, pool.scores, np.full_like(pool.levels, -1))
    without = stacked.ratio.log_ratio(pool.values, pool.scores, pool.levels)
    assert np.std(unseen - without) < np.std(fitted - without[pool.places]) / 2
