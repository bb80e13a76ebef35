import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.neighbors import NearestNeighbors

from knndiv.neighbours import NeighbourIndex, nearest
from knndiv.neighbours.layout import LANES
from knndiv.neighbours.tree import tree_order


def naive(points, queries, k):
    squares = np.zeros((len(queries), len(points)))
    for axis in range(points.shape[1]):
        squares += (points[:, axis] - queries[:, axis, None]) ** 2
    return np.argsort(squares, axis=1, kind="stable")[:, :k]


SHAPES = {
    "normal": lambda x: x,
    "lattice": np.rint,
    "decimal lattice": lambda x: np.round(x, 1),
    "one point": np.zeros_like,
    "point mass": lambda x: x * (x[:, :1] > 0),
    "ties below float32 precision": lambda x: np.rint(x) + 1e-9 * x,
    "ties at float32 precision": lambda x: np.rint(x) + 2e-7 * x,
    "huge offset": lambda x: x + 1e12,
    "far clusters": lambda x: x + 1e7 * np.sign(x[:, :1]),
    "wild units": lambda x: x * np.geomspace(1e-20, 1e20, x.shape[1]),
    "heavy tails": lambda x: np.sinh(20 * x),
    "tiny": lambda x: x * 1e-140,
    "underflowing": lambda x: x * 1e-170,
    "huge": lambda x: x * 1e140,
    "sorted": lambda x: np.sort(x, axis=0),
    "sphere": lambda x: x / np.linalg.norm(x, axis=1, keepdims=True),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("d", [1, 3, 10, 70])
def test_same_neighbours_as_a_naive_search(shape, d):
    rng = np.random.default_rng(d)
    points = SHAPES[shape](rng.normal(size=(1500, d)))
    queries = np.vstack([SHAPES[shape](rng.normal(size=(60, d))), points[:5], np.zeros((1, d))])
    for k in (1, 9, 200):
        np.testing.assert_array_equal(nearest(points, queries, k), naive(points, queries, k))


@pytest.mark.parametrize("distance", [1e3, 1e7, 1e13, 1e100])
def test_queries_far_from_every_point(distance):
    points, queries = np.random.default_rng(0).normal(size=(2, 400, 4))
    np.testing.assert_array_equal(
        nearest(points, queries * distance, 5), naive(points, queries * distance, 5)
    )


@settings(max_examples=150)
@given(
    st.integers(0, 2**32),
    st.integers(1, 700),
    st.integers(1, 12),
    st.integers(1, 40),
    st.lists(st.floats(0, 1), min_size=1, max_size=5),
    st.sampled_from(list(SHAPES)),
)
def test_each_subset_is_searched_as_if_alone(seed, n, d, k, shares, shape):
    rng = np.random.default_rng(seed)
    points, queries = (SHAPES[shape](rng.normal(size=(size, d))) for size in (n, 20))
    members = rng.random((len(shares), n)) < np.array(shares)[:, None]
    found = NeighbourIndex(points).nearest_in_subsets(queries, members, k)
    for subset, flags in enumerate(members):
        rows = np.flatnonzero(flags)
        expected = rows[naive(points[rows], queries, k)]
        np.testing.assert_array_equal(found[:, subset, : len(rows)], expected)
        assert (found[:, subset, len(rows) :] == -1).all()


def test_a_subset_that_lies_apart_from_the_queries():
    points = np.random.default_rng(1).normal(size=(3000, 2))
    far = np.flatnonzero(points[:, 0] > 2)
    found = NeighbourIndex(points).nearest_in_subsets(-points[far], points.T[:1] > 2, 3)
    np.testing.assert_array_equal(found[:, 0], far[naive(points[far], -points[far], 3)])


def test_agrees_with_scikit_learn():
    points, queries = np.random.default_rng(2).normal(size=(2, 5000, 10))
    expected = NearestNeighbors(n_neighbors=9).fit(points).kneighbors(queries)[1]
    np.testing.assert_array_equal(nearest(points, queries, 9), expected)


def test_any_layout_and_number_type():
    points = np.random.default_rng(3).integers(0, 9, (200, 6))
    expected = naive(points, points, 4)
    frozen = points.astype(float)
    frozen.flags.writeable = False
    for form in (points.tolist(), np.asfortranarray(points), points.astype("f4"), frozen):
        np.testing.assert_array_equal(nearest(form, form, 4), expected)
    assert nearest(points, points[:0], 4).shape == (0, 4)


@pytest.mark.parametrize(
    ("points", "queries", "k", "message"),
    [
        ([[np.nan]], [[0]], 1, "points holds NaN"),
        ([[0]], [[np.inf]], 1, "queries holds NaN or a value beyond"),
        ([[0]], [[0, 0]], 1, "queries of 1 columns"),
        ([[0]], [[0]], 2, "k = 2 is more than the 1 points"),
        ([[0]], [[0]], 0, "k ≥ 1"),
        ([0, 1], [[0]], 1, "one row for each point"),
        (np.empty((0, 1)), [[0]], 1, "points is empty"),
    ],
)
def test_bad_input_is_named(points, queries, k, message):
    with pytest.raises(ValueError, match=message):
        nearest(points, queries, k)


@given(st.integers(0, 2**32), st.integers(1, 1000), st.integers(1, 1000))
def test_leaves_of_a_line_are_consecutive_stretches(seed, n, distinct):
    line = np.random.default_rng(seed).integers(distinct, size=(n, 1)).astype("f4")
    order = tree_order(line)
    assert sorted(order) == list(range(n))
    leaves = np.split(line[order, 0], range(LANES, n, LANES))
    np.testing.assert_array_equal(np.hstack([np.sort(x) for x in leaves]), np.sort(line[:, 0]))
