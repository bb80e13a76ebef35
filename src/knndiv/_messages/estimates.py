"""What is said of how far to trust a divergence."""

WORDING = {
    "few_rows": (
        "With too few rows ({rows} in the smaller sample, for {columns}) only a plain difference "
        "can be found, so read each divergence as a lower bound; collect more rows or keep fewer "
        "columns."
    ),
    "still_rising": (
        "The estimate is still rising with the number of rows: over a third of it is an allowance "
        "for what more rows would show. Rely on the interval, or collect more rows."
    ),
    "rare_levels": (
        "Much of the difference lies in levels with only a few rows each, so the samples may "
        "differ by more than the value says; merge rare levels, or collect more rows."
    ),
    "nearly_disjoint": (
        "The samples are nearly disjoint, so the values say little about how far apart they "
        "are; check for a column, such as an identifier or a date, that gives the sample away."
    ),
    "no_upper_limit": (
        "The samples overlap too little to cap an unbounded divergence such as KL, so its "
        "value is only a lower bound; report hellinger2 or jensen_shannon instead."
    ),
    "fine_pattern": (
        "The samples and the other columns share a pattern in the given columns that is too fine "
        "for this many rows. It could explain all of the difference, so the test claims none. "
        "Collect more rows, or name a column that describes the pattern in `given` too."
    ),
    "heavy_weights": (
        "Half of the weight is on {heavy} of the {rows} rows, so all of them are worth only about "
        "{worth} equal ones; expect weighted results to be noisy, or fit on fewer columns."
    ),
    "out_of_reach": (
        "These rows reach only about {reach:.0%} of the second distribution, and no weights can "
        "stand for the rest; pass a random sample of the first, or fit on fewer columns."
    ),
    "out_of_range": (
        "In {share:.0%} of these rows, {column} is far outside the range that was fitted, so their "
        "weights mean little; check its unit."
    ),
    "fitted_again": (
        "This DensityRatio was stored with its rows, in format 1, so it is being fitted again and "
        "its values may move a little; store it anew, and the file will hold no row."
    ),
    "gap_pattern": (
        "Missing values were compared too. Looking only at which cells are empty gives a "
        "difference score (hellinger2) of {gaps:.3f}, and looking at everything {total:.3f}."
    ),
}
DOUBTS: tuple[str, ...] = ("fine_pattern",)
