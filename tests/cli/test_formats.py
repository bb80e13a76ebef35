"""Feather, JSON Lines, Stata, ARFF and Parquet as tools write them, and formats refused."""

import bz2
import gzip
import io
import json
import lzma
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.io.arff
import scipy.sparse
from sklearn.datasets import dump_svmlight_file

from knndiv.cli.reading import limits

ARFF_HEAD = """% Made in spring, summer, 'autumn
@RELATION trial

@attribute weight REAL % in kg
@attribute 'unit price'\tnumeric
@attribute visits integer
@attribute colour {blue, 'light green', red}
@attribute group {control,treated}
@data
"""


def polars_frame(table):
    return pl.DataFrame(table.to_dict("list"))


def write_arff(table, path, line="{0},{1},{2},'{3}',{4}"):
    rows = [line.format(*row) for row in table.itertuples(index=False)]
    Path(path).write_text(ARFF_HEAD + "\n% between rows\n".join(rows))


def write_stata(table, path, **options):
    table.rename(columns={"unit price": "price"}).to_stata(path, write_index=False, **options)


def write_packed(pack):
    return lambda table, path: Path(path).write_bytes(pack(table.to_csv(index=False).encode()))


WRITERS = {
    "Feather from pandas": lambda t, path: t.to_feather(path),
    "Feather from polars": lambda t, path: polars_frame(t).write_ipc(path, compression="zstd"),
    "categories from polars": lambda t, path: (
        polars_frame(t).with_columns(pl.col("group").cast(pl.Categorical)).write_ipc(path)
    ),
    "Arrow stream": lambda t, path: polars_frame(t).write_ipc_stream(path),
    "JSON Lines from pandas": lambda t, path: t.to_json(path, orient="records", lines=True),
    "JSON Lines from polars": lambda t, path: polars_frame(t).write_ndjson(path),
    "Stata 10": write_stata,
    "Stata 14 with labels": lambda t, path: write_stata(
        t.astype({"colour": "category", "group": "category"}), path, version=118
    ),
    "ARFF": write_arff,
    "ARFF with spaces": lambda t, path: write_arff(t, path, '{0} {1}\t{2} , "{3}" {4} % a row'),
    "partitioned by pandas": lambda t, path: t.to_parquet(path, partition_cols=["group"]),
    "bzip2": write_packed(bz2.compress),
    "xz": write_packed(lzma.compress),
}


@pytest.mark.parametrize("flags", [[], ["--sample", "30"]], ids=["whole", "sampled"])
@pytest.mark.parametrize("writer", WRITERS)
def test_format_gives_the_samples_of_the_csv(writer, flags, table, expected, load):
    WRITERS[writer](table, "data")
    loaded = load("data", "--label", "group", *flags)
    assert (loaded.numbers, loaded.warnings) == (expected, "")


@pytest.mark.parametrize("writer", ["Feather from pandas", "JSON Lines from pandas", "Stata 10"])
def test_format_through_gzip_and_a_pipe(writer, table, expected, load, monkeypatch):
    WRITERS[writer](table, "data")
    piped = io.BytesIO(gzip.compress(Path("data").read_bytes()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
    assert load("-", "--label", "group").numbers == expected


@pytest.mark.parametrize(
    "writer", ["Feather from pandas", "Arrow stream", "JSON Lines from pandas", "Stata 10", "ARFF"]
)
def test_file_cut_short_or_too_long_is_refused(writer, table, save, refusal, monkeypatch):
    WRITERS[writer](table, "data")
    short = save(Path("data").read_bytes()[:-21], "short")
    assert any(word in refusal(short, short) for word in ("again", "row "))
    monkeypatch.setattr(limits, "MAX_ROWS", 59)
    assert "60 rows, over the limit of 59. Add --sample" in refusal("data", "data")


def test_json_lines_with_absent_keys_long_integers_and_records(save, load):
    records = [
        {"big": 2**62 + row % 7, "at": {"x": row % 5 / 4}, "group": row // 20} for row in range(40)
    ]
    records[3] = {"group": 0, "big": 2**62 + 3}
    loaded = load(save("\n// a remark\n".join(map(json.dumps, records))), "--label", "group")
    assert np.diff(loaded["big"].values[:7]).tolist() == [1] * 6
    np.testing.assert_array_equal(loaded["at"].values[:5], [0, 0.25, 0.5, np.nan, 1])
    assert loaded.findings.source.rows[0][:3].tolist() == [1, 3, 5]


def test_stata_labels_that_are_partial_or_shared(table, load):
    table["age"] = [99, *(20 + row * 7 % 45 for row in range(59))]
    labels = {"age": {99: "missing"}, "visits": dict(enumerate("abcdefghh"))}
    write_stata(table, "t.dta", value_labels=labels)
    loaded = load("t.dta", "--label", "group")
    np.testing.assert_array_equal(loaded["age"].values, [np.nan, *table.age[1:]])
    assert set(loaded["visits"].levels) == {*"abcdefg", "h (7)", "h (8)"}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
def test_old_stata_file_in_another_encoding(encoding, table, load):
    stored = "красный".encode(encoding).decode("latin-1")
    write_stata(table.replace({"red": stored}), "t.dta")
    loaded = load("t.dta", "--label", "group", "--encoding", "cp1251")
    assert "красный" in loaded["colour"].levels


def test_arff_agrees_with_scipy(table, load):
    write_arff(table.astype({"weight": object}).replace({table.weight[3]: "?"}), "t.arff")
    records, _ = scipy.io.arff.loadarff("t.arff")
    loaded = load("t.arff", "--label", "group")
    for name in "weight", "unit price", "visits":
        np.testing.assert_array_equal(loaded[name].values, records[name])


def test_sparse_arff_with_codes_text_and_dates(save, load):
    head = (
        "@relation r\n@attribute x numeric\n@attribute code {3,1}\n@attribute word string\n"
        '@attribute day date "dd/MM/yyyy"\n@data\n'
    )
    rows = "{0 1.5, 2 'it\\'s, grün', 3 02/01/1970}\n{1 1, 2 b, 3 01/02/1970}\n" * 5
    file = save(head + rows)
    loaded = load(file, file, "--columns", "x,code,word,day")
    assert loaded["x"].values[:2].tolist() == [1.5, 0]
    assert (loaded["code"].levels, loaded["code"].values[:2].tolist()) == (("1", "3"), [1, 0])
    assert loaded["word"].levels == ("b", "it's, grün")
    assert loaded["day"].values[:2].tolist() == [1, 31]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,2,3,red,control,7", "row 10 has 6 values for 5"),
        ("1,2,3,red,control,{2}", "weight in braces"),
        ("1,two,3,red,control", "'two' in the numeric attribute 'unit price'"),
        ("{0 1, 5 2}", "not a sparse row"),
        ("", "no rows"),
    ],
)
def test_bad_arff_row_is_named(row, cause, save, refusal):
    assert cause in refusal(save(ARFF_HEAD + row), "--label", "group")


def test_spark_times_and_vectors(load):
    ends = np.array(["2024-01-31", "9999-12-31"] * 6, "datetime64[us]")
    sparse = {"type": 0, "size": 3, "indices": [2], "values": [7.5]}
    dense = {"type": 1, "size": None, "indices": None, "values": [1.5, 2.5, 3.5]}
    rows = pa.table({"ends": ends, "v": [sparse, dense] * 6})
    pq.write_table(rows, "t.parquet", flavor="spark", store_schema=False)
    loaded = load("t.parquet", "t.parquet", "--columns", "ends", "v")
    assert loaded["ends"].values[:2].tolist() == ends[:2].astype("M8[D]").astype(int).tolist()
    assert [row[1:] for row in loaded.numbers[0][:2]] == [[0, 0, 7.5], [1.5, 2.5, 3.5]]


def test_pandas_periods_times_and_categories_of_numbers(load):
    months = pd.PeriodIndex(["1970-02", "1970-03"] * 6, freq="M")
    pd.DataFrame({"month": months, "code": pd.Categorical([1, 5] * 6)}).to_parquet("a.parquet")
    loaded = load("a.parquet", "a.parquet", "--columns", "month", "code")
    assert (loaded["month"].kind, loaded["month"].values[:2].tolist()) == ("date", [31, 59])
    assert loaded["code"].levels == ("1", "5")
    times = pa.array([6 * 3600 * 10**9, 1] * 6, pa.time64("ns"))
    pq.write_table(pa.table({"time": times}), "b.parquet")
    assert load("b.parquet", "b.parquet", "--columns", "time")["time"].kind == "date"


@pytest.fixture
def folder(table):
    """Twelve parts, beside what Spark leaves with them."""
    folder = Path("parts")
    folder.mkdir()
    for part in range(12):
        table[5 * part : 5 * part + 5].to_parquet(folder / f"part-{part}.parquet", index=False)
    table[:0].to_parquet(folder / "part-12.parquet", index=False)
    (folder / "_SUCCESS").touch()
    (folder / ".part-0.parquet.crc").write_bytes(b"crc")
    return folder


def test_parts_are_read_in_the_order_of_their_numbers(folder, table, expected, load):
    table[:5].astype({"visits": "int8", "colour": "category"}).to_parquet(
        folder / "part-0.parquet", index=False
    )
    table[5:10].iloc[:, ::-1].to_parquet(folder / "part-1.parquet", index=False)
    loaded = load("parts", "--label", "group")
    assert (loaded.numbers, loaded.warnings) == (expected, "")


def test_partitions_are_columns(table, load):
    table["site"] = ["a/b", "c d", None] * 20
    table["year"] = [2023, 2024] * 30
    table.to_parquet("parts", partition_cols=["site", "year"])
    loaded = load("parts", "--label", "year")
    assert loaded["site"].levels == ("a/b", "c d")
    assert np.isnan(loaded["site"].values).sum() == 20


def test_a_part_that_lacks_a_column_and_a_table_of_another_format(folder, table, load, refusal):
    table[55:].drop(columns="visits").to_parquet(folder / "part-11.parquet", index=False)
    (folder / "README.txt").write_text("Notes")
    loaded = load("parts", "--label", "group")
    assert np.isnan(loaded["visits"].values).tolist() == [False] * 55 + [True] * 5
    assert "'part-11.parquet' lacks 'visits'" in loaded.warnings
    table.to_csv(folder / "more.csv")
    assert "holds 'more.csv' beside" in refusal("parts", "parts")


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("_delta_log/0.json", "Delta Lake"),
        ("_spark_metadata/0", "Spark stream"),
        ("metadata/v1.metadata.json", "Iceberg"),
        ("_temporary/0/part-13.parquet", "has not finished"),
        ("part-3.parquet", "parts: part-3.parquet: it cannot be read as Parquet"),
    ],
)
def test_folder_that_would_be_half_read_is_refused(path, cause, folder, refusal):
    (folder / path).parent.mkdir(parents=True, exist_ok=True)
    (folder / path).write_bytes(b"")
    assert cause in refusal("parts", "parts")


@pytest.mark.parametrize(
    "types",
    [
        (pa.int64(), pa.string()),
        (pa.int64(), pa.decimal128(22, 2)),
        (pa.timestamp("s", "UTC"), pa.timestamp("ns", "Etc/UTC")),
    ],
)
def test_parts_of_unlike_types_are_one_column(types, load):
    Path("parts").mkdir()
    for part, kind in enumerate(types):
        values = pa.array([3, 1, 4, 1, 5]).cast(types[0]).cast(kind)
        pq.write_table(pa.table({"x": values}), f"parts/{part}.parquet")
    values = load("parts", "parts")["x"].values
    assert values[:5].tolist() == values[5:10].tolist()
    assert np.argsort(values[:5], kind="stable").tolist() == [1, 3, 0, 2, 4]


def write_sql(table, path):
    with closing(sqlite3.connect("t.db")) as database:
        table.to_sql("t", database)
        Path(path).write_text("\n".join(database.iterdump()))


@pytest.mark.parametrize(
    ("name", "file", "write"),
    [
        ("JSON", "t", lambda t, path: t.to_json(path)),
        ("JSON", "t", lambda t, path: t.to_json(path, indent=1)),
        ("JSON", "t", lambda t, path: t.to_json(path, orient="records", indent=1)),
        ("JSON", "t", lambda t, path: Path(path).write_text("[1, 2, 3]\n[4, 5, 6]\n" * 9)),
        ("HTML", "t", lambda t, path: t.to_html(path)),
        ("LaTeX", "t", lambda t, path: t.to_latex(path)),
        ("tar archive", "t.tar.gz", lambda t, path: t.to_csv(path)),
        ("zip archive", "t.zip", lambda t, path: t.to_csv(path)),
        (".npz", "t.npz", lambda t, path: np.savez(path, t.weight)),
        ("Avro", "t", lambda t, path: polars_frame(t).write_avro(path)),
        ("MATLAB", "t.mat", lambda t, path: scipy.io.savemat(path, {"x": np.eye(9)})),
        ("Matrix Market", "t.mtx", lambda t, path: scipy.io.mmwrite(path, scipy.sparse.eye(9))),
        ("LIBSVM", "t", lambda t, path: dump_svmlight_file(t.iloc[:, :3], t.visits, path)),
        ("SQL dump", "t", write_sql),
        ("SQLite", "t.db", lambda t, path: write_sql(t, "other")),
        ("R data", "t", lambda t, path: Path(path).write_bytes(gzip.compress(b"X\n\0\0\0\3"))),
        ("SPSS", "t", lambda t, path: Path(path).write_bytes(b"$FL2@(#) SPSS DATA FILE")),
        ("Git LFS", "t", lambda t, path: Path(path).write_text("version https://git-lfs.github")),
    ],
)
def test_other_formats_are_refused_by_name(name, file, write, table, refusal):
    write(table, file)
    assert name in refusal(file, file)


@pytest.mark.parametrize("name", ["PAR1", "ORC", "PARE", "X", "BZh", "<5 years", "[mg/l]", "ID"])
def test_header_that_begins_like_another_format(name, table, by_group):
    loaded = by_group(table.rename(columns={"visits": name}).iloc[:, [2, 0, 4]])
    assert loaded["weight"].values.tolist() == table.weight.tolist()


def test_times_of_day_are_not_libsvm(save, load):
    file = save("".join(f"{row} 10:{row + 10} 11:{row * 3 + 10}\n" for row in range(12)))
    assert load(file, file, "--columns", "1").numbers[0] == [[row] for row in range(12)]
