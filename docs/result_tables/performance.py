"""The tables of time and memory."""

import numpy as np
import pandas as pd
import yaml

from result_tables import ROOT, grid, listing, result, table


@table
def search() -> pd.DataFrame:
    columns = {
        "search": "{search}",
        "seconds": "{seconds:.3g}",
        "times ours": "{times_ours:.1f}",
        "queries with other neighbours": "{queries_that_differ:.0f}",
    }
    return listing(result("benchmarks/search"), columns).replace(
        {"queries with other neighbours": {"nan": ""}}
    )


@table
def pipeline() -> pd.DataFrame:
    columns = {
        "step": "{step}",
        "version": "{version}",
        "seconds": "{seconds:.0f}",
        "CPU seconds": "{cpu_seconds:.0f}",
        "share of the release's": "{cpu_ratio:.0%}",
        "peak MB": "{peak_megabytes:.0f}",
    }
    return listing(result("benchmarks/pipeline"), columns)


@table
def core_hours() -> pd.DataFrame:
    costs = np.log(result("benchmarks/trial_cost")[["n", "seconds"]].to_numpy())
    slope = np.divide(*(costs[-1] - costs[-2])[::-1])

    def hours(sample_sizes: list[int], trials: int) -> float:
        n = np.log(sample_sizes)
        seconds = np.exp(np.interp(n, *costs.T) + slope * np.maximum(n - costs[-1, 0], 0))
        return trials * seconds.sum() / 3600

    def study_hours(study: str, variant: str = "") -> float:
        runs = yaml.safe_load((ROOT / f"workflow/studies/{study}{variant}.yaml").read_bytes())[
            study
        ]
        # These two reuse the trials of embedded_4.
        own = [run for name, run in runs.items() if name not in ("embedded_8", "embedded_16")]
        return sum(hours(run["sample_sizes"], run["trials"]) for run in own)

    sizes = yaml.safe_load((ROOT / "config.yaml").read_bytes())["sample_sizes"]
    studies = {
        "The paper's sizes, 1000 trials": hours(sizes, 1000),
        "The paper's sizes, 100000 trials": hours(sizes, 100_000),
        "N = 100000, 1000 trials": hours([100_000], 1000),
        "N = 1000000, 1000 trials (extrapolated)": hours([10**6], 1000),
        "Target `rate`": study_hours("rate"),
        "Target `rate` with rate_cluster.yaml (extrapolated)": study_hours("rate", "_cluster"),
        "Target `dimension`": study_hours("dimension"),
        "… with dimension_cluster.yaml (extrapolated)": study_hours("dimension", "_cluster"),
    }
    return pd.DataFrame(
        {"study": studies.keys(), "core-hours": map("{:.3g}".format, studies.values())}
    )


@table
def real_tables() -> pd.DataFrame:
    columns = {
        "table": "{table}",
        "rows × columns": "{rows} × {columns}",
        "the peer's seconds": "{peer_seconds:.1f}",
        "`compare`": "{ratio:.1f}",
        "with its report": "{ratio_with_report:.1f}",
    }
    return listing(result("benchmarks/real_tables"), columns)


@table
def questions() -> pd.DataFrame:
    rows = result("benchmarks/questions").query("through == 'library'")
    rows = rows.assign(size=rows["rows"].map("{} rows".format))
    return grid(rows, ["question"], ["size"], "{cpu_seconds:.1f} s ({cpu_ratio:.0%})")
