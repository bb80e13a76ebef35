# Target: given. Comparisons given other columns.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
given:
  level: { groups: [none], trials: 200, batch_size: 100 }
  power: { groups: [faint], trials: 50, batch_size: 50 }
  estimates: { groups: [shift, slope, spread], trials: 20, batch_size: 20 }
  breaking: { groups: [checkerboard], trials: 50, batch_size: 50 }

# What `smoke: true` changes, for tests.
smoke:
  given:
    estimates: { problems: [linear_shift], sample_sizes: [600], trials: 1 }
    level: { problems: [linear_none], sample_sizes: [400], trials: 2 }
    power: null
    breaking: null
