"""What the captions of the figures and of the LaTeX table both say about a summary's trials."""

import pandas as pd


def trial_counts(summary: pd.DataFrame) -> str:
    """The trials at each N, such as "1000", or "50 to 800" where a precision set them."""
    counts = summary.groupby("n")["trials"].max()
    return f"{counts.min()} to {counts.max()}" if counts.nunique() > 1 else str(counts.max())


def lacks_trials(summary: pd.DataFrame) -> pd.Series:
    """For each row, whether it rests on fewer trials than another row at its N."""
    return summary["trials"] < summary.groupby("n")["trials"].transform("max")
