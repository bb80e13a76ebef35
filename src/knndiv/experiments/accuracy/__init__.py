"""The accuracy benchmark: pairs of distributions, and the estimators that compete on them."""
