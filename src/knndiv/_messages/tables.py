"""What is said of how the columns and cells of a table were read."""

WORDING = {
    # Columns and rows that are left out, or that give the sample away
    "columns_left_out": "Left out: {columns}. `columns` chooses the columns to compare.",
    "guessed_identifier": (
        "{column} looks like an id, and was left out. If it is a measurement, name it with the "
        "others in `columns`."
    ),
    "left_out_differs": (
        "{column} was left out as {reason}, but it differs between the samples. If that is a "
        "difference that you seek, name it with the others in `columns`."
    ),
    "gaps_compared": "Of {columns}, only the gaps were compared: which rows have a value.",
    "text_features": (
        "{column} is free text, and was compared by its length, its kinds of character and its "
        "commonest words. A difference of meaning may go unseen."
    ),
    "new_levels": "{column} has levels that were not learned from: {levels}.",
    "date_stamp": (
        "The samples cover different periods in {column}, so it was taken for a date stamp and "
        "left out. If that is the difference that you seek, name it with the others in `columns`."
    ),
    "last_column": (
        "{column} looks like {reason}, and was compared only because no other column is left. "
        "Name it in `columns` if it is meant."
    ),
    "no_overlap": (
        "The samples have no overlap at all in {columns}. If such a column only records the "
        "group, the time or the order of the rows, leave it out."
    ),
    "empty_column": (
        "{columns}: no value in any row of {sample}. That counts as a difference; leave such a "
        "column out to see whether anything else differs."
    ),
    "unequal_losses": (
        "Missing values cost {shares}. These "
        "shares differ, which can make or hide a difference. The result holds for complete rows "
        "only; run without `complete_rows=True` to check it."
    ),
    "heavy_losses": (
        "Missing values cost {shares}. The result "
        "holds for complete rows only; run without `complete_rows=True` to check it."
    ),
    "incomplete_rows": "Left out for missing values: {rows}.",
    "zero_weights": "Left out for a weight of 0: {rows} of {sample}.",
    "one_side_weighted": "Only {sample} has weights, so each row of the other has weight 1.",
    "aligned": "The rows of {name} were matched with those of {other} by their index.",
    "paired_by_position": (
        "The indexes of {name} and {other} have no label in common, so their rows were paired by "
        "position. If that is right, pass .to_numpy() to say so."
    ),
    "missing_groups": "Each row without a group ({rows}) was taken for a group of its own.",
    # Cells
    "stray_cells": (
        "{file}: {column} holds {kind}, but not in {rows}. Such cells count as missing. Correct "
        "them, or leave the column out."
    ),
    "censored": "In {column}, censored cells, such as <0.5, are values just beyond their limits.",
    "common_limit": (
        "{column} is censored at {sign}{limit:g} in one sample, so the other was censored alike."
    ),
    "bare_percents": "{column} has a % sign in only some cells. All were read as percentages.",
    "code_for_gaps": (
        "{code:.0f} in {column} was read as missing, as the other sample has gaps in its place."
    ),
    "missing_code": (
        "{column} has {code:.0f}, far from its other values, and it was used as a number. If it "
        "means 'missing', write NA in its place."
    ),
    "lost_digits": (
        "{column} has whole numbers too long to keep apart beside its other values, so a "
        "difference in their last digits is not seen. Subtract a common offset first."
    ),
    "numbers_and_words": (
        "{column} mixes numbers and words, and was read as categories. If the words "
        "mean 'missing', write NA in their place."
    ),
    "na_is_code": "NA in {column} was read as one of its codes, and not as missing.",
    "century": "Two-digit years in {column} were read as {first} to {last}.",
    "month_and_year": "In {column}, a date such as Jan-24 was read as a month and a year.",
    "mixed_zones": "{column} has times with a zone and without. Those without were read as UTC.",
    "little_overlap": (
        "The samples have few rows that are alike in {columns}, so the answer speaks only for "
        "about {shares}. Name fewer columns in `given`, or bring rows that overlap."
    ),
    # Differences of recording
    "merged_levels": "Values of {column} that were read as one: {spellings}.",
    "case_kept": (
        "{spellings} in {column} differ only in case, but each sample has several of them, so "
        "they were kept apart. If they mean the same, write them alike."
    ),
    "placeholder": "{cell} in {column} was read as missing, as the other sample has gaps instead.",
    "single_precision": (
        "{column} went through float32 in {sample}, so both samples were compared at that "
        "precision."
    ),
    "last_digits": "Values of {column} that differ only by errors of rounding were read as one.",
    "rounded": (
        "{column} is rounded to {grid} in {sample}, so the other sample was rounded alike."
    ),
    "possible_rounding": (
        "{column} takes only {values} in {sample}, and values between them in the other. "
        "That alone makes the samples differ. If rounding is the cause, round both alike."
    ),
}
# A column that was left out may hide a difference, but it cannot undo one that was found.
DOUBTS_OF_NO_DIFFERENCE = ("left_out_differs", "guessed_identifier", "date_stamp")
DOUBTS: tuple[str, ...] = (
    "little_overlap",
    "empty_column",
    "possible_rounding",
    *DOUBTS_OF_NO_DIFFERENCE,
)
