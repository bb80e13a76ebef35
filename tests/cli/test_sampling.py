"""--sample draws fairly, whatever the format and the order of the file."""

import gzip
import io
import json
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from knndiv.cli import main
from knndiv.cli.arguments import parse_arguments
from knndiv.cli.compare import load_samples
from knndiv.cli.reading import limits, model, source
from knndiv.cli.reading.model import Batch
from knndiv.cli.sampling import priorities
from knndiv.cli.sampling.reservoir import Reservoir

ROWS = 3000


@pytest.fixture(autouse=True)
def _small_batches_and_limits(monkeypatch):
    monkeypatch.setattr(source, "_BLOCK_BYTES", 4001)
    monkeypatch.setattr(model, "_BATCH_ROWS", 257)
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)


@pytest.fixture
def long():
    """Sorted by its label, of which one is rare. `x` tells each row's place."""
    place = np.arange(ROWS)
    arm = np.where(place < 2700, "usual", "rare")
    return pd.DataFrame({"x": place + 0.5, "patient": place * 7 % 300, "arm": arm})


def draw(*arguments):
    return load_samples(parse_arguments(["compare", *arguments]))


def places(split):
    return [t.cells(t.names.index("x")).numbers.astype(int).tolist() for t in split.tables]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.integers(0, 30), max_size=60), st.integers(1, 9), st.integers(1, 7))
def test_reservoirs_keep_the_lowest_priorities_and_split_no_tie(values, size, step):
    values, rows = np.array(values, np.uint64), np.arange(len(values))
    reservoir = Reservoir(size)
    for start in range(0, len(rows), step):
        own = rows[start : start + step]
        reservoir.offer(Batch(own, own), values[own], own % 2)
    kept = [row for batch in reservoir.finish(np.zeros(2, int))[0] for row in batch.rows]
    assert sorted(kept) == [row for row in rows if (values <= values[row]).sum() <= size]


@pytest.mark.parametrize("length", [None, 5])
def test_every_row_is_as_likely_to_be_drawn(length):
    rows, trials = np.arange(200, dtype=np.uint64), 2000
    counts = np.zeros(200)
    for salt in np.random.SeedSequence(0).generate_state(trials, np.uint64):
        own = priorities.by_stretch(rows, salt, length) if length else priorities.by_row(rows, salt)
        counts[np.argsort(own)[:50]] += 1
    # Four standard errors, for the largest of 200.
    assert abs(counts / trials - 0.25).max() < 4 * np.sqrt(0.25 * 0.75 / trials)


def test_each_file_gives_that_many_rows_from_all_over(long, save, refusal):
    file = save(long)
    assert "Add --sample ROWS" in refusal(file, file)
    split = draw(file, file, "--sample", "400")
    for drawn, numbers in zip(places(split), split.source.rows, strict=True):
        assert drawn == sorted(set(drawn)) == (numbers - 2).tolist()
        assert len(drawn) == 400
        assert stats.kstest(drawn, stats.uniform(0, ROWS).cdf).pvalue > 0.001
    shared = len(set.intersection(*map(set, places(split))))
    assert shared < stats.hypergeom(ROWS, 400, 400).ppf(0.999)
    assert "drew 400 of its 3,000 rows, at random" in split.source.remarks.notes[0]
    assert places(draw(file, file, "--sample", "400", "--seed", "1")) != places(split)


WRITERS = {
    "Parquet": lambda t: t.to_parquet("data", row_group_size=700),
    "folder": lambda t: t.assign(part=t.index // 250).to_parquet("data", partition_cols=["part"]),
    "Feather": lambda t: t.astype({"arm": "category"}).to_feather("data", chunksize=900),
    "JSON Lines": lambda t: t.to_json("data", orient="records", lines=True),
    "Stata": lambda t: t.astype({"arm": "category"}).to_stata("data", write_index=False),
    "UTF-16": lambda t: t.to_csv("data", sep="\t", encoding="utf-16", lineterminator="\r\n"),
    "decimal commas": lambda t: t.to_csv("data", sep=";", decimal=",", lineterminator="\r"),
    "quoted lines": lambda t: t.assign(note='a "b",\n\n# c').to_csv("data"),
    "code page": lambda t: t.assign(note=np.where(t.index > 999, "é", "")).to_csv(
        "data", encoding="cp1252"
    ),
}


@pytest.mark.parametrize("design", ["", "--groups patient", "--ordered"])
@pytest.mark.parametrize("writer", WRITERS)
def test_draw_does_not_depend_on_the_format(writer, design, long, save):
    WRITERS[writer](long)
    flags = f"--label arm --sample 100 {design}".split()
    assert places(draw("data", *flags)) == places(draw(save(long), *flags))


def test_workbook_is_sampled_once_it_is_read(long, save):
    long[2500:].to_excel("t.xlsx")
    flags = ["--label", "arm", "--sample", "50", "--groups", "patient"]
    assert places(draw("t.xlsx", *flags)) == places(draw(save(long[2500:]), *flags))


def test_untidy_text_through_gzip_and_a_pipe(long, save, monkeypatch):
    text = "Trial\n\n" + long[:1500].to_csv(index=False) + '\n# "half\n'
    text += long[1500:].to_csv(index=False) + "Total,5,\nSource: the lab\n"
    piped = io.BytesIO(gzip.compress(text.replace("\n", "\r\r\n").encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
    flags = ["--label", "arm", "--sample", "100"]
    split = draw("-", *flags)
    assert places(split) == places(draw(save(long), *flags))
    notes = " ".join(split.source.remarks.notes)
    assert all(word in notes for word in ("above", "comment", "again", "summary", "below"))


def test_each_class_gives_that_many_rows_in_any_spelling(long, save):
    long.loc[:1349, "arm"] = "USUAL "
    long.loc[::100, "arm"] = "NA"
    split = draw(save(long), "--label", "arm", "--sample", "400")
    rare, usual = places(split)
    assert (len(rare), len(usual)) == (297, 400)
    assert stats.kstest(usual, stats.uniform(0, 2700).cdf).pvalue > 0.001
    notes = " ".join(split.source.remarks.notes)
    assert "took all of its 297 rows where 'arm' is 'rare'" in notes
    assert "passed over 30 rows" in notes


def test_two_of_many_labels(long, save, refusal):
    file = save(long.assign(arm=long.index // 100))
    first, second = places(draw(file, "--label", "arm", "--classes", "29", "3.0", "--sample", "20"))
    assert ([row // 100 for row in first], [row // 100 for row in second]) == ([29] * 20, [3] * 20)
    assert "--classes A B" in refusal(file, "--label", "arm", "--sample", "20")
    absent = refusal(save(long), "--label", "arm", "--classes", "rare", "x", "--sample", "20")
    assert "'rare' (300), 'usual' (2700)" in absent


def test_groups_are_whole_and_the_same_in_both_files(long, save):
    spelled = long.assign(patient=[f"{p:04d}" if p % 2 else f"{p}.0" for p in long.patient])
    long[["patient", "x"]].to_parquet("b.parquet")
    split = draw(save(spelled), "b.parquet", "--groups", "2", "--sample", "205")
    first, second = places(split)
    assert first == second
    assert long.patient[first].value_counts().tolist() == [10] * 20
    assert "as 20 whole groups" in split.source.remarks.notes[0]


def test_groups_of_words_and_rows_without_a_group(long, save):
    long["patient"] = [("P", " p")[row % 7 % 2] + str(p) for row, p in enumerate(long.patient)]
    long.loc[1500:, "patient"] = "NA"
    file = save(long)
    drawn = np.array(places(draw(file, file, "--groups", "patient", "--sample", "400"))[0])
    assert set(np.unique(drawn[drawn < 1500] % 300, return_counts=True)[1]) == {5}
    assert 0 < (drawn >= 1500).sum() < 400


@pytest.mark.parametrize("share", [1, 0.5], ids=["all large", "one large"])
def test_groups_too_large_to_draw_whole(share, long, save):
    long["patient"] = np.where(long.index < share * ROWS, -(long.index % 3) - 1, long.patient)
    file = save(long)
    split = draw(file, file, "--groups", "patient", "--sample", "200")
    assert [table.length for table in split.tables] == [200, 200]
    assert "too large" in split.source.remarks.warnings[0]


def test_stretches_are_whole_in_order_and_spread(long, save):
    file = save(long)
    drawn = np.array(places(draw(file, file, "--ordered", "--sample", "500"))[0])
    stretches, sizes = np.unique(drawn // 50, return_counts=True)
    assert (sizes.tolist(), (np.diff(drawn) > 0).all()) == ([50] * 10, True)
    # By the three-gap theorem, no gap is twice the mean.
    assert np.diff(stretches).max() < 2 * 60 / 10


def test_reports_say_that_rows_were_drawn(long, save, capsys):
    file = save(long.assign(x=np.random.default_rng(0).normal(size=ROWS)))
    flags = ["--label", "arm", "--columns", "x", "--sample", "40", "--jobs", "1"]
    assert main(["compare", file, *flags, "--rows", "rows.csv"]) == 0
    assert "--sample drew 40 of its 300 rows" in capsys.readouterr().out
    rows = pd.read_csv("rows.csv")
    assert (len(rows), rows.patient.tolist()) == (80, long.patient[rows.row - 2].tolist())
    assert main(["bayes-error", file, *flags, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["n"] == 40
    assert "drew 40 of its 3,000 rows" in result["notes"][0]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--sample 4", "from 5"),
        ("--sample 10%", "such as 10000"),
        ("--sample 2e3", "at most 500"),
        ("--sample 50 --groups ward", "--groups: data.csv has no column 'ward'"),
    ],
)
def test_bad_flags(flags, cause, long, save, refusal):
    assert cause in refusal(save(long), "data.csv", *flags.split())


def test_unclosed_quote_far_down(long, save, refusal):
    file = save(long.to_csv(index=False).replace("2000.5,", '2000.5,"'))
    assert "row 2002 opens a quotation mark" in refusal(file, file, "--sample", "50")


def test_format_that_is_read_whole_has_another_cure(refusal):
    np.save("a.npy", np.arange(ROWS))
    assert "Save it as Parquet or CSV" in refusal("a.npy", "a.npy", "--sample", "50")
