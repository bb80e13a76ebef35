"""The tables of the default estimator, its test and its guards."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from result_tables import grid, listing, result, table


@table
def real_rows() -> pd.DataFrame:
    rows = result("benchmarks/real_rows")
    by_group = rows.assign(tables=rows["group"]).query("quantity == 'hellinger2'")
    pooled = rows.query("estimator == 'auto'").assign(tables="all")
    rows = pd.concat([pooled, by_group]).sort_values("rows", kind="stable")
    rows = rows.assign(
        square=(rows["estimate"] - rows["truth"]) ** 2,
        limit=rows["oracle_rmse"] ** 2,
        covers=rows["truth"].between(rows["ci_low"], rows["ci_high"]),
        width=(rows["ci_high"] - rows["ci_low"]) / (2 * ndtri(0.975) * rows["oracle_rmse"]),
    )
    cells = rows.groupby(["estimator", "tables", "rows", "quantity"], sort=False).agg(
        trials=("square", "count"),
        mse=("square", "mean"),
        mse_mcse=("square", "sem"),
        limit=("limit", "mean"),
        covers=("covers", "mean"),
        width=("width", "median"),
    )
    cells["ratio"] = np.sqrt(cells["mse"] / cells["limit"])
    cells["mcse"] = cells["ratio"] * cells["mse_mcse"] / cells["mse"] / 2
    cells = cells.reset_index()
    is_ours = cells["estimator"] == "auto"
    cells.loc[~is_ours, "tables"] += ", by the expert's stack"
    cells["interval"] = listing(cells, {"": "{covers:.0%}, {width:.2f}"})[""].where(is_ours, "")
    columns = {
        "tables": "{tables}",
        "rows": "{rows}",
        "quantity": "{quantity}",
        "trials": "{trials}",
        "RMSE": "{ratio:.2f} ± {mcse:.2f}",
        "95% interval's coverage and width": "{interval}",
    }
    return listing(cells, columns)


@table
def against_best_peer() -> pd.DataFrame:
    rows = result("accuracy_rmse").query("run == 'suite'")
    peers = rows.query("estimator != 'auto'").sort_values("rmse")
    best = peers.drop_duplicates(["group", "quantity"])
    rows = rows.query("estimator == 'auto'").merge(
        best, on=["group", "quantity"], suffixes=("", "2")
    )
    columns = {
        "families": "{group} ({families})",
        "quantity": "{quantity}",
        "RMSE of the default": "{rmse:.4f} ± {rmse_mcse:.4f}",
        "best peer": "{estimator2}",
        "its RMSE": "{rmse2:.4f} ± {rmse_mcse2:.4f}",
        "ratio": "{ratio:.2f}",
    }
    return listing(rows.assign(ratio=rows["rmse"] / rows["rmse2"]), columns)


@table
def intervals() -> pd.DataFrame:
    columns = {
        "quantity": "{quantity}",
        "trials": "{trials}",
        "standard error / spread": "{se_over_sd:.2f}",
        "95% interval covers": "{coverage:.3f} ± {coverage_mcse:.3f}",
        "lower end holds": "{lower_end_holds:.3f} ± {lower_end_holds_mcse:.3f}",
        "median width": "{median_width:.3f}",
    }
    return listing(
        result("accuracy_intervals").query("run == 'suite' and scenario == 'all'"), columns
    )


@table
def calibration() -> pd.DataFrame:
    share = "{share:.3f} ± {share_mcse:.3f}"
    columns = {"samples": "{samples}", "event": "{event}", "trials": "{trials}", "share": share}
    return listing(result("benchmarks/calibration"), columns)


@table
def power() -> pd.DataFrame:
    columns = {
        "problem": "{problem}",
        "knndiv": "{knndiv:.2f}",
        "best published": "{published:.2f}",
        "hyppo's MMD": "{hyppo_mmd:.2f}",
        "hyppo's energy test": "{hyppo_energy:.2f}",
    }
    lines = listing(result("benchmarks/power"), columns)
    return lines.replace({"best published": {"nan": ""}})


@table
def ablation() -> pd.DataFrame:
    rows = result("accuracy_rmse").query("run == 'ablation' and ~estimator.str.match('with_')")
    rows = rows.assign(squares=rows["families"] * rows["rmse"] ** 2)
    sums = rows.groupby(["estimator", "quantity"], sort=False)[["squares", "families"]].sum()
    pooled = np.sqrt(sums["squares"] / sums["families"]).rename("rmse").reset_index()
    return grid(
        pooled.rename(columns={"estimator": "variant"}), ["variant"], ["quantity"], "{rmse:.3f}"
    )
