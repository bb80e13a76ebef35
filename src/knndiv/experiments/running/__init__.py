"""Run trials: draw, call an estimator apart from the job, and check its answer."""
