"""What is said of many samples."""

WORDING = {
    "rows_without_sample": "Left out for having no value in {column}: {rows}.",
    "undated_rows": (
        "{column} holds dates, but has cells such as {cell}. Left out for that: {rows}. Correct "
        "them if they belong to a period."
    ),
    "later_reference": "The first period has too few rows, so {period} is the reference.",
    "copies": (
        "About {share:.0%} of its rows are near copies of the reference's. That makes it look "
        "closer than its source is, so it gets no rank."
    ),
}
DOUBTS: tuple[str, ...] = ("copies",)
