"""What a reader of a summary must be told: what is left out of it, and what limits it."""

from collections.abc import Iterator

import pandas as pd

from knndiv.experiments.runs import Counts, Run
from knndiv.experiments.scoring.precision import precision_notes
from knndiv.functionals import resolve
from knndiv.paper.basis import fit_functional
from knndiv.paper.error_rates import subsample_sizes, usable_k
from knndiv.paper.experiment import basis_limit
from knndiv.paper.settings import functionals_of, prior_of

# A truth's error is worth a note when it is this share of the smallest RMSE that is judged by it.
NOTABLE_TRUTH_ERROR = 0.1


def all_notes(
    run: Run, summary: pd.DataFrame, failures: pd.DataFrame, truths: pd.DataFrame, counts: Counts
) -> list[str]:
    """The lines of notes.txt."""
    has_failed = summary["estimator"].isin(failures["estimator"])
    notes = [
        *failure_notes(run, failures, counts),
        *non_finite_notes(run, summary[~has_failed], counts),
        *_silence_notes(run, summary, failures),
        *capped_k_notes(run),
        *_floor_notes(run, summary, truths),
        *_truth_notes(summary, truths),
    ]
    if run.settings.get("precision"):
        notes += precision_notes(run, summary, counts)
    return notes


def failure_notes(run: Run, failures: pd.DataFrame, counts: Counts) -> Iterator[str]:
    for name, own in failures.groupby("estimator", sort=False):
        problems = sum(design.estimator.get("name") == name for design in run.designs)
        first = own.iloc[0]
        command = f"python -m knndiv.experiments replay {name} {first['n']} {first['trial']}"
        if run.name:
            command += f" --results results/{run.name}"
        if "scenario" in own:
            command += f" --scenario {first['scenario']}"
        yield (
            f"{name}: {len(own)} of {problems * sum(counts.values())} trials failed. The summary"
            " uses the others, which may flatter it, and failures.csv lists them."
            f" The first: {first['error']}. To run it again: {command}"
        )


def non_finite_notes(run: Run, summary: pd.DataFrame, counts: Counts | None = None) -> list[str]:
    trials = summary["n"].map(counts) if counts else run.settings["trials"]
    short = summary.assign(planned=trials).query("trials < planned")
    return [
        f"{row.scenario}, N = {row.n}: {row.planned - row.trials} of {row.planned} {row.estimator}"
        f" estimates of {row.quantity} are not finite. The summary uses the other {row.trials}."
        for row in short.itertuples()
    ]


def _silence_notes(run: Run, summary: pd.DataFrame, failures: pd.DataFrame) -> Iterator[str]:
    for name in run.settings.get("estimators", {}):
        if name not in {*summary["estimator"], *failures["estimator"]}:
            yield f"{name} has no row in the summary: it gave no answer under that name."


def _floor_notes(run: Run, summary: pd.DataFrame, truths: pd.DataFrame) -> Iterator[str]:
    """What the paper's estimates tend to. The docs give that for its own H² at equal priors."""
    if "definition" not in run.settings:
        return
    known = dict(zip(truths["quantity"], truths["truth"], strict=True))
    is_shipped = "family" in run.settings["definition"] and prior_of(run.settings) == 0.5
    for name in functionals_of(run.settings):
        if name != "hellinger2" or not is_shipped:
            limit = basis_limit(run.settings, name, known)
            yield (
                f"{run.settings['scenario']}: the truth of {name} is {known[name]:.4f}."
                f" With perfect error rates, this basis would give {limit:.4f}."
            )
            yield from _bias_notes(run, summary, name, limit)


def _bias_notes(run: Run, summary: pd.DataFrame, name: str, limit: float) -> Iterator[str]:
    """Say where the raw estimate is much further from its limit than from its own mean."""
    raw = summary[(summary["estimator"] == "raw") & (summary["n"] == summary["n"].max())]
    last, r1 = (raw.set_index("quantity").loc[quantity] for quantity in (name, "r1"))
    if abs(last["mean"] - limit) > max(last["sd"], 3 * last["mean_mcse"]):
        settings = run.settings
        fit = fit_functional(resolve(name), settings["ks"], settings["rho"], prior_of(settings))
        yield (
            f"{settings['scenario']}, N = {last['n']}: the raw estimate of {name} is biased. Its"
            f" mean is {last['mean']:.3g}, with an SD of {last['sd']:.2g}. The error rates are not"
            f" yet at their limits (R1 is off by {r1['bias']:+.2g}), and the fit to them has"
            f" coefficients of up to {abs(fit.alpha).max():.3g}, which magnify that. A larger rho"
            " shrinks those, but moves the limit."
        )


def _truth_notes(summary: pd.DataFrame, truths: pd.DataFrame) -> Iterator[str]:
    least_rmse = summary.groupby(["scenario", "quantity"])["mse"].min() ** 0.5
    for row in truths.join(least_rmse.rename("rmse"), on=["scenario", "quantity"]).itertuples():
        if row.error > NOTABLE_TRUTH_ERROR * row.rmse:
            yield (
                f"{row.scenario}: the truth of {row.quantity} is known only to ± {row.error:.2g},"
                f" which matters beside the least RMSE, {row.rmse:.2g}."
            )


def capped_k_notes(run: Run) -> list[str]:
    return [
        f"{run.settings['scenario']}, N = {n}: subsamples of {', '.join(map(str, sizes))} points"
        f" are too small for k = {max(run.settings['ks'])}. Each uses its largest odd k instead."
        for n, sizes in short_subsamples(run).items()
    ]


def short_subsamples(run: Run) -> dict[int, list[int]]:
    """For each N that has any, the subsample sizes below the largest k."""
    if "fractions" not in run.settings:
        return {}
    k, short = max(run.settings["ks"]), {}
    for n in run.settings["sample_sizes"]:
        sizes = subsample_sizes(run.settings["fractions"], n)
        short[n] = sorted(set(sizes[usable_k(k, sizes) < k].tolist()))
    return {n: sizes for n, sizes in short.items() if sizes}
