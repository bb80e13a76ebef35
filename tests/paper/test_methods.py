"""The `method=`s on what users bring: unequal sizes, ties, odd scales, too much or too little."""

import numpy as np
import pytest
from scipy import stats

import knndiv
from knndiv.functionals import NAMED, kl, resolve
from knndiv.paper._methods import METHODS
from knndiv.paper._methods.ensemble import KS, RIDGE
from knndiv.paper._methods.values import method_values
from knndiv.paper.basis import EDGE, class_basis, fit_class_basis

RIVALS = ["bernstein", "mst", "ensemble_plugin", "gaussian", "kde"]


def run(method, x0, x1, functional="henze_penrose", seed=0):
    return METHODS[method].estimates(x0, x1, [resolve(functional)], np.random.default_rng(seed))[0]


def normals(n0, n1, d=2, shift=1.0, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n0, d)), rng.normal(size=(n1, d)) + shift * np.eye(d)[0]


def posteriors(f0, f1):
    """η at even quantiles of each distribution."""
    x = np.concatenate([f.ppf((np.arange(10**4) + 0.5) / 10**4) for f in (f0, f1)])
    return f1.pdf(x) / (f0.pdf(x) + f1.pdf(x))


@pytest.mark.parametrize("method", RIVALS)
def test_priors_are_equal_whatever_the_sizes(method):
    result = knndiv.estimate(*normals(1000, 9000, d=1), "henze_penrose", method=method, rng=0)
    truth = NAMED["henze_penrose"].g(posteriors(stats.norm(), stats.norm(1))).mean()
    assert abs(result.value - truth) < 4 * result.standard_error < truth
    assert "not this method's bias" in result.warnings[0]
    assert any("only 1000 random rows" in each for each in result.warnings) == (
        method not in ("gaussian", "kde")
    )


@pytest.mark.parametrize("method", RIVALS)
def test_the_standard_error_is_the_spread(method):
    name, trials = "henze_penrose" if method == "mst" else "hellinger2", 20
    results = [run(method, *normals(100, 100, shift=2, seed=s), name, s) for s in range(trials)]
    ratio = np.mean([r.standard_error for r in results]) / stats.tstd([r.value for r in results])
    # The log of a sample's standard deviation has a standard error of 1/√(2(trials − 1)).
    assert abs(np.log(ratio)) < 3 / np.sqrt(2 * (trials - 1))


@pytest.mark.parametrize("method", ["bernstein", "mst"])
def test_a_binary_column_is_estimated_rightly(method):
    rng = np.random.default_rng(0)
    result = run(method, *(1.0 * (rng.random((2000, 1)) < share) for share in (0.2, 0.8)))
    assert abs(result.value - 0.6**2) < 4 * result.standard_error < 0.1


@pytest.mark.parametrize("method", RIVALS)
@pytest.mark.parametrize("scale", [2.0**-600, 2.0**600])
def test_a_common_scale_and_a_constant_column_change_nothing(method, scale):
    samples = normals(60, 70)
    changed = [scale * np.column_stack([x, np.ones(len(x))]) for x in samples]
    assert run(method, *changed).value == pytest.approx(run(method, *samples).value, rel=1e-2)


def test_the_gaussian_ignores_a_column_that_is_a_sum_of_others():
    samples = normals(100, 100)
    changed = [np.column_stack([x, x.sum(axis=1)]) for x in samples]
    assert run("gaussian", *changed, "kl").value == pytest.approx(
        run("gaussian", *samples, "kl").value
    )


def test_the_interval_of_the_bayes_error_spans_the_trees_bounds():
    result = knndiv.compare(*normals(1000, 1000), method="mst", rng=0).estimates
    divergence, bayes = result["henze_penrose"].value, result["bayes_error"]
    bounds = (1 - divergence**0.5) / 2, (1 - divergence) / 2
    assert bayes.confidence_interval(1e-9) == pytest.approx(bounds)
    assert bounds[0] < stats.norm.cdf(-0.5) < bounds[1]
    assert "only bounds on bayes_error" in bayes.warnings[-1]


X0, X1 = normals(100, 100)
HUGE = np.broadcast_to(0.0, (10**6, 100))


@pytest.mark.parametrize(
    ("method", "x0", "x1", "functional", "message"),
    [
        *[(method, X0[:15], X1, "bayes_error", "needs .0 rows") for method in RIVALS],
        *[(method, X0, X0, "bayes_error", "occur in both samples") for method in RIVALS],
        *[(method, HUGE, HUGE, "bayes_error", "at most .* random subset") for method in RIVALS],
        ("mst", X0, X1, "kl", "only henze_penrose, total_variation and bayes_error, not kl"),
        ("ensemble_plugin", *np.sign(normals(500, 500)), "kl", "needs a density"),
        ("gaussian", X0 * [1, 0], X1, "kl", "singular.*Drop columns"),
        ("gaussian", X0, X1 * [1, 0], "kl", "singular.*Drop columns"),
        ("gaussian", *normals(30, 100, d=40), "kl", "too few rows"),
        ("kde", X0, X1 * [1, 0], "kl", "singular.*Drop columns"),
        ("kde", *normals(100, 100, d=40), "kl", "needs 168 rows"),
    ],
)
def test_refusals_name_the_cause(method, x0, x1, functional, message):
    with pytest.raises(ValueError, match=message):
        run(method, x0, x1, functional)


@pytest.mark.parametrize("method", ["paper", *RIVALS])
def test_a_study_gets_the_value_that_a_user_gets(method):
    name = "bayes_error" if method == "mst" else "bhattacharyya"
    x0, x1 = normals(100, 130, shift=2)
    values = method_values(method, x0, x1, [NAMED[name]], np.random.default_rng(0))
    assert values == pytest.approx([run(method, x0, x1, name).value], rel=1e-12)


def test_a_study_cannot_ask_the_tree_for_what_it_does_not_give():
    with pytest.raises(ValueError, match="not hellinger2"):
        method_values("mst", X0, X1, [NAMED["hellinger2"]], np.random.default_rng(0))


def test_the_class_basis_spans_the_polynomials_of_degree_ten():
    assert fit_class_basis(lambda eta: (2 * eta - 0.6) ** 10, KS, 0).largest_miss < 1e-8
    assert fit_class_basis(lambda eta: (2 * eta - 1) ** 11, KS, 0).largest_miss > 1e-4


def test_the_papers_method_gives_kl_in_each_direction_but_for_its_floor():
    narrow, wide, rng = stats.norm(), stats.norm(0, 2), np.random.default_rng(0)
    limits = []
    for f0, f1 in [(narrow, wide), (wide, narrow)]:
        fit = fit_class_basis(kl, KS, RIDGE, EDGE)
        limits.append(fit(class_basis(posteriors(f0, f1), KS).mean(axis=0)))
        draws = [(f0.rvs((10_000, 1), rng), f1.rvs((10_000, 1), rng)) for _ in range(20)]
        values = [method_values("paper", *draw, [NAMED["kl"]], rng)[0] for draw in draws]
        assert abs(np.mean(values) - limits[-1]) < 4 * stats.sem(values) < 0.15
    # In the first direction η stays above 1/3, and the limit is near the true KL.
    assert limits[0] == pytest.approx(np.log(2) - 3 / 8, abs=0.02)
    assert limits[1] - limits[0] > 0.15  # so the test above can tell the directions apart


def test_asking_for_kl_changes_no_other_value_of_the_papers_method():
    names = ["hellinger2", "kl", lambda eta: eta**3]
    together = knndiv.compare(X0, X1, functionals=names, method="paper", rng=0).estimates
    assert together["hellinger2"] == knndiv.estimate(X0, X1, method="paper", rng=0)
    assert "η from 0.01 to 0.99, and misses it there by up to 1.5" in together["kl"].warnings[-1]
    assert "η from 0 to 1" in together["<lambda>"].warnings[-1]
