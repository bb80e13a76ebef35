# Target: guards. How often independent and dependent rows draw a warning.
# catalogue.py names the problems, and ../contenders.py the estimators. An entry that lists no
# `problems` runs them all, or those of its `groups`.
guards:
  independent: { groups: [independent], trials: 300, batch_size: 300 }
  dependent: { groups: [dependent], trials: 100, batch_size: 100 }
  public: { groups: [halves, stored, shuffled], trials: 1 }

# What `smoke: true` changes, for tests.
smoke:
  guards:
    independent: null
    dependent: { problems: [oversampled], trials: 3 }
    public: null
