"""What is said of mutual information, and of the Bayes error of many classes."""

WORDING = {
    "gives_away": (
        "{columns} alone tells every class or range of the other side apart, with no overlap at "
        "all. If such a column only records the label, the time or the order of the rows, leave "
        "it out."
    ),
    "copied_pairs": (
        "Many rows are repeated, and were taken as copies of one observation, which add no "
        "evidence. If they are separate draws, give `groups` a different value for each row."
    ),
    "few_pairs": (
        "With only {rows}, just a plain dependence can be found. Read information as a lower bound "
        "and an error as an upper bound; collect more rows or keep fewer columns."
    ),
    "rare_classes": (
        "Classes with fewer than {rows} rows ({classes} of them, with {share} of the rows) can "
        "hardly be learned, so x may say more about them than was found; merge them, or collect "
        "more rows."
    ),
    "information_unbounded": (
        "The dependence is too sharp for this many rows to measure, as when y is a function of x. "
        "The value is only a lower bound, and the information may be infinite."
    ),
    "information_rising": (
        "The estimate is still rising with the number of rows; read it as a lower bound, or "
        "collect more rows."
    ),
    "given_unlearned": (
        "The rows are too few to learn well how x and y depend on the given columns, and what was "
        "missed could pass for a tie between the two. The interval allows for that. Collect more "
        "rows, give fewer columns, or leave out any column that is computed from the given ones."
    ),
    "error_falling": (
        "The error is still falling with the number of rows; read it as an upper bound, or "
        "collect more rows."
    ),
    "constant_side": "x or y has the same value in every row, so it says nothing about the other.",
    "nothing_beyond_given": (
        "x or y has only columns that are constant or are given too, so it says nothing more about "
        "the other."
    ),
    "columns_unused": "Left out: {columns}. Name a column with the others in `columns` to use it.",
    "unlabelled_rows": "Left out for having no label: {rows}.",
}
DOUBTS: tuple[str, ...] = ()
