"""The tables of the paper's experiment and methods."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from knndiv.functionals import NAMED
from knndiv.paper._methods.ensemble import KS, RIDGE
from knndiv.paper.basis import EDGE, class_basis, fit_basis, fit_class_basis, limit_error
from knndiv.paper.bernstein import bernstein_basis, fit_bernstein
from result_tables import grid, listing, result, table


def verdict_grid(name: str, index: list[str], columns: list[str]) -> pd.DataFrame:
    claims = result(name).replace({"verdict": {"fails": "**fails**"}})
    claims["claim"] = claims["claim"].astype(str) + ". " + claims["statement"]
    return grid(claims, index, columns, "{verdict}")


@table
def verdicts() -> pd.DataFrame:
    return verdict_grid("claims", ["claim"], ["reading"])


@table
def evidence() -> pd.DataFrame:
    ours = result("claims").query("reading == 'ours'")
    ours = ours.assign(evidence=ours["evidence"].str.replace("|", r"\|").str.replace("; ", "<br>"))
    return listing(ours, {"claim": "{claim}", "margins under `ours`": "{evidence}"})


@table
def largest_n() -> pd.DataFrame:
    rows = result("summary").query("n == n.max() and quantity in ('r1', 'hellinger2')")
    columns = {
        "quantity": "{quantity}",
        "estimator": "{estimator}",
        "truth": "{truth:.4f}",
        "mean": "{mean:.4f} ± {mean_mcse:.4f}",
        "MSE": "{mse:.5f} ± {mse_mcse:.5f}",
    }
    return listing(rows, columns)


@table
def slopes() -> pd.DataFrame:
    rows = result("rate_slopes").query("~estimator.str.startswith('plugin')")
    rows = rows.assign(N=[f"{a} to {b}" for a, b in zip(rows.n_from, rows.n_to, strict=True)])
    cell = "{slope:.2f} ({ci_low:.2f}, {ci_high:.2f})"
    return grid(rows, ["run", "quantity", "N"], ["estimator"], cell)


@table
def error_split() -> pd.DataFrame:
    rows = result("rate_error_split")
    rows = rows[rows["n"] == rows.groupby("run")["n"].transform("max")]
    rows = rows.assign(sd=np.sqrt(rows["variance"]), ratio=rows["mse"] / rows["efficiency_limit"])
    columns = {
        "run": "{run}",
        "N": "{n}",
        "estimator": "{estimator}",
        "floor": "{floor:.4f}",
        "finite-sample bias": "{finite_sample_bias:.4f} ± {finite_sample_bias_mcse:.4f}",
        "sd": "{sd:.4f}",
        "MSE / limit": "{ratio:,.0f}",
    }
    return listing(rows, columns)


@table
def dimension_verdicts() -> pd.DataFrame:
    return verdict_grid("dimension_claims", ["claim", "estimator"], ["family"])


@table
def rivals() -> pd.DataFrame:
    rows = result("rivals").query("quantity == 'hellinger2'")
    is_largest = rows["n"] == rows.groupby("run")["n"].transform("max")
    rows = rows[rows["n"].isin([100, 720]) | is_largest]
    rows = rows.assign(size="N = " + rows["n"].astype(str))
    return grid(rows, ["estimator"], ["run", "size"], "{mse:.2g}")


@table
def tuning() -> pd.DataFrame:
    columns = {
        "quantity": "{quantity}",
        "N": "{n}",
        "best λ (95% interval)": "{best_lambda:g} ({ci_low:g} to {ci_high:g})",
        "MSE that it saves": "{best_gain:.0%} ± {best_gain_mcse:.0%}",
        "MSE that the whole set saves": "{whole_gain:.0%} ± {whole_gain_mcse:.0%}",
    }
    rows = result("tuning").query("run == 'paper' and n in (100, 373, 1389, 10000)")
    return listing(rows, columns)


@table
def beta_slopes() -> pd.DataFrame:
    rows = result("dimension_slopes").query("family == 'beta' and quantity == 'r1'")
    return grid(rows, ["d"], ["estimator"], "{slope:.2f} ({ci_low:.2f}, {ci_high:.2f})")


@table
def averaging() -> pd.DataFrame:
    cell = "{mse_ratio:.2f} ± {mse_ratio_mcse:.2f}"
    return grid(result("averaging_gain"), ["n"], ["quantity", "estimator"], cell)


@table
def floors() -> pd.DataFrame:
    """No trial is needed: each limit is an integral over the normal log ratio."""
    z, rows = ndtri((np.arange(20_000) + 0.5) / 20_000), []
    for name in ("hellinger2", "total_variation", "kl"):
        g, edge = NAMED[name].g, 0 if NAMED[name].has_bounded_mean else EDGE
        for shift in (0, 1, 2, 3):
            eta = expit(shift * np.r_[z - shift / 2, z + shift / 2])
            if name == "kl":
                paper = fit_class_basis(g, KS, RIDGE, edge)(class_basis(eta, KS))
            else:
                paper = fit_basis(g, KS, RIDGE)(np.column_stack([limit_error(eta, k) for k in KS]))
            bernstein = fit_bernstein(g, edge)(bernstein_basis(eta))
            for what, values in {"truth": g(eta), "paper": paper, "bernstein": bernstein}.items():
                rows.append((name, what, f"δ = {shift}", values.mean()))
    limits = pd.DataFrame(rows, columns=["quantity", "limit of", "shift", "value"])
    return grid(limits, ["quantity", "limit of"], ["shift"], "{value:.3f}")
