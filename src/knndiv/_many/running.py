"""Run the comparisons through joblib, and keep only a small outcome of each."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, cpu_count, delayed
from joblib.parallel import get_active_backend

from knndiv._comparing import Options, compare_dataset
from knndiv._data.dataset import Dataset
from knndiv._data.pool import pool_rows
from knndiv._fitting import Streams
from knndiv._many.alarms import finer_p_value
from knndiv._many.copies import NOTABLE_SHARE, share_of_near_copies
from knndiv._many.difference import reference_influence
from knndiv._many.model import Outcome, Pair, Sentence
from knndiv._many.reading.samples import Samples
from knndiv._messages import Remark, code_of
from knndiv._report.findings import Findings
from knndiv._report.progress import progress_bar
from knndiv._report.sentences.changes import describe_change, describe_relation
from knndiv._report.summaries import Summary
from knndiv._text import REFERENCE, REST_OF_REFERENCE
from knndiv._threads import one_thread
from knndiv.results import Comparison

# Small fits hold Python's lock, so only processes run them side by side. But a process takes
# seconds to start, which fewer comparisons than this do not repay.
FEWEST_FOR_PROCESSES = 6
_LEADING_COLUMNS = 5
_GUARDS_OF_COPIES = ("leak", "shared_rows")

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Settings:
    """What every comparison of a table shares, but for the data. It is sent to each worker."""

    options: Options  # its first functional is the one that is shown
    entropy: int
    comparisons: int
    has_reference: bool
    seeks_copies: bool

    def compare(self, dataset: Dataset) -> Comparison:
        """Each pair has the same seed, so its digits do not depend on the other samples."""
        with one_thread():
            return compare_dataset(dataset, self.options, Streams.of(self.entropy))


@dataclass(frozen=True)
class Work:
    """The data and the options of a table, from which any of its comparisons can be made again."""

    samples: Samples
    reference: Sequence[int]  # positions among the samples
    settings: Settings
    progress: bool

    def dataset_of(self, pair: Pair) -> Dataset:
        pooled = len(pair.others)
        dataset = self.samples.read([*pair.others, pair.sample]).pair(range(pooled), pooled)
        if pooled > 1:
            name = REST_OF_REFERENCE if pair.sample in self.reference else REFERENCE
            dataset = replace(dataset, names=(name, dataset.names[1]))
        return dataset

    def run(
        self,
        job: Callable[[Any, Settings], _Result],
        pairs: Sequence[Pair],
        read: Callable[[Pair], Any] | None = None,
    ) -> list[_Result]:
        """Call `job` for each pair's dataset, on the caller's joblib backend if there is one."""
        if not pairs:
            return []
        n_jobs = self.settings.options.n_jobs
        # Those of this machine: a cluster's backend may not be able to tell its own until it runs.
        cores = n_jobs if n_jobs > 0 else max(cpu_count() + 1 + n_jobs, 1)
        threads = max(min(cores, cpu_count()) // len(pairs), 1)
        settings = replace(self.settings, options=replace(self.settings.options, n_jobs=threads))
        prefer = "processes" if len(pairs) >= FEWEST_FOR_PROCESSES else "threads"
        # joblib takes the pairs a few at a time, so few of them are in memory at once.
        calls = (delayed(job)((read or self.dataset_of)(pair), settings) for pair in pairs)
        results = []
        with progress_bar(self.progress) as advance:
            for result in _in_parallel(
                calls, len(pairs) if cores >= len(pairs) else n_jobs, prefer
            ):
                results.append(result)
                if advance:
                    advance(1 / len(pairs))
        return results


def _in_parallel(calls: Iterator[Any], n_jobs: int, prefer: str) -> Iterator[Any]:
    """The results in order, and one by one if the backend can hand them over that way."""
    try:
        backend, _ = get_active_backend(prefer=prefer)
    except ValueError:  # the caller requires shared memory
        backend, _ = get_active_backend(prefer=(prefer := "threads"))
    return_as = "generator" if backend.supports_return_generator else "list"
    # Without `max_nbytes`, large columns would reach the workers through temporary files.
    parallel = Parallel(n_jobs, prefer=prefer, return_as=return_as, batch_size=1, max_nbytes=None)
    return iter(parallel(calls))


def measure(dataset: Dataset | Sentence, settings: Settings) -> Outcome | Sentence:
    """Compare one pair. If it is refused, return the reason, so that the others go on."""
    if isinstance(dataset, Sentence):
        return dataset
    try:
        comparison = settings.compare(dataset)
    except ValueError as error:
        return Sentence.of(error)
    with one_thread():
        return _outcome(comparison, settings)


def _outcome(comparison: Comparison, settings: Settings) -> Outcome:
    findings, kept = Findings.of(comparison, refits=False), comparison._fit
    assert kept is not None
    dataset = findings.dataset
    pool = kept.fit.pool if kept.fit else pool_rows(dataset)
    copies_rng, test_rng = np.random.default_rng([settings.entropy, 1]).spawn(2)

    warnings = list(comparison.warnings)
    near_copies = None
    if settings.seeks_copies and not dataset.independent:
        near_copies = share_of_near_copies(pool, dataset.labels, copies_rng)
        if near_copies >= NOTABLE_SHARE:
            # One sentence and one share will do.
            others = [w for w in warnings if code_of(w) not in _GUARDS_OF_COPIES]
            warnings = [Remark("copies", share=near_copies), *others]
    influence = None
    if settings.has_reference and findings.log_ratios is not None:
        shown = settings.options.functionals[0]
        estimate = comparison.estimates[shown.name]
        influence = reference_influence(dataset, findings.log_ratios, shown, estimate)
    leading = findings.leading_roles[:_LEADING_COLUMNS] if findings.differs else []
    change = ""
    if (
        leading
        and leading[0].alone.hellinger2 < leading[0].expected_importance / 2
        and findings.relations
    ):
        change = describe_relation(findings.relations[0], findings)
    elif leading and leading[0].alone.beyond_chance:
        change = describe_change(Summary(leading[0].alone.column, findings), findings)
    return Outcome(
        comparison.estimates,
        finer_p_value(comparison.p_value, pool, settings.comparisons, test_rng),
        columns=tuple(role.name for role in leading),
        change=change,
        warnings=tuple(map(Sentence.of, warnings)),
        near_copies=near_copies,
        influence=influence,
        readings=tuple(each["hellinger2"] for each in kept.readings),
    )
