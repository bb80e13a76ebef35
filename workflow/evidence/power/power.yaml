# Target: power. How often the test finds a faint difference, beside other tests.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
power:
  tests:
    contenders: [auto, hyppo_mmd, hyppo_energy]
    trials: 200
    batch_size: 200

# What `smoke: true` changes, for tests.
smoke:
  power:
    tests: { problems: [wider_cluster], contenders: [auto], trials: 4 }
