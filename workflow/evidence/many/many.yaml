# Target: many. Many periods or candidates at once.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
many:
  level: { groups: [no change], trials: 200, batch_size: 50 }
  peers:
    groups: [change]
    contenders: [periods, column_tests, domain_classifier]
    trials: 50
    batch_size: 25
  candidates: { groups: [candidates], contenders: [difference], trials: 50, batch_size: 50 }

# What `smoke: true` changes, for tests.
smoke:
  many:
    level: { problems: [steady], trials: 1 }
    peers: { problems: [new_mean], contenders: [column_tests], trials: 2 }
    candidates: { problems: [like_candidates], trials: 1 }
