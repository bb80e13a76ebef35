# Target: calibration. How often awkward samples draw a false alarm or a needless warning.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
calibration:
  false_warnings:
    problems: [continuous, counts, rounded, sorted]
    contenders: [input_warnings]
    trials: 200
  false_alarms:
    problems: [gaps, levels, skewed_counts, groups, weights, series]
    contenders: [auto]
    trials: 100
    batch_size: 50
  true_alarms:
    problems: [shifted_groups]
    contenders: [auto]
    significance: 0.01
    trials: 50
    batch_size: 50

# What `smoke: true` changes, for tests.
smoke:
  calibration:
    false_warnings: { problems: [continuous], trials: 4 }
    false_alarms: null
    true_alarms: { trials: 2 }
