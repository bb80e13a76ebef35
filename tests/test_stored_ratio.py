"""A stored ratio holds no row, and nothing but its schema and plain arrays."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import knndiv
from knndiv._data.encoder import _grid, _rank
from knndiv._fit.learners.mixtures import Mixture, quadratic_features
from knndiv._fit.neighbourhoods import neighbourhood_means
from knndiv._storing import FEWEST_ROWS

COMMON_SHOPS = [f"shop {letter}" for letter in "abcdefghijklmno"]


def payroll(rng, n, shift):
    """A broken total, a spiral, and a shop of its own for one row in five."""
    pay, bonus = rng.lognormal(10, 0.3, (2, n))
    radius = rng.uniform(1, 3, n)
    angle = 3 * radius + np.pi * shift + rng.normal(0, 0.8, n)
    rare = ["kiosk " + "".join(rng.choice(list("abcdefghij"), 9)) for _ in range(n)]
    return pd.DataFrame(
        {
            "pay": pay,
            "bonus": bonus,
            "total": pay + bonus + rng.normal(0, 50 + 50 * shift, n),
            "east": radius * np.cos(angle),
            "north": radius * np.sin(angle),
            "shop": np.where(rng.random(n) < 0.2, rare, rng.choice(COMMON_SHOPS, n)),
        }
    )


@pytest.fixture(scope="module", params=[None, ["east", "north", "shop"]], ids=["plain", "given"])
def result(request):
    rng = np.random.default_rng(0)
    x0, x1 = payroll(rng, 300, 0), payroll(rng, 300, 1)
    if request.param:
        x1[["east", "north"]] = payroll(rng, 300, 0)[["east", "north"]]
        x0, x1 = (each.assign(wait=np.sin(2 * each.east * each.north)) for each in (x0, x1))
        x0["wait"], x1["wait"] = (
            x0.wait + rng.normal(0, 0.3, 300),
            x1.wait + rng.normal(1, 0.3, 300),
        )
    options = {"given": request.param, "categories": ["shop"], "rng": 0, "n_jobs": 1}
    return knndiv.compare(x0, x1, **options), pd.concat([x0, x1], ignore_index=True)


def leaves(plain):
    if isinstance(plain, dict | list | tuple):
        for each in plain.values() if isinstance(plain, dict) else plain:
            yield from leaves(each)
    else:
        yield plain


def test_no_value_or_rare_level_is_in_the_pickle(result):
    comparison, table = result
    stored = pickle.dumps(comparison.ratio)
    assert not any(each.tobytes() in stored for each in table.pay.to_numpy())
    assert b"kiosk" not in stored
    assert all(shop.encode() in stored for shop in COMMON_SHOPS)


def test_no_array_has_an_entry_for_each_row(result):
    comparison, table = result
    arrays = [each for each in leaves(comparison.ratio._fit.models) if np.ndim(each) == 2]
    # Points are by (point, coordinate), and only the trees' nodes may outnumber them.
    lengths = [len(each) for each in arrays if each.dtype.kind == "f" and each.shape[1] > 1]
    assert 0 < max(lengths) <= len(table) // FEWEST_ROWS


def test_the_pickle_names_only_the_schema_and_scores_the_same(result):
    comparison, table = result
    modules = set()

    class Recording(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    loaded = Recording(io.BytesIO(pickle.dumps(comparison.ratio))).load()
    others = {m for m in modules if not m.startswith(("numpy", "builtins", "knndiv._data.schema"))}
    assert others == {"knndiv.density_ratio"}
    np.testing.assert_array_equal(loaded.log_ratio(table), comparison.ratio.log_ratio(table))


def test_the_kept_ratio_is_close_to_the_fit_that_held_rows(result):
    comparison, table = result
    fit, rows = comparison._fit.fit, table[table.shop.isin(COMMON_SHOPS)].copy()
    rows[["east", "north"]] += 0.05
    encoded = fit.pool.encoder.transform(fit.dataset.schema.encode(rows))
    exact = fit.stacked.ratio.log_ratio(encoded.values, encoded.scores, encoded.levels)
    assert np.corrcoef(comparison.ratio.log_ratio(rows), exact)[0, 1] > 0.9


def test_a_stored_ratio_of_format_1_is_fitted_again(root):
    with pytest.warns(UserWarning, match="fitted again"):
        ratio = pickle.loads((root / "tests/reference/density_ratio_format_1.pkl").read_bytes())
    rows = {"age": [-1, 2], "ward": ["a", "c"], "noise": [0, 0], "seen": ["2024-01-05", None]}
    low, high = ratio.log_ratio(rows | {"note": ["1,5", "<0.5"]})
    assert low < -1 < 1 < high
    with pytest.raises(ValueError, match="Upgrade knndiv"):
        ratio.__setstate__(ratio.__getstate__() | {"format": 3})


def test_a_stored_ratio_of_format_2_scores_as_it_did(root):
    stored = (root / "tests/reference/density_ratio_format_2.pkl").read_bytes()
    ratio, rows, expected = pickle.loads(stored)
    assert ratio.log_ratio(rows) == pytest.approx(expected, abs=1e-3)


@given(n=st.integers(5, 400), most=st.integers(1, 100))
def test_each_mean_stands_for_five_rows_or_more(n, most):
    x = np.random.default_rng(n).standard_t(2, (n, 3))
    means, add_up = neighbourhood_means(x, most)
    assert add_up.sum(axis=0).tolist() == [1] * n
    assert add_up.sum(axis=1).min() >= FEWEST_ROWS
    assert len(means) <= most
    assert cdist(means, x).min() > 0


@given(n=st.integers(10, 20_000), zeros=st.sampled_from([0, 0.6]))
def test_the_grid_of_ranks_is_small_and_close_and_has_no_rare_value(n, zeros):
    rng = np.random.default_rng(n)
    feature = rng.lognormal(size=n) * (np.arange(n) >= zeros * n * (n > 50))
    (knots, ranks), (distinct, exact) = _grid(feature), _rank(feature)
    assert len(knots) <= min(260, n // FEWEST_ROWS + 1)
    assert np.intersect1d(knots, feature).tolist() in ([], [0])
    # Just above a point mass, a value's rank is on its way up from the middle of that mass.
    clear = (distinct == 0) | (distinct >= knots[min(1, len(knots) - 1)]) | (feature.min() > 0)
    errors = np.abs(np.interp(distinct, knots, ranks) - exact)[clear]
    assert errors.max() <= 2 * FEWEST_ROWS + 0.013 * n


def test_a_component_of_a_few_rows_is_not_stored():
    means, scatters = np.array([[0.0], [123.0]]), np.ones((2, 1, 1))
    mixture = Mixture(np.array([0.98, 0.02]), means, scatters, degrees=30, rows=100)
    stored, near = mixture.without_rows(), quadratic_features(np.array([[0.5]]))
    assert 123 not in stored.means
    assert stored.log_density(near) == pytest.approx(mixture.log_density(near))
