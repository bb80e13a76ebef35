"""Properties that hold for any number, table or bytes."""

import contextlib
import csv
import gzip
from pathlib import Path

import numpy as np
import pandas as pd
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from knndiv._data.inputs import to_dataset
from knndiv._data.tables.spelling import read_number
from knndiv._errors import InputError
from knndiv._text import tidy

# Every example overwrites the same file, so the fixtures can be shared.
seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)


@seeded
@given(
    cents=st.integers(-(10**12), 10**12),
    marks=st.sampled_from([",.", ".,", " ,", "'.", "\u202f,"]),
    dress=st.sampled_from(["{}", "${}", "{} €"]),
    minus=st.sampled_from(["-{}", "−{}", "({})", "{}-"]),
)
def test_any_spelling_of_a_number_has_its_value_and_no_other(cents, marks, dress, minus):
    text = dress.format(f"{abs(cents) / 100:,.2f}".translate(str.maketrans(",.", marks)))
    readings = read_number(tidy(minus.format(text) if cents < 0 else text))[:2]
    assert [value for value in readings if not np.isnan(value)] == [cents / 100]


@seeded
@given(
    seed=st.integers(0, 10**6),
    width=st.integers(1, 6),
    separator=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    header=st.booleans(),
    title=st.sampled_from(["", "Results\n", "Results\n\n"]),
)
def test_any_dialect_gives_back_the_numbers(
    save, load, seed, width, separator, decimal, encoding, header, title
):
    rng = np.random.default_rng(seed)
    numbers = rng.normal(size=(20, width)) * 10.0 ** rng.integers(-8, 8, width)
    table = pd.DataFrame(numbers).add_prefix("x").assign(group=np.repeat(["a", "b"], 10))
    text = table.to_csv(index=False, sep=separator, decimal=decimal, header=header)
    loaded = load(save((title + text).encode(encoding)), "--label", "last")
    assert loaded.numbers == [numbers[:10].tolist(), numbers[10:].tolist()]


CELLS = st.sampled_from(
    ["", " ", "0", "1", "2.5", "1,234", "-1e999", "NA", "a", "A", '"', "true", "Total", "1/2/2024"]
)


@seeded
@given(
    st.binary(max_size=60)
    | st.lists(st.lists(CELLS, min_size=1, max_size=4).map(";".join), max_size=14).map("\n".join)
)
def test_any_file_is_read_or_refused(save, load, content):
    file = save(content)
    with contextlib.suppress(InputError):
        first, second = load(file, file).numbers
        assert first == second


@seeded
@given(st.text())
def test_tidy_text_is_one_line_without_control_characters(text):
    assert not any(ord(c) < 32 or 127 <= ord(c) < 160 or c in "\u2028\u202e" for c in tidy(text))


COLUMNS = {
    "rounded": lambda r: r.normal(size=40).round(r.integers(1, 3)),
    "count": lambda r: r.poisson(4, 40),
    "dose": lambda r: r.choice([0.1, 0.2, 0.7], 40).astype(r.choice(["f4", "f8"])).astype(float),
    "level": lambda r: r.choice(["<0.5", "0.5", "0.7", "1.25", "inf"], 40),
    "colour": lambda r: r.choice(["red", "RED ", "'blue'", "blue"], 40),
    "member": lambda r: r.choice([["yes", "no"], ["TRUE", "FALSE"], ["1", "0"]][r.integers(3)], 40),
    "price": lambda r: [f"${x:,.2f}" for x in r.uniform(1, 5000, 40)],
    "day": lambda r: [f"2024-03-{day:02}" for day in r.integers(1, 29, 40)],
    "user_id": lambda r: r.integers(10, size=40),
}


@settings(seeded, max_examples=40)
@given(
    st.integers(0, 10**6), st.sets(st.sampled_from(list(COLUMNS))), st.sampled_from(["", "NA", "?"])
)
def test_library_and_command_agree(save, load, seed, names, gap):
    rng, files = np.random.default_rng(seed), []
    for file in "a.csv", "b.csv":
        table = pd.DataFrame({name: COLUMNS[name](rng) for name in sorted(names)}, dtype=object)
        table = table.mask(rng.random(table.shape) < 0.2).reindex(range(40))
        table["normal"] = rng.normal(size=40).round(6)
        files.append(save(table.to_csv(index=False, na_rep=gap), file))
    command, library = load(*files, "--header", "1").dataset, to_dataset(*map(pd.read_csv, files))
    assert command.columns_left_out == library.columns_left_out
    assert [each.code for each in command.warnings] == [each.code for each in library.warnings]
    for own, other in zip(command.columns, library.columns, strict=True):
        assert (own.name, own.kind, own.levels) == (other.name, other.kind, other.levels)
        np.testing.assert_allclose(own.values, other.values, rtol=1e-14)


TYPED = {
    "measure": lambda r: r.lognormal(3, 2, 40).round(r.choice([1, 2, 3, 5])),
    "count": lambda r: r.poisson(4, 40),
    "kind": lambda r: r.choice(["plain", "two words", 'a "quote"', "x, y; z", "Größe"], 40),
    "region": lambda r: r.choice(["NA", "EU", "APAC"], 40),
    "member": lambda r: r.random(40) < 0.5,
    "born": lambda r: pd.Timestamp("1950-01-01") + pd.to_timedelta(r.integers(9**4, size=40), "D"),
    "note": lambda r: [f"{r.choice(['late', 'Fine'])} by {x:.6f}\nh" for x in r.random(40)],
}


def write_text(table, path, rng):
    separator = rng.choice(list(",;\t|"))
    text = table.to_csv(
        index=False,
        sep=separator,
        decimal="," if separator == ";" else ".",
        date_format=rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d"]).item(),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]).item(),
        lineterminator=rng.choice(["\n", "\r\n"]),
    )
    text = rng.choice(["", "Export of May\n\n", "# a remark\n"]) + text
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman"]))
    Path(path).write_bytes(gzip.compress(data) if rng.random() < 0.2 else data)


FORMATS = {
    "text": write_text,
    "xlsx": lambda table, path, rng: table.to_excel(path, index=False, startrow=rng.integers(3)),
    "parquet": lambda table, path, _: table.to_parquet(path),
    "feather": lambda table, path, _: table.to_feather(path),
    "jsonl": lambda t, path, _: t.to_json(path, orient="records", lines=True, date_format="iso"),
}


@settings(seeded, max_examples=80)
@given(
    seed=st.integers(0, 10**6),
    names=st.sets(st.sampled_from(list(TYPED))),
    form=st.sampled_from(["text"] * 4 + list(FORMATS)),
)
def test_any_format_and_dialect_gives_the_dataset_of_the_frame(load, seed, names, form):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({name: TYPED[name](rng) for name in sorted(names)}, range(40))
    table = table.mask(rng.random(table.shape) < 0.1).assign(x=rng.normal(size=40).round(4))
    table.to_parquet("clean")
    FORMATS[form](table, f"saved.{form}", rng)
    found, expected = load("clean", f"saved.{form}").dataset, to_dataset(table, table)
    assert found.columns_left_out == expected.columns_left_out
    for own, other in zip(found.columns, expected.columns, strict=True):
        assert (own.name, own.kind, own.levels) == (other.name, other.kind, other.levels)
        np.testing.assert_array_equal(own.values, other.values)
