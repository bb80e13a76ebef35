# Target: given. Comparisons given other columns.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
given:
  estimates:
    groups: [none, faint, shift, slope, spread]
    trials: 2
    batch_size: 2
  level:
    groups: [none]
    contenders: [conditional_test]
    trials: 200
    batch_size: 50
  power:
    groups: [faint]
    contenders: [conditional_test]
    trials: 10
    batch_size: 10
  breaking:
    groups: [checkerboard]
    trials: 10
    batch_size: 10

# What `smoke: true` changes, for tests.
smoke:
  given:
    estimates: { problems: [linear_shift], sample_sizes: [600], trials: 1 }
    level: { problems: [linear_none], sample_sizes: [400], trials: 2 }
    power: null
    breaking: null
