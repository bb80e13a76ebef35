"""The default estimator, built on a cross-fitted and stacked log density ratio."""
