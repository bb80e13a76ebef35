"""What is said of files, which only the command reads."""

WORDING = {
    "skipped_rows": "{file}: skipped {rows}, {reason}.",
    "empty_rows": (
        "{file}: empty rows were read as records with every value missing. If they only "
        "space the table, delete them."
    ),
    "no_header": "{file}: there is no header, so the columns are named by position.",
    "guessed_header": (
        "{file}: row {row} was taken for the column names. If that is wrong, give the right row "
        "with --header ROW, or add --header none."
    ),
    "header_as_data": (
        "{file}: row {row} was read as data. If it names the columns, add --header {row}; if not, "
        "--header none silences this."
    ),
    "repeated_name": (
        "{file}: more than one column is called {name}, so the second is {new_name} here. Rename "
        "them to be sure which is which."
    ),
    "row_names": (
        "{file}: the rows have one cell more than the header, so the first was taken for a row "
        "name, as R writes it. If it is not one, quote the cells that hold the separator."
    ),
    "short_rows": "{file}: there are fewer than {width} cells in {rows}. The last were left empty.",
    "two_columns": (
        "{file}: rows of the form 1,5 were read as two columns. If each is one number, add "
        "--decimal comma; if not, --separator comma silences this."
    ),
    "code_page": (
        "{file}: it is not UTF-8, and was read as {encoding}, which has the letters {letters}. If "
        "that is wrong, name the code page with --encoding."
    ),
    "other_sheets": "{file}: sheet {sheet} was read, and not the small {sheets}.",
    "parts": "{file}: its {count} Parquet files were read as one table, beginning with {first}.",
    "parts_differ": (
        "{file}: its parts do not all have the same columns. {part} lacks {columns}, which it was "
        "given as gaps. Check that the folder holds one table."
    ),
    "sampled": "{file}: --sample drew {drawn} of {rows}, {how}. Another --seed draws others.",
    "sampled_each": (
        "{file}: --sample drew {drawn} of its {rows}: up to {size} from each sample, {how}. "
        "Another --seed draws others."
    ),
    "not_sampled": "{file}: --sample took all of {rows}.",
    "unsampled_rows": "{file}: --sample passed over {rows} with another label or none.",
    "groups_too_large": (
        "{file}: its groups are too large for --sample to draw enough of them whole, so rows were "
        "drawn from all the groups. To keep groups whole, give --sample more rows."
    ),
    "merged_labels": "Labels that were read as one: {spellings}.",
    "unmatched_columns": (
        "{file} has {columns}, which another file lacks. To compare a column, give it the same "
        "name in each file."
    ),
    "matched_by_position": "Only one file has a header, so the columns were matched by position.",
    "missing_glyphs": "the plot's font lacks some letters of the names. Save it as .svg.",
}
DOUBTS: tuple[str, ...] = ()
