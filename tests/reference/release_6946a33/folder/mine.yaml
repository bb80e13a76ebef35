sample_sizes: [200]
trials: 2
functionals: [hellinger2, kl]
extra_estimators: [exact_averaging, whitened]
estimators:
  mean_gap: { python: "mine.py:mean_gap" }
  rows: { command: "awk 'END { print NR / 1000 }' {x0} {x1}" }
scenarios:
  beta: { d: 2 }
  heavy: { d: 2, prior: 0.3, f0: { scipy: t, df: 5 }, f1: { python: "mine.py:shifted", by: 0.8 } }
sweeps:
  others: { key: scenario, values: [beta, heavy] }
