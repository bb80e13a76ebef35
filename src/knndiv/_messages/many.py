"""What is said of many samples."""

WORDING = {
    "rows_without_sample": "Left out for having no value in {column}: {rows}.",
    "later_reference": "The first period has too few rows, so {period} is the reference.",
    "copies": (
        "About {share:.0%} of its rows are near copies of the reference's. That makes it look "
        "closer than its source is, so it gets no rank."
    ),
}
DOUBTS: tuple[str, ...] = ("copies",)
