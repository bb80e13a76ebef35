"""The same table as people save it gives the same samples, or says why it might not."""

import csv
import gzip
import io
import sys

import numpy as np
import pandas as pd
import pytest


def as_csv(table, **options):
    return table.to_csv(**({"index": False} | options))


def priced(table, spell):
    return table.assign(**{"unit price": table["unit price"].map(spell)})


def in_german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def with_line(text, number, line):
    lines = text.splitlines()
    lines.insert(number - 1, line)
    return "\n".join(lines)


SILENT_FORMS = {
    "clean": as_csv,
    "byte-order mark": lambda t: as_csv(t).encode("utf-8-sig"),
    "UTF-16": lambda t: as_csv(t, sep="\t").encode("utf-16"),
    "UTF-16 with no mark": lambda t: as_csv(t).encode("utf-16-be"),
    "UTF-32": lambda t: as_csv(t).encode("utf-32"),
    "CRLF": lambda t: as_csv(t, lineterminator="\r\n"),
    "CR": lambda t: as_csv(t, lineterminator="\r"),
    "CR CR LF": lambda t: as_csv(t, lineterminator="\r\r\n"),
    "gzip": lambda t: gzip.compress(as_csv(t).encode()),
    "tabs": lambda t: as_csv(t, sep="\t"),
    "bars": lambda t: as_csv(t, sep="|"),
    "semicolons": lambda t: as_csv(t, sep=";"),
    "spaces": lambda t: as_csv(t, sep=" "),
    "aligned with spaces": lambda t: "  " + as_csv(t, sep="|", quoting=1).replace("|", " \t  "),
    "decimal commas": lambda t: as_csv(t, sep=";", decimal=","),
    "decimal commas in quotes": lambda t: as_csv(t, decimal=","),
    "decimal commas and spaces": lambda t: as_csv(t, sep=" ", decimal=","),
    "thousands commas": lambda t: as_csv(priced(t, "{:,.2f}".format)),
    "thousands points": lambda t: as_csv(priced(t, in_german), sep=";", decimal=","),
    "thousands spaces": lambda t: as_csv(
        priced(t, lambda x: in_german(x).replace(".", "\u202f")), sep=";", decimal=","
    ),
    "currency": lambda t: as_csv(priced(t, "${:,.2f}".format)),
    "percent": lambda t: as_csv(t.assign(weight=t.weight.map("{:.0%}".format))),
    "typographic minus": lambda t: as_csv(t).replace("-", "−"),
    "sep= line": lambda t: "sep=:\n" + as_csv(t, sep=":"),
    "spaces after separators": lambda t: as_csv(t).replace(",", ", "),
    "spaces around quotes": lambda t: as_csv(t, quoting=csv.QUOTE_ALL).replace(",", " , "),
    "title": lambda t: "Trial results, March\n\n" + as_csv(t),
    "long title": lambda t: "a, b, c, d, e, f, g, h\n\n" + as_csv(t),
    "padded title": lambda t: "Trial;;;;\nRows:;60;;;\n;;;;\n" + as_csv(t, sep=";"),
    "header as a comment": lambda t: "# made by a script\n# " + as_csv(t),
    "empty rows": lambda t: with_line(as_csv(t), 9, " \n,,,,") + "\n\n,,,,\n",
    "trailing empty columns": lambda t: as_csv(t).replace("\n", ",,\n"),
    "trailing separator below the header": lambda t: (
        as_csv(t).replace("\n", ",\n").replace("group,", "group")
    ),
    "header repeated": lambda t: as_csv(t[:20]) + as_csv(t[20:]),
    "footnote": lambda t: as_csv(t) + "\nSource: the lab\n",
    "totals": lambda t: as_csv(t) + "Total,1,2,,\n",
    "totals in another language": lambda t: (
        as_csv(t) + f"{t.weight.sum()},{t['unit price'].sum()},{t.visits.sum()},Summe,\n"
    ),
    "labels in other cases and spaces": lambda t: as_csv(
        t.assign(group=t.group.where(t.index % 4 > 0, " " + t.group.str.upper() + " "))
    ),
    "categories in other cases": lambda t: as_csv(t).replace("light green", "Light  Green", 3),
    "colour codes and NULs": lambda t: as_csv(t).replace("red", "\x1b[31mred\x1b[0m\0", 2),
}


@pytest.mark.parametrize("form", SILENT_FORMS)
def test_form_gives_the_clean_samples(form, table, expected, by_group):
    loaded = by_group(SILENT_FORMS[form](table))
    assert loaded.numbers == expected
    assert loaded.columns == ["weight", "unit price", "visits", "colour"]
    assert loaded.warnings == ""


def test_skipped_rows_are_listed(table, by_group):
    notes = by_group("Trial\n\n" + as_csv(table) + "Total,1,2,,\nSource: the lab\n").notes
    assert "row 1, above the table" in notes
    assert "row 64, a summary" in notes
    assert "row 65, below the table" in notes


def test_standard_input(table, expected, load, monkeypatch):
    piped = io.BytesIO(gzip.compress(as_csv(table).encode()))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped))
    assert load("-", "--label", "group").numbers == expected


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Größe €"),
        ("cp1251", "Масса тела пациента"),
        ("cp932", "患者の体重について"),
    ],
)
def test_code_page_is_guessed_and_announced(encoding, name, table, expected, by_group):
    loaded = by_group(as_csv(table.rename(columns={"weight": name})).encode(encoding))
    assert (loaded.numbers, loaded.columns[0]) == (expected, name)
    assert encoding in loaded.notes
    assert "--encoding" in loaded.notes


def test_wrong_guess_of_code_page_is_named_and_settled(table, expected, save, load, refusal):
    file = save(as_csv(table.rename(columns={"group": "třída"})).encode("cp1250"))
    assert "--encoding" in refusal(file, "--label", "třída")
    loaded = load(file, "--label", "třída", "--encoding", "cp1250")
    assert (loaded.numbers, loaded.warnings) == (expected, "")


def test_one_code_page_byte_in_utf8(table, expected, by_group):
    data = as_csv(table).replace("red", "réd").encode().replace("é".encode(), b"\xe9", 1)
    assert by_group(data).numbers == expected


@pytest.mark.parametrize("label", ["last", "5"])
@pytest.mark.parametrize("title", ["", "Trial results\n"])
def test_no_header(label, title, table, expected, save, load):
    loaded = load(save(title + as_csv(table, header=False)), "--label", label)
    assert (loaded.numbers, loaded.warnings) == (expected, "")
    assert "no header" in loaded.notes


def test_no_header_and_a_gap_in_the_first_row(table, save, load):
    table.loc[0, ["weight", "unit price", "visits"]] = np.nan
    first = load(save(as_csv(table, header=False)), "--label", "last").numbers[0]
    assert (len(first), first[0][:3]) == (30, [None] * 3)


@pytest.mark.parametrize("names", [(0, 1, 2, 3, 4), (2019, 2020, 2023, "colour", "group")])
def test_header_of_numbers_is_announced(names, table, expected, save, load):
    file = save(table.set_axis(names, axis=1))
    loaded = load(file, "--label", "last")
    assert loaded.numbers == expected
    assert "--header" in loaded.warnings
    assert load(file, "--label", "last", "--header", "1").warnings == ""


def test_header_none_keeps_a_first_row_that_looks_like_names(table, save, load):
    table.loc[0, ["weight", "unit price", "visits"]] = [1, 2, 3]
    loaded = load(save(as_csv(table, header=False)), "--label", "last", "--header", "none")
    assert loaded.numbers[0][0][:3] == [1, 2, 3]


@pytest.mark.parametrize(("number", "line"), [(2, "kg,EUR,n,,"), (1, "Body,Shop,Shop,Other,")])
def test_second_heading_row(number, line, table, expected, by_group):
    loaded = by_group(with_line(as_csv(table), number, line))
    assert (loaded.numbers, loaded.columns[0]) == (expected, "weight")


def test_label_column_named_like_one_of_its_labels(table, save, load):
    file = save(table[["weight", "group"]].rename(columns={"group": "treated"}))
    assert load(file, "--label", "treated").columns == ["weight"]


def test_table_of_words_only(table, save, load):
    words = table[["colour", "group"]]
    headed, bare = save(words, "a.csv"), save(as_csv(words, header=False), "b.csv")
    assert load(headed, "--label", "group").numbers == load(bare, "--label", "2").numbers


def test_row_names_as_r_writes_them(table, expected, by_group):
    loaded = by_group(table.to_csv(sep=" ", index_label=False))
    assert (loaded.numbers, loaded.left_out["column 1"]) == (expected, "an index")


@pytest.mark.parametrize("header", ["", "weight\n", "body weight\n"])
def test_one_column_with_decimal_commas(header, table, save, load):
    weights = [*table.weight, 3.0]
    file = save(header + "\n".join(f"{x:g}".replace(".", ",") for x in weights))
    assert load(file, file).numbers[0] == [[x] for x in weights]


def test_one_column_of_decimal_commas_or_two_columns(table, save, load):
    file = save("\n".join(f"{x:.2f}".replace(".", ",") for x in table.weight))
    assert load(file, file).numbers[0] == [[x] for x in table.weight]
    file = save("\n".join(f"{abs(x):.1f}".replace(".", ",") for x in table.weight))
    assert "--decimal comma" in load(file, file).notes
    assert len(load(file, file, "--decimal", "comma").columns) == 1


@pytest.mark.parametrize(("mark", "settled_by"), [(",", "point"), (".", "comma")])
def test_thousands_or_decimals_must_be_settled(mark, settled_by, table, save, load, refusal):
    prices = table["unit price"].astype(int)
    written = prices.map("{:,}".format).str.replace(",", mark)
    file = save(as_csv(pd.DataFrame({"price": written, "group": table.group}), sep="\t"))
    message = refusal(file, "--label", "group")
    assert f"'{written[0]}' in row 2" in message
    assert "--decimal" in message
    loaded = load(file, "--label", "group", "--decimal", settled_by)
    assert loaded.numbers[0] == [[x] for x in prices[:30]]


def test_other_columns_settle_the_decimal_mark(table, by_group):
    whole = table.assign(**{"unit price": table["unit price"].astype(int)})
    german = priced(whole, lambda x: f"{x:,}".replace(",", "."))
    assert by_group(as_csv(german, sep=";", decimal=",")).numbers == by_group(whole).numbers


def test_three_decimals_are_decimals_unless_the_other_file_has_thousands(save, load, refusal):
    whole = np.random.default_rng(0).integers(1000, 90_000, 30)
    dotted = save("x\n" + "\n".join(f"{x / 1000:.3f}" for x in whole), "a.csv")
    assert load(dotted, dotted).numbers[0] == [[x / 1000] for x in whole]
    assert "--decimal" in refusal(dotted, save(pd.DataFrame({"x": whole}), "b.csv"))


def test_quoted_cells_hold_separators_and_line_breaks(table, expected, by_group):
    table["colour"] = table.colour.replace("red", 'red; "dark",\nalmost')
    loaded = by_group(table)
    assert (loaded.numbers, loaded.warnings) == (expected, "")


def test_unclosed_quote(table, save, refusal):
    file = save(with_line(as_csv(table), 7, '1,2,3,"red,control'))
    assert "row 7 opens a quotation mark" in refusal(file, "--label", "group")


def test_quotes_that_swallow_rows(table, save, refusal):
    text = with_line(with_line(as_csv(table), 7, '1,2,3,",control'), 12, '1,2,3,",control')
    assert "row 7 opens a quotation mark" in refusal(save(text), "--label", "group")


@pytest.mark.parametrize("line", ["1,5,2,3,red,control", "1,2,red,control"])
def test_row_whose_cells_may_have_slid_is_refused(line, table, save, refusal):
    assert "cells in row 7" in refusal(save(with_line(as_csv(table), 7, line)), "--label", "group")


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_empty_cells_left_off_the_end_are_gaps(separator, table, save, load):
    table = table[["group", "weight", "unit price"]].copy()
    table.loc[::3, "unit price"] = np.nan
    text = as_csv(table, sep=separator).replace(f"{separator}\n", "\n")
    loaded = load(save(text), "--label", "group")
    np.testing.assert_array_equal(loaded["unit price"].values, table["unit price"])


def test_unquoted_decimal_commas_between_commas(table, save, refusal):
    file = save(as_csv(table, float_format="%.2f").replace(".", ","))
    assert "5 names, but the rows below have 7" in refusal(file, "--label", "group")


def test_separator_flag(table, expected, by_group):
    assert by_group(as_csv(table, sep="~"), "--separator", "~").numbers == expected


@pytest.mark.parametrize("last", [3, "average"])
def test_last_row_that_only_resembles_a_total_is_kept(last, save, load):
    above = [-4, 1, 5, -2, 0, 3] if last == 3 else ["good", "average", "poor"] * 2
    file = save(pd.DataFrame({"x": [*above, last]}))
    assert load(file, file).findings.samples[0].used == 7


@pytest.mark.parametrize(
    ("names", "scale"), [([2020, 2021], 1), (np.linspace(400.3, 900, 12).round(1), 1000), ([0], 1)]
)
def test_years_and_wavelengths_are_names_and_not_a_first_row(names, scale, save, load):
    numbers = np.random.default_rng(0).uniform(0, scale, (40, len(names)))
    file = save(pd.DataFrame(numbers, columns=names).to_csv(index=len(names) == 1))
    loaded = load(file, file)
    assert loaded.numbers[0] == numbers.tolist()
    assert "--header" in loaded.warnings


@pytest.mark.parametrize(
    ("line", "flags"), [("# a licence, in full\n", []), ("key: some value\n", ["--header", "301"])]
)
def test_preamble_longer_than_the_table(line, flags, table, expected, by_group):
    assert by_group(line * 300 + as_csv(table), *flags).numbers == expected


def test_one_column_of_phrases(save, load):
    file = save("city\n" + "New York\nLos Angeles\n" * 5)
    assert load(file, file)["city"].levels == ("Los Angeles", "New York")


@pytest.mark.parametrize("phrase", ["{} Main Street", "Group {}", "{} kg", "a; b; {}"])
@pytest.mark.parametrize("header", [True, False])
def test_spaces_and_semicolons_in_words_do_not_split_them(phrase, header, table, save, load):
    cells = table.assign(colour=table.visits.map(phrase.format))[["weight", "colour", "group"]]
    loaded = load(save(as_csv(cells, header=header)), "--label", "last")
    assert [column.kind for column in loaded.dataset.columns] == ["number", "category"]
