# Target: calibration. How often awkward samples draw a false alarm or a needless warning.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
calibration:
  false_warnings:
    problems: [continuous, counts, rounded, sorted]
    contenders: [input_warnings]
    trials: 200
  false_alarms:
    problems:
      [gaps, levels, skewed_counts, groups, weights, series,
       visits, unnamed_visits, replicates, quick_series, slow_series]
    contenders: [auto]
    trials: 200
    batch_size: 100
  cost_of_the_guards:
    problems: [shifted, shifted_and_sorted]
    contenders: [auto, auto_without_guards]
    trials: 200
    batch_size: 100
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
    cost_of_the_guards: null
    true_alarms: { trials: 2 }
