"""The tables of the paper's experiment and methods."""

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from knndiv.functionals import NAMED
from knndiv.paper._methods.ensemble import KS, RIDGE
from knndiv.paper.basis import EDGE, class_basis, fit_basis, fit_class_basis, limit_error
from knndiv.paper.bernstein import bernstein_basis, fit_bernstein
from result_tables import grid, result, table

FAMILIES = {
    "round_gaussian": "round Gaussian",
    "beta": "round bounded",
    "gaussian": "correlated Gaussian",
    "bounded": "correlated bounded",
}


@table
def verdicts() -> pd.DataFrame:
    """A line for each claim: our verdict, and the readings or families that give another."""
    claims = result("claims").assign(where=lambda rows: "`" + rows["reading"] + "`")
    families = result("dimension_claims").query("estimator in ('raw', 'ensemble_1')")
    families = families.assign(where=families["family"].map(FAMILIES))
    lines = []
    for (number, statement), rows in pd.concat([claims, families]).groupby(["claim", "statement"]):
        places = rows.groupby("verdict")["where"].agg(list)
        ours = rows.loc[rows["reading"] == "ours", "verdict"]
        if len(ours):
            verdict = f"**{ours.item()}**"
            places = places.drop(ours.item())
        elif len(places) == 1:
            verdict, places = f"**{places.index[0]}** in all four", places[:0]
        else:
            verdict = "**by family**"
        others = [f"{each}: {', '.join(names)}" for each, names in places.items()]
        lines.append((f"{number}. {statement}", verdict, "; ".join(others)))
    return pd.DataFrame(lines, columns=["claim", "verdict", "other readings, or families"])


@table
def family_slopes() -> pd.DataFrame:
    rows = result("dimension_slopes").query("plain and quantity == 'r1' and d >= 6")
    rows = rows[rows["estimator"].isin(["ensemble_1", "whitened_1"])]
    rows = rows.assign(
        place=rows["family"].map(list(FAMILIES).index), family=rows["family"].map(FAMILIES)
    )
    rows = rows.sort_values(["estimator", "place", "d"])
    is_whitened = rows["estimator"] == "whitened_1"
    heading = "d = " + rows["d"].astype(str) + np.where(is_whitened, ", whitened", "")
    return grid(rows.assign(heading=heading), ["family"], ["heading"], "{slope:.2f}", is_full=False)


@table
def leave_one_out() -> pd.DataFrame:
    titles = {
        "paper": "the paper's Gaussians",
        "skewed": "skewed Betas",
        "fukunaga": "Fukunaga's data",
    }
    rows = result("leave_one_out_steps").query(
        "quantity == 'hellinger2' and estimator == 'leave_one_out'"
    )
    rows = rows.assign(N=rows["n"], run=rows["run"].map(titles))
    return grid(rows, ["N"], ["run"], "{mse_ratio:.2f} ± {mse_ratio_mcse:.2f}", is_full=False)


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
