"""The tables of the default estimator, its test and its guards."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from result_tables import SYMBOLS, grid, listing, result, table


@table
def real_rows() -> pd.DataFrame:
    rows = result("benchmarks/real_rows")
    by_group = rows.assign(tables=rows["group"]).query("quantity != 'total_variation'")
    rows = rows.query("estimator == 'auto'")
    rows = pd.concat([rows.assign(tables="all"), by_group]).sort_values("rows", kind="stable")
    rows = rows.assign(
        square=(rows["estimate"] - rows["truth"]) ** 2,
        limit=rows["oracle_rmse"] ** 2,
        covers=rows["truth"].between(rows["ci_low"], rows["ci_high"]),
        width=(rows["ci_high"] - rows["ci_low"]) / (2 * ndtri(0.975) * rows["oracle_rmse"]),
    )
    cells = rows.groupby(["estimator", "tables", "rows", "quantity"], sort=False).agg(
        mse=("square", "mean"),
        mse_mcse=("square", "sem"),
        limit=("limit", "mean"),
        covers=("covers", "mean"),
        width=("width", "median"),
    )
    cells["ratio"] = np.sqrt(cells["mse"] / cells["limit"])
    cells["mcse"] = cells["ratio"] * cells["mse_mcse"] / cells["mse"] / 2
    columns = {
        "tables": "{tables}",
        "rows": "{rows}",
        "quantity": "{quantity}",
        "RMSE of the default": "{ratio:.2f} ± {mcse:.2f}",
        "of the expert's stack": "{ratio2:.2f} ± {mcse2:.2f}",
        "95% interval covers": "{covers:.2f}",
        "its median width": "{width:.2f}",
    }
    both = cells.loc["auto"].join(cells.loc["expert_stack"].add_suffix("2"))
    return listing(both.reset_index(), columns).replace("nan ± nan", "")


@table
def pooled_rmse() -> pd.DataFrame:
    rows = result("accuracy_rmse").query("run == 'suite'")
    return grid(rows, ["estimator"], ["group", "quantity"], "{rmse:.3f}")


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
def new_rows() -> pd.DataFrame:
    errors = result("benchmarks/new_rows").set_index("family").drop(columns="trials")
    ours = errors["density_ratio on new rows"]
    lines = [
        {"fit": fit, "median": own.median(), "beaten": (ours < own).sum(), "families": len(own)}
        for fit, own in errors.items()
    ]
    columns = {
        "fit": "{fit}",
        "median error": "{median:.2f}",
        "families on which ours is closer on new rows": "{beaten} of {families}",
    }
    return listing(pd.DataFrame(lines), columns).replace(f"0 of {len(errors)}", "")


@table
def losses() -> pd.DataFrame:
    columns = {
        "family": "{scenario}",
        "quantity": "{quantity}",
        "RMSE of the default": "{rmse:.3f}",
        "best peer": "{best_peer}",
        "its RMSE": "{best_peer_rmse:.3f}",
        "z": "{z:.1f}",
    }
    rows = result("accuracy_head_to_head").query("run == 'suite' and z > 2")
    return listing(rows.sort_values("z", ascending=False), columns)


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
def poor_coverage() -> pd.DataFrame:
    rows = result("accuracy_intervals").query("run == 'suite' and coverage < 0.7")
    columns = {
        "family": "{scenario}",
        "quantity": "{quantity}",
        "covers": "{coverage:.2f}",
        "lower end holds": "{lower_end_holds:.2f}",
    }
    return listing(rows, columns)


@table
def false_alarms() -> pd.DataFrame:
    rows = result("accuracy_intervals").query("run == 'same_distribution'").head(1)
    share = "{rejection_rate:.3f} ± {rejection_rate_mcse:.3f}"
    return listing(rows, {"trials": "{trials}", "share with p < 0.05": share})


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
    return listing(result("benchmarks/power"), columns).replace("nan", "")


@table
def guards_simulated() -> pd.DataFrame:
    rows = result("benchmarks/guards").query("group in ('independent', 'dependent')")
    columns = {
        "rows": "{group}",
        "table": "{problem}",
        "trials": "{trials}",
        "`compare`": "{compare:.1%}",
        "`bayes_error`": "{bayes_error:.1%}",
        "`mutual_information`": "{mutual_information:.1%}",
    }
    return listing(rows, columns)


@table
def guards_public() -> pd.DataFrame:
    splits = {"halves": "random halves", "stored": "by a column", "shuffled": "the same, shuffled"}
    rows = result("benchmarks/guards").set_index("group").loc[list(splits)]
    kinds = rows.drop(columns=["problem", "trials", "compare", "bayes_error", "mutual_information"])
    counts = kinds.groupby("group", sort=False).sum().astype(int).rename(index=splits)
    return counts.T.rename_axis("warning").reset_index()


@table
def growth() -> pd.DataFrame:
    rows = result("growth/paper/summary").query("estimator == 'auto'")
    paper = result("summary").query("quantity == 'hellinger2'").sort_values("mse")
    rows = rows.merge(paper.drop_duplicates("n"), on="n", suffixes=("", "2"))
    columns = {
        "N": "{n}",
        "MSE of the default": "{mse:.2g} ± {mse_mcse:.1g}",
        "the paper's best (1000 trials)": "{estimator2}",
        "its MSE": "{mse2:.2g}",
        "ratio": "{ratio:.0f}",
    }
    return listing(rows.assign(ratio=rows["mse2"] / rows["mse"]), columns)


@table
def ablation() -> pd.DataFrame:
    rows = result("accuracy/ablation/summary").query("~estimator.str.startswith('with_')")
    mse = rows.pivot(index=["quantity", "scenario"], columns="estimator", values="mse")
    mse = mse[rows["estimator"].unique()]
    pooled = np.sqrt(mse.groupby("quantity").mean()).T.rename(columns=SYMBOLS)
    ends = result("accuracy_lower_ends").query("run == 'ablation' and quantity == 'hellinger2'")
    low = ends.pivot_table("ci_low", "scenario", "estimator")
    low = low[low.columns.intersection(pooled.index)]
    fall = low.rsub(low["auto_full"], axis=0).drop(columns="auto_full")
    falls = fall.max().map("{:.3f} on ".format) + fall.idxmax()
    pooled = pooled.assign(fall=falls).fillna("").reset_index()
    columns = {"variant": "{estimator}", "H²": "{H²:.4f}", "TV": "{TV:.4f}", "KL": "{KL:.3f}"}
    return listing(pooled, columns | {"largest fall in the lower end for H²": "{fall}"})


@table
def constants() -> pd.DataFrame:
    rows = result("accuracy/ablation/summary")
    rows = rows[rows["estimator"].str.match("auto_full|with_")]
    cells = rows.groupby(["estimator", "quantity"], sort=False).agg(
        mse=("mse", "mean"), covers=("coverage", "mean"), width=("median_width", "median")
    )
    cells = cells.assign(rmse=np.sqrt(cells["mse"])).reset_index()
    cell = "{rmse:.3f}, {covers:.0%}, {width:.3f}"
    return grid(cells.rename(columns={"estimator": "variant"}), ["variant"], ["quantity"], cell)


@table
def estimator_cost() -> pd.DataFrame:
    rows = result("benchmarks/estimator")
    cell = "{seconds:.1f} s, {peak_megabytes:.0f} MB, error {error:+.3f}"
    rows = rows.assign(error=rows["hellinger2"] - rows["truth"])
    return grid(rows, ["rows", "columns"], ["estimator"], cell)


@table
def first_call() -> pd.DataFrame:
    columns = {"rows": "{rows:.0f}", "first ever": "{first:.1f} s", "a later one": "{later:.1f} s"}
    return listing(result("benchmarks/first_call"), columns)


@table
def mixed_table() -> pd.DataFrame:
    cell = "{seconds:.1f} s, {peak_megabytes:.0f} MB"
    return grid(result("benchmarks/mixed_table"), ["rows", "columns"], ["table"], cell)


@table
def awkward_shapes() -> pd.DataFrame:
    columns = {
        "input": "{shape}",
        "seconds": "{seconds:.1f}",
        "beside": "{beside}",
        "its seconds": "{its_seconds:.1f}",
    }
    return listing(result("benchmarks/awkward_shapes"), columns)
