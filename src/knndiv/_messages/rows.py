"""What is said of rows that are not independent."""

WORDING = {
    "id_as_groups": (
        "{column} is an id that repeats, so rows with one value were taken to belong together. "
        "Give `independent=True` if they do not."
    ),
    # What a guard saw. Each is the {sign} of one of those that follow.
    "few_ids": "{column} is an id that repeats",
    "marks_subjects": "Rows that share a value of {column} go together, as one subject's would",
    "serial_correlation": (
        "Rows resemble the rows next to them (autocorrelation {correlation:.2f} in {column})"
    ),
    "clumps": "Rows come in clumps of near copies ({share:.0%} of them)",
    "readings_agree": (
        "{sign}. The result holds whether or not such rows depend on each other. Give "
        "`independent=True` if they do not."
    ),
    "may_be_series": (
        "{sign}, and the answer depends on why. If the rows are independent, it is {independent}. "
        "If they are a series, it is {dependent}. The result allows for both. Give "
        "`independent=True` or `ordered=True` to settle it."
    ),
    "may_be_groups": (
        "{sign}, and the answer depends on why. If the rows are independent, it is {independent}. "
        "If such rows belong together, it is {dependent}. The result allows for both. Give "
        "`independent=True` or `groups` to settle it."
    ),
    "held_out_together": (
        "{sign}, so such rows were held out together. Give `independent=True` if they do not "
        "depend on each other."
    ),
    "method_needs_independence": (
        "{sign}, so a difference may be chance. Use `method=auto`, which allows for that, or give "
        "`independent=True`."
    ),
    "leak": (
        "One sample holds near copies of the other's rows ({share:.0%} of the smaller sample). "
        "Such a leak makes them look more alike than their sources are; remove the copies."
    ),
    "few_groups": (
        "A sample has the weight of only {count:.0f} independent {unit}, so only a very plain "
        "difference can be told from chance; {cure}."
    ),
    "repeated_rows": (
        "Many rows are repeated, and were taken as copies of one observation, which add weight "
        "but no evidence; remove them if they are a mistake, or read the values as lower "
        "bounds if they are separate draws of discrete columns."
    ),
    "shared_rows": (
        "{count} rows occur in both samples, which makes the samples look more alike; "
        "remove them if the overlap is a mistake."
    ),
}
DISAGREEMENTS = ("may_be_series", "may_be_groups")
DOUBTS: tuple[str, ...] = (*DISAGREEMENTS, "method_needs_independence", "leak", "few_groups")
