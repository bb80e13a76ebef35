# Target: many. Many periods or candidates at once.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
many:
  level:
    groups: [no change]
    contenders: [permutations_alone]
    trials: 200
    batch_size: 50
  level_in_full:
    groups: [no change]
    trials: 4
    batch_size: 4
  dating:
    problems: [new_mean, new_correlation]
    trials: 10
    batch_size: 5
  peers:
    groups: [change]
    contenders: [permutations_alone, column_tests, domain_classifier]
    trials: 20
    batch_size: 20
  candidates:
    groups: [candidates]
    contenders: [difference]
    trials: 30
    batch_size: 30

# What `smoke: true` changes, for tests.
smoke:
  many:
    level: { problems: [steady], trials: 1 }
    level_in_full: null
    dating: null
    peers: { problems: [new_mean], contenders: [column_tests], trials: 2 }
    candidates: { problems: [like_candidates], trials: 1 }
