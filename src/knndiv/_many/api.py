"""`compare_many`: from many samples to a table of comparisons.

1. Find the samples, and the pairs that are to be compared.
2. Run `compare` on each pair, and keep a small outcome.
3. Adjust the p-values by Holm's method, and look for a lasting change.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from joblib.parallel import get_active_backend

from knndiv._comparing import Options
from knndiv._data.dataset import Dataset
from knndiv._data.tables.selection import MIN_ROWS
from knndiv._errors import InputError
from knndiv._inference.accord import effect_of_shift
from knndiv._many.model import Overview, Pair, Row, Sentence
from knndiv._many.reading.pairs import choose_pairs, find_reference
from knndiv._many.reading.samples import find_samples
from knndiv._many.result import Comparisons
from knndiv._many.running import Settings, Work, measure
from knndiv._many.table import make_rows
from knndiv._messages import Remarks
from knndiv._report.wording import describe_columns
from knndiv._seeds import Seed, entropy_of
from knndiv._text import count, quote
from knndiv._threads import one_thread
from knndiv.functionals import NAMED, Functional, PosteriorFunction, resolve


def compare_many(
    samples: Any,
    *,
    by: Any = None,
    every: str | None = None,
    reference: Hashable | Iterable[Hashable] = None,
    functional: str | PosteriorFunction = "hellinger2",
    functionals: Iterable[str | PosteriorFunction] | None = None,
    groups: Any = None,
    ordered: bool = False,
    independent: bool = False,
    weights: Any = None,
    categories: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    complete_rows: bool = False,
    given: Iterable[Hashable] | None = None,
    method: str = "auto",
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool = False,
) -> Comparisons:
    """Compare many periods, sites or candidates, with a 5% chance of any false alarm.

    With a reference, each other sample is compared with it. Without one, all pairs are. A sample
    that has too few rows is a marked row of the result. At most 500 comparisons are made. The
    other arguments are those of `estimate`.

    Args:
        samples: A mapping from names to tables, or one table that `by` divides.
        by: The column that says which sample a row is in, or an array with a label for each row.
            Dates, and whole numbers under a name such as "month", make the samples periods.
            Dates also give the order of the rows, however those are sorted.
        every: "day", "week", "month", "quarter" or "year": cut the dates of `by` into periods.
        reference: The name of a sample, or several, whose rows are then pooled. Each of several is
            also compared with the rest of them. For periods it is the first by default, and may
            be a span such as "2024-01..2024-03".
        functional: The divergence that the table shows, as in `estimate`.
        functionals: Those that each comparison estimates besides, as in `compare`.
        groups, weights: A column's name. Or, for one table, an array with a value for each row;
            and for a mapping, one from the same names to such arrays.
        rng: A seed or a generator. With a seed, a comparison's values do not depend on `n_jobs`,
            or on the other samples.
        n_jobs: The number of comparisons that run at once. None and -1 use every core. Under
            `joblib.parallel_config`, they run on its backend, such as Dask or Ray.

    Raises:
        ValueError: For bad input, with its cause and cure.

    Examples:
        >>> old, new = ["a", "b"] * 30, ["b", "c"] * 30
        >>> result = compare_many({"May": old, "June": old, "July": new}, reference="May", rng=0)
        >>> result.table[["sample", "other", "status"]]
          sample other               status
        0   June   May  no clear difference
        1   July   May              differs
    """
    options = _checked_options(functional, functionals, method, n_jobs)
    entropy, remarks = entropy_of(rng), Remarks()
    table_options = {
        "groups": groups,
        "ordered": ordered,
        "independent": independent,
        "weights": weights,
        "categories": categories,
        "columns": columns,
        "complete_rows": complete_rows,
        "given": given,
    }
    with one_thread():
        found = find_samples(samples, by, every, table_options, remarks)
        named = find_reference(reference, found)
        sizes = found.usable_rows()
    usable = [index for index, size in enumerate(sizes) if size >= MIN_ROWS]
    if len(usable) < 2:
        raise InputError(
            f"Only {len(usable)} of the {count(len(sizes), 'sample')} can be compared: it takes "
            f"two samples of at least {MIN_ROWS} rows. Bring more rows, or make larger samples."
        )
    pairs, members = choose_pairs(found, usable, named)
    if members and not named and members[0] > 0:
        remarks.note("later_reference", period=quote(found.names[members[0]]))

    settings = Settings(
        options,
        entropy,
        comparisons=len(pairs),
        has_reference=bool(members),
        seeks_copies=bool(members) and not found.are_periods,
    )
    work = Work(found, members, settings, progress)
    reading = _Reading(work, remarks)
    outcomes = dict(zip(pairs, work.run(measure, pairs, reading.read), strict=True))
    rows = make_rows(found.labels, sizes, members, outcomes)
    if all(row.outcome is None for row in rows):
        # The cause is then in the options, and this raises it in full.
        settings.compare(work.dataset_of(pairs[0]))
    return Comparisons(_overview(sizes, rows, reading), work)


@dataclass
class _Reading:
    """Reads each pair on its own, and gathers what is said of that, to say it once."""

    work: Work
    remarks: Remarks
    columns: dict[str, None] = field(default_factory=dict)  # each with its kind
    left_out: dict[str, str] = field(default_factory=dict)
    given: tuple[str, ...] = ()

    def read(self, pair: Pair) -> Dataset | Sentence:
        """The pair's dataset, or the reason why it is refused."""
        try:
            dataset = self.work.dataset_of(pair)
        except InputError as error:
            return Sentence.of(error)
        self.columns |= dict.fromkeys(describe_columns(dataset.columns, dataset.columns_left_out))
        self.left_out |= dataset.columns_left_out
        self.given = dataset.given
        own = tuple(each for each in dataset.warnings if each.code == "no_overlap")
        self.remarks.notes += dataset.notes
        self.remarks.warnings += [each for each in dataset.warnings if each not in own]
        return replace(dataset, notes=(), warnings=own)


def _checked_options(
    functional: str | PosteriorFunction,
    functionals: Iterable[str | PosteriorFunction] | None,
    method: str,
    n_jobs: int | None,
) -> Options:
    """The functional that is shown comes first. H² is always there, as the verdicts go by it."""
    if n_jobs is None:
        _, n_jobs = get_active_backend()
    options = Options.checked(functionals, method=method, n_jobs=n_jobs)
    by_name: dict[str, Functional] = {}
    for each in resolve(functional), NAMED["hellinger2"], *options.functionals:
        by_name.setdefault(each.name, each)
    return replace(options, functionals=list(by_name.values()))


def _overview(sizes: list[int], rows: list[Row], reading: _Reading) -> Overview:
    work, remarks = reading.work, reading.remarks
    samples, shown = work.samples, work.settings.options.functionals[0]
    null, shifted = (shown.null_mean + change for change in (0, effect_of_shift(shown, 1.0)))
    return Overview(
        functional=shown.name,
        labels=tuple(samples.labels),
        sizes=tuple(sizes),
        reference=tuple(samples.labels[index] for index in work.reference),
        are_periods=samples.are_periods,
        rows=tuple(rows),
        lower_is_closer=shown.link(shifted) >= shown.link(null),
        columns=tuple(reading.columns),
        given=reading.given,
        columns_left_out=reading.left_out,
        warnings=tuple(map(Sentence.of, dict.fromkeys(remarks.warnings))),
        notes=tuple(map(Sentence.of, dict.fromkeys(remarks.notes))),
    )
