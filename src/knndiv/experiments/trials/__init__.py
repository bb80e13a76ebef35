"""The kinds of trial. Each module has `run_trial(n, rng, **options)`, giving named results."""
