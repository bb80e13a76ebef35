"""From a dataset of two samples to its `Comparison`.

1. Encode and pool the rows.
2. Fit their log density ratio.
3. Test whether the samples differ.
4. Estimate each functional from the fit.

If a guard sees that the rows may depend on each other, the steps are run again for that reading,
and the result holds under both.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from knndiv._data.dataset import Dataset
from knndiv._data.diagnostics import Reading, diagnose
from knndiv._data.encoding import naming_gaps, plain_matrices
from knndiv._data.pool import Pool, pool_gaps, pool_rows
from knndiv._errors import OptionError
from knndiv._explain.explainer import KeptFit
from knndiv._fit.blending import stack
from knndiv._fit.driver import Advance
from knndiv._fit.samples import cross_fit
from knndiv._fitting import Fit, GivenFit, Streams, check_jobs, fit_dataset, fit_given
from knndiv._inference.readings import compare_readings, spanning
from knndiv._inference.uncertainty import make_estimates
from knndiv._messages import DOUBTS, Remark, code_of
from knndiv._two_sample.significance import two_sample_p_value
from knndiv.functionals import NAMED, Functional, PosteriorFunction, resolve_all
from knndiv.paper._methods import METHODS
from knndiv.results import Comparison, Estimate

DEFAULT_FUNCTIONALS = {"auto": tuple(NAMED)} | {
    name: method.default_functionals for name, method in METHODS.items()
}


@dataclass(frozen=True)
class Options:
    """What to estimate, and how. The options that say how to read the tables are in a `Dataset`."""

    functionals: list[Functional]
    method: str
    n_jobs: int
    in_full: bool  # if not, what the estimates do not depend on is skipped

    @classmethod
    def checked(
        cls,
        functionals: Iterable[str | PosteriorFunction] | None = None,
        *,
        method: str = "auto",
        n_jobs: int | None = None,
        in_full: bool = True,
    ) -> Self:
        """From the arguments of `compare`. A bad one raises a ValueError."""
        if method not in tuple(DEFAULT_FUNCTIONALS):
            choices = ", ".join(map(repr, DEFAULT_FUNCTIONALS))
            raise ValueError(f"Unknown method {method!r}. Choose {choices}.")
        check_jobs(n_jobs)
        wanted = resolve_all(DEFAULT_FUNCTIONALS[method] if functionals is None else functionals)
        return cls(wanted, method, n_jobs or -1, in_full)


@dataclass(frozen=True)
class Answer:
    """What the rows say under one reading of how they were drawn."""

    dataset: Dataset
    pool: Pool
    estimates: dict[str, Estimate]
    p_value: float
    warnings: tuple[Remark, ...] = ()  # those that hold for every estimate
    fit: Fit | None = None  # None for a method that has no log ratio
    given: GivenFit | None = None
    notes: tuple[Remark, ...] = ()
    readings: tuple[dict[str, Estimate], ...] = ()  # the estimates that it spans, if several

    def log_ratios(self) -> list[np.ndarray]:
        """At each input row of each sample; NaN at one that was left out."""
        assert self.fit is not None
        dataset, ratios = self.dataset, self.fit.stacked.held_out[self.pool.places]
        sides = [np.full(size, np.nan) for size in dataset.input_sizes]
        for label, (side, rows) in enumerate(zip(sides, dataset.rows, strict=True)):
            side[rows] = ratios[dataset.labels == label]
        return sides


def compare_dataset(
    dataset: Dataset, options: Options, streams: Streams, advance: Advance = None
) -> Comparison:
    """The one way from a dataset of two samples to its result. Call it in `one_thread`."""
    if options.method in METHODS:
        answer = _answer_by_method(dataset, options, streams)
    else:
        dataset = dataset.in_time_order() if dataset.ordered else dataset
        answer = answer_as_read(dataset, options, streams, advance)
        diagnosis = diagnose(dataset, answer.given.mix.pool if answer.given else answer.pool)
        answer = replace(answer, warnings=diagnosis.warnings + answer.warnings)
        if diagnosis.readings:
            answer = _either_way(answer, diagnosis.readings, options, streams.entropy)
    return _result(answer, options, streams)


def answer_as_read(
    dataset: Dataset, options: Options, streams: Streams, advance: Advance = None
) -> Answer:
    """The four steps, with the groups or the order that the dataset has."""
    given = fit_given(dataset, streams, options.n_jobs, advance) if dataset.has_given else None
    fit = given.fit if given else fit_dataset(dataset, streams, options.n_jobs, advance)
    is_sparse = given is not None and given.overlap.is_sparse
    widening = given.widening if given else 1.0
    estimates = {
        each.functional: replace(each, standard_error=widening * each.standard_error)
        for each in make_estimates(
            fit.stacked, fit.pool, options.functionals, fit.p_value, is_sparse=is_sparse
        )
    }
    warnings = given.overlap.warnings if given else ()
    return Answer(fit.dataset, fit.pool, estimates, fit.p_value, warnings, fit, given)


def _either_way(plain: Answer, readings: Iterable[Reading], options: Options, seed: int) -> Answer:
    """The answer of the reading that finds least, with intervals that hold those of all."""
    others = {r.sign: answer_as_read(r.dataset, options, Streams.of(seed)) for r in readings}
    sign = max(others, key=lambda each: others[each].p_value)
    main, answers, shown = others[sign], [plain, *others.values()], options.functionals[0]
    remark = compare_readings(
        sign,
        plain.estimates[shown.name],
        main.estimates[shown.name],
        null=shown.link(shown.null_mean),
        is_series=main.dataset.ordered,
    )
    agree = remark.code == "readings_agree"
    # That another reading would be worth few rows is nothing that the user can act on.
    estimates = {
        name: replace(
            spanning(main.estimates[name], [each.estimates[name] for each in answers]),
            warnings=own.warnings,
        )
        for name, own in plain.estimates.items()
    }
    return replace(
        main,
        estimates=estimates,
        p_value=max(each.p_value for each in answers),
        warnings=plain.warnings if agree else (remark, *plain.warnings),
        notes=(remark,) if agree else (),
        readings=tuple(each.estimates for each in answers),
    )


def _answer_by_method(dataset: Dataset, options: Options, streams: Streams) -> Answer:
    """By the paper's method or a rival, which can only warn of dependent rows."""
    if dataset.given:
        raise OptionError("Only `method=auto` takes `given`. Leave out one of the two.")
    guessed = [each for each in dataset.notes if each.code == "id_as_groups"]
    if guessed:
        # These methods take no groups, and the user gave none.
        notes = tuple(each for each in dataset.notes if each not in guessed)
        dataset = replace(dataset, groups=None, notes=notes)
    pool = pool_rows(dataset)
    x0, x1 = plain_matrices(dataset, options.method)
    with naming_gaps(dataset):
        estimates = METHODS[options.method].estimates(x0, x1, options.functionals, streams.fit)
    p_value = two_sample_p_value(pool, None, streams.test) if options.in_full else np.nan
    diagnosis = diagnose(dataset, pool)
    signs = [Remark("few_ids", **each.details) for each in guessed]
    signs += [reading.sign for reading in diagnosis.readings]
    doubts = tuple(Remark("method_needs_independence", sign=sign) for sign in signs[:1])
    by_name = {each.functional: each for each in estimates}
    return Answer(dataset, pool, by_name, p_value, doubts + diagnosis.warnings)


def _result(answer: Answer, options: Options, streams: Streams) -> Comparison:
    dataset, given, notes = answer.dataset, answer.given, answer.notes
    shared = dataset.warnings + answer.warnings
    estimates = {
        name: replace(each, warnings=_doubts_first(shared + each.warnings))
        for name, each in answer.estimates.items()
    }
    gaps = None
    if options.in_full and (found := _gap_pattern(answer, streams.gaps, options.n_jobs)):
        gaps, note = found
        notes = note, *notes
    mix, overlap = (given.mix.hellinger2, given.overlap.shares) if given else (None, None)
    if dataset.given and not given:  # all of them are constant
        mix, overlap = Estimate("hellinger2", 0.0, 0.0, bounds=(0.0, 1.0)), (1.0, 1.0)
    first, second = answer.pool.sizes[:: -1 if answer.pool.swapped else 1].round(6).tolist()
    seed = int(streams.gaps.integers(2**63))
    kept = KeptFit(dataset, seed, answer.fit, streams.entropy, options.n_jobs, answer.readings)
    return Comparison(
        estimates,
        answer.p_value,
        warnings=_doubts_first(warning for each in estimates.values() for warning in each.warnings),
        notes=dataset.notes + notes,
        columns_left_out=dataset.columns_left_out,
        effective_sizes=(first, second),
        gaps=gaps,
        given=mix,
        given_columns=dataset.given,
        overlap=overlap,
        _kept=(kept, answer.log_ratios() if answer.fit else []),
    )


def _gap_pattern(
    answer: Answer, rng: np.random.Generator, n_jobs: int
) -> tuple[Estimate, Remark] | None:
    """The hellinger2 of which cells are missing, and a note of it. None without gaps."""
    compared = answer.dataset.without(answer.dataset.given)
    if answer.fit is None or (pool := pool_gaps(compared, answer.pool)) is None:
        return None
    wanted = [NAMED["hellinger2"]]
    (total,) = make_estimates(answer.fit.stacked, answer.pool, wanted, answer.fit.p_value)
    (gaps,) = make_estimates(stack(cross_fit(pool, rng, n_jobs, quick=True)), pool, wanted)
    # A part of a table cannot differ more than all of it.
    gaps = replace(gaps, value=min(gaps.value, total.value), warnings=())
    return gaps, Remark("gap_pattern", gaps=gaps.value, total=total.value)


def _doubts_first(warnings: Iterable[str]) -> tuple[str, ...]:
    once = list(dict.fromkeys(warnings))
    if "few_groups" in map(code_of, once):
        once = [each for each in once if code_of(each) != "few_rows"]
    return tuple(sorted(once, key=lambda each: code_of(each) not in DOUBTS))
