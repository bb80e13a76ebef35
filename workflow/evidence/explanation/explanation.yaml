# Target: explanation. Whether the explanation names the columns and regions that differ.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
explanation:
  planted:
    problems: [correlation, interaction, pocket, new_level, moved_gaps]
    trials: 50
    batch_size: 25
  derived_and_real:
    problems: [broken_total, flights, diamonds, insurance]
    trials: 50
    batch_size: 25
  none: { problems: [none], trials: 200, batch_size: 100 }

# What `smoke: true` changes, for tests.
smoke:
  explanation:
    planted: null
    derived_and_real: { problems: [broken_total], trials: 1 }
    none: { trials: 2 }
