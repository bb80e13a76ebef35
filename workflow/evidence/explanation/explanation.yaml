# Target: explanation. Whether the explanation names the columns and regions that differ.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
explanation:
  planted:
    problems: [correlation, pocket, new_level, moved_gaps]
    trials: 4
    batch_size: 2
  interaction: # the fit mostly misses it, so it is quick
    problems: [interaction]
    trials: 8
    batch_size: 4
  derived_and_real:
    problems: [broken_total, flights, diamonds, insurance]
    trials: 6
    batch_size: 3
  none:
    problems: [none]
    trials: 100
    batch_size: 100

# What `smoke: true` changes, for tests.
smoke:
  explanation:
    planted: null
    interaction: null
    derived_and_real: { problems: [broken_total], trials: 1 }
    none: { trials: 2 }
